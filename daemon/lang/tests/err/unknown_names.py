const_steps = 3
counter = Var(4)[const_steps]
for t in range(steps):
    countre[t].set_to(0)
counter[0].set_too(1)
k = param(2)
