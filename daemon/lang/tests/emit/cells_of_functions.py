# Cells that functions declare, take and return, in loops that stay.
items = Input(4)[:3]
p = Param(range(1, 4))
total = Output(12)
seen = Output(4)[:3]


def doubled(value):
    twice = Var(6)
    twice.set_to(value + p)
    return twice


def spread(value):
    part = [Var(i + 4) for i in range(2)]
    for i in range(2):
        part[i].set_to(value + i)
    return part[value % 2]


@Inline()
def put(cell, value):
    for _ in range(value):
        if value == 3:
            return
    cell.set_to(value)


amount = 0
for item in items:
    amount += doubled(item)
put(total, (amount + spread(1) + spread(len(items))) % 5)
if items:
    seen.set_to(items[::-1])
    assert seen[-1] == items[0]
