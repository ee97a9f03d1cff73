x = Input(4)
y = Output(4)
y.set_to(x)
