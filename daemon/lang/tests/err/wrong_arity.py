@Runtime([2, 2], 2)
def Both(a, b):
    return a & b

v = Var(2)[6]
v[0].set_to(Both(1))
v[1].set_to(0, 1)
v[2].set_to(abs())
v[3].set_to(Both(1, c=1))
v[4].set_to(Both(1, a=1))
v[5].set_to(max([0], default=1))
