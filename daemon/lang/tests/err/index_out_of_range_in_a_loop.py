v = Var(2)[3, 2]
for t in range(3):
    for i in range(2):
        v[t + 1, i].set_to(0)
v[-4, 0].set_to(0)
