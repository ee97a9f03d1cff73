x = Input(3); y = Output(3); op = Param(3)
if op == 0:
    y.set_to(x + 3)
elif op == 1:
    y.set_to(x)
else:
    y.set_to(2 - x)
