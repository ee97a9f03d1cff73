p = Param(3)[2]
y = Output(2)
y.set_to(any(2 / p[i] == 1 for i in range(2)))
