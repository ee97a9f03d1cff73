k = Param(2)
v = Var(2)
v.set_to(0)
v.observe_value(1)
