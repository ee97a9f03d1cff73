# Cells that are put in lists, chosen by a run, and set or compared later.
x, k = Input(range(-1, 4)), Input(3)
p = Param(3)[2]
v = Var(4)[3]
y = Output(9)[3]

slots = [v[0], v[1], v[2]]
slots[k].set_to(abs(x))
for at, cell in enumerate(slots):
    if at != k and (at != p[0] or x > 0):
        cell.set_to(at)
y[0].set_to(slots[:2] == [1, 1])
if x != 2:
    y[1].set_to(max(slots) + slots.count(1) + (2 in v))
y[2].set_to(sorted(v)[k] + v[x % 4 - 1])
