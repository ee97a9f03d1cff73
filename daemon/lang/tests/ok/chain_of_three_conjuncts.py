p = Param(2)[3]
y = Output(2)
y.set_to(p[0] and p[1] and p[2])
