x = Input(8)
y = Output(8)
op = Param(3)
with op as code:
    if code == 0:
        steps = 1
    else:
        steps = 2 * code
    trail = Var(8)[steps + 1]
    trail[0].set_to(x)
    for t in range(9):
        if t == steps:
            break
        trail[t + 1].set_to((trail[t] + 1) % 8)
    y.set_to(trail[steps])
