@Runtime([2], 2)
def Double(a):
    return 2 * a

@Runtime([3], 9)
def Sum(a, b):
    return a + b

k = Param(3)  # values: a, b, c, d
v = Var(5)[2]
v[0].set_to(Double(k))
v[1].set_to(Sum(k, 1))
v[0] == 2
v[1].observe_value(3)
