x = Input(4)
y = Output(4)
k = Param(4)
y.set_to((x + k) % 4)
