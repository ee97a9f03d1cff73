v = Var(2)
v.set_to(min(0, 1)
v.observe_value(0)
