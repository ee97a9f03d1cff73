# Arrays keep their rules for indices wherever they go.
grid = Input(3)[2, 2]
row = Input(3)[:2]
i = Input(range(-2, 2))
table = Param(3)[2, 2]
y = Output(20)
rows = Output(3)[2, :2]


def pick(items, at):
    for _ in range(at + 2):
        if items:
            return items[at]
    return 0


choices = [grid[0], row, table[1], [1, 2]]
y.set_to(pick(choices[grid[1, 1]], i) + pick(choices[3], i) + table[-1, 0] + (grid if i else table)[0, 1])
rows[0].set_to(row)
if i:
    rows[1].set_to(rows[0][:1])
