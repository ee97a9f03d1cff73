v = Var(2)[3]
for t in range(2):
    v[t + 1].set_to(v[t])
