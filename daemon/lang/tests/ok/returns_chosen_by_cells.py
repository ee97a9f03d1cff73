x = Input(4); y = Output(8); op = Param(4)

def operand():
    double = 2 * x
    if op == 0:
        return x
    elif op == 1:
        if x > 2:
            return 0
        return double
    if op == 2:
        return 7

y.set_to(operand())
