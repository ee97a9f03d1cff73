x = Input(2)
x.set_to(1)
