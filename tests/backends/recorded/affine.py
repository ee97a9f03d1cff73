x = Input(5)
y = Output(5)
scales = Param(2)
term = Param(5)[2]
scaled = Var(5)

@Runtime([5, 5], 5)
def Times(a, b):
    return a * b % 5

@Runtime([5, 5], 5)
def Plus(a, b):
    return (a + b) % 5

if scales == 1:
    scaled.set_to(Times(x, term[0]))
else:
    scaled.set_to(x)
y.set_to(Plus(scaled, term[1]))
