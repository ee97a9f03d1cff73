k = Param(2)
v = Var(2)[2]

@Runtime([2], 2)
def Poke(a):
    v[1].set_to(a)

v[0].set_to(k)
