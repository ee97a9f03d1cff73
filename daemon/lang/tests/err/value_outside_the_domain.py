v = Var(2)
v.set_to(2)
k = Param(3)
k.set_to_constant(-1)
