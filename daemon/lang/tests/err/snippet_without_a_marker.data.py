v.set_to_constant(1)
v.observe_value(1)
