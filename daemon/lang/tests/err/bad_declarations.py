a = Param(2)
twice = Param(2)
twice = Param(3)
b = Var(-1)
c = Var(2)[a]
d = [Var(2), Param(2)]
if a == 0:
    e = Param(2)
