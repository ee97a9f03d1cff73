"""What emitted code may need. A file gets the definitions that it names, and those that they do."""


def natural(number):
    if number < 0:
        raise ValueError(f"{number} must not be negative")
    return number


def as_text(value):
    return value if isinstance(value, str) else str(value + 0)


class Cell:
    """Is set once, to one of its values."""

    def __init__(self, name, values):
        self.name = name
        if isinstance(values, int):
            values = range(values)
        self.values = set(values) if isinstance(values, str) else values
        self.content = None

    @property
    def value(self):
        if self.content is None:
            raise ValueError(f"{self.name} is read before it is set")
        return self.content

    def set_to(self, value):
        value = read(value)
        if self.content is not None:
            raise ValueError(f"{self.name} is set twice")
        if isinstance(self.values, range) or not isinstance(value, str):
            value += 0  # True becomes 1, and what is no number raises.
        if value not in self.values:
            raise ValueError(f"{self.name} cannot hold {value!r}")
        self.content = value

    def __eq__(self, other):
        return self.value == read(other)

    def __lt__(self, other):
        return self.value < read(other)

    def __gt__(self, other):
        return self.value > read(other)

    def __le__(self, other):
        return self.value <= read(other)

    def __ge__(self, other):
        return self.value >= read(other)


def read(value):
    return value.value if isinstance(value, Cell) else value


class Array(list):
    """Takes an index for each dimension. Only if it is ragged may one be negative."""

    def __init__(self, items, is_ragged=False):
        super().__init__(items)
        self.is_ragged = is_ragged

    def __getitem__(self, index):
        if isinstance(index, tuple):
            item = self[index[0]]
            return getattr(item, "value", item)[index[1:]] if index[1:] else item
        if isinstance(index, int) and index < 0 and not self.is_ragged:
            raise IndexError(f"the index {index} is out of range")
        return super().__getitem__(index)

    def set_to(self, items):
        for cell, item in zip(self, getattr(items, "value", items), strict=True):
            cell.set_to(item)


class Ragged(Cell):
    """A row that has no length until it is set."""

    def __init__(self, name, room):
        super().__init__(name, ())
        self.room = room

    def set_to(self, items):
        if self.content is not None:
            raise ValueError(f"{self.name} is set twice")
        self.content = Array(self.room[: len(read(items))], is_ragged=True)
        self.content.set_to(items)


def new_cells(name, values, *shape):
    if not shape:
        return Cell(name, values)
    return Array(new_cells(name, values, *shape[1:]) for _ in range(shape[0]))


def ragged_cells(name, values, *shape):
    """A length that is a slice is the greatest of a ragged row."""
    if not shape:
        return Cell(name, values)
    length = getattr(shape[0], "stop", shape[0])
    items = [ragged_cells(name, values, *shape[1:]) for _ in range(length)]
    return Ragged(name, items) if isinstance(shape[0], slice) else Array(items)


def filled(cells, values):
    """Sets the cells whose value is not None."""
    if values is not None and isinstance(cells, Array):
        for at, value in enumerate(values):
            if value is not None:
                filled(cells[at], value)
    elif values is not None:
        cells.set_to(values)
    return cells


def set_to(target, value):
    """Setting a part of the program observes it."""
    if isinstance(target, Cell):
        target.set_to(value)
    elif isinstance(target, list):
        for cell, item in zip(target, read(value), strict=True):
            set_to(cell, item)
    else:
        observe(target, value)


def observe(found, expected):
    found, expected = (getattr(it, "value", it) for it in (found, expected))
    if isinstance(found, list):
        for pair in zip(found, expected, strict=True):
            observe(*pair)
    elif found != expected:
        raise ValueError(f"found {found!r}, expected {expected!r}")


def contents(value):
    """The value with every cell in it read."""
    value = read(value)
    if not isinstance(value, (list, tuple)):
        return value
    items = [contents(item) for item in value]
    if all(new is old for new, old in zip(items, value)):
        return value
    return tuple(items) if isinstance(value, tuple) else items


def equal(a, b):
    """Reads every cell of two lists of one length, even after a difference."""
    for kind in (list, tuple):
        if isinstance(a, kind) and isinstance(b, kind):
            return len(a) == len(b) and sum(map(equal, a, b)) == len(a)
    return a is b if a is None or b is None else read(a) == read(b)


def final_values(cells):
    """None stands for what is not set."""
    value = cells.content if isinstance(cells, Cell) else cells
    return [final_values(item) for item in value] if isinstance(value, list) else value
