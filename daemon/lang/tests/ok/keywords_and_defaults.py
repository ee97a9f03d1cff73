base = 5

@Runtime([5, 5], 5)
def Affine(a, scale, offset=1, modulus=base):
    return (a * scale + offset) % modulus

base = 2
x = Input(5); y = Output(5); k = Param(5)
y.set_to(Affine(scale=k, a=x))
