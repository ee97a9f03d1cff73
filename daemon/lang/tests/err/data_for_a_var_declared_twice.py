v = Var(2)
v = Var(2)
k = Param(2)
k.observe_value(v)
