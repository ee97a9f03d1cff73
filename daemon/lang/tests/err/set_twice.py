v = Var(2)[2]
for t in range(4):
    v[t / 2].set_to(1)
