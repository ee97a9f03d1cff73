  a = Param(4); b = Param(4); total = Var(7)
  a.set_to_constant(2)
  total.set_to(a + b)
  total.observe_value(5)
