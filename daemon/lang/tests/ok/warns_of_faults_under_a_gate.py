op = Param(4)
v = Var(2)[2]
for t in range(1, 2):
    if op == 0:
        v[t + 1].set_to(0)
    elif op == 1:
        v[t].set_to(0)
        v[t].set_to(1)
    elif op == 2:
        v[t].set_to(v[0])
    else:
        v[t].set_to(1)
v[1].observe_value(1)
