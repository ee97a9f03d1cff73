k = Param(2)
y = Output(2)[2]
y[0].set_to(k)
