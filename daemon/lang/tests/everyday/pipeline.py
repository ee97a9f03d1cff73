# Which list operations turn one list into the other?
numbers = Input(range(-3, 4))[:4]
result = Output(range(-12, 13))[:4]


def unique(items):
    seen = set()
    kept = []
    for item in items:
        if item not in seen:
            seen.add(item)
            kept.append(item)
    return kept


STEPS = {
    "sort": sorted,
    "reverse": lambda xs: xs[::-1],
    "positive": lambda xs: [x for x in xs if x > 0],
    "double": lambda xs: list(map(lambda x: 2 * x, xs)),
    "tail": lambda xs: xs[1:],
    "unique": unique,
}
steps = Param(list(STEPS))[2]

current = list(numbers)
for step in steps:
    current = STEPS[step](current)
result.set_to(current)
