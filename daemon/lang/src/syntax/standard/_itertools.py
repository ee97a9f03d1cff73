from collections.abc import Callable, Iterable
from typing import Any


def accumulate(
    iterable: Iterable[Any], func: Callable[[Any, Any], Any] | None = None, *, initial: Any = None
) -> list[Any]:
    items = list(iterable) if initial is None else [initial, *iterable]
    results = items[:1]
    for item in items[1:]:
        results.append(results[-1] + item if func is None else func(results[-1], item))
    return results


def chain(*iterables: Iterable[Any]) -> list[Any]:
    return [item for iterable in iterables for item in iterable]


def combinations(iterable: Iterable[Any], r: int) -> list[tuple[Any, ...]]:
    items = list(iterable)
    return _choices(items, r, lambda taken: range(taken[-1] + 1 if taken else 0, len(items)))


def combinations_with_replacement(iterable: Iterable[Any], r: int) -> list[tuple[Any, ...]]:
    items = list(iterable)
    return _choices(items, r, lambda taken: range(taken[-1] if taken else 0, len(items)))


def permutations(iterable: Iterable[Any], r: int | None = None) -> list[tuple[Any, ...]]:
    items = list(iterable)
    count = len(items) if r is None else r
    return _choices(items, count, lambda taken: [at for at in range(len(items)) if at not in taken])


def _choices(
    items: list[Any], count: int, following: Callable[[list[int]], Iterable[int]]
) -> list[tuple[Any, ...]]:
    assert count >= 0
    rows: list[list[int]] = [[]]
    for _ in range(count):
        rows = [[*taken, at] for taken in rows for at in following(taken)]
    return [tuple(items[at] for at in taken) for taken in rows]


def compress(data: Iterable[Any], selectors: Iterable[Any]) -> list[Any]:
    return [item for item, is_kept in zip(data, selectors) if is_kept]


def dropwhile(predicate: Callable[[Any], Any], iterable: Iterable[Any]) -> list[Any]:
    items = list(iterable)
    return items[len(takewhile(predicate, items)) :]


def pairwise(iterable: Iterable[Any]) -> list[tuple[Any, Any]]:
    items = list(iterable)
    return list(zip(items, items[1:]))


def product(*iterables: Iterable[Any], repeat: int = 1) -> list[tuple[Any, ...]]:
    assert repeat >= 0
    rows: list[tuple[Any, ...]] = [()]
    for items in [list(iterable) for iterable in iterables] * repeat:
        rows = [(*row, item) for row in rows for item in items]
    return rows


def starmap(function: Callable[..., Any], iterable: Iterable[Any]) -> list[Any]:
    return [function(*arguments) for arguments in iterable]


def takewhile(predicate: Callable[[Any], Any], iterable: Iterable[Any]) -> list[Any]:
    taken = []
    for item in iterable:
        if not predicate(item):
            break
        taken.append(item)
    return taken


def zip_longest(*iterables: Iterable[Any], fillvalue: Any = None) -> list[tuple[Any, ...]]:
    rows = [list(iterable) for iterable in iterables]
    length = max([len(row) for row in rows], default=0)
    return [tuple(row[at] if at < len(row) else fillvalue for row in rows) for at in range(length)]
