n = Hyper()
step = Param(4)[2, 2]  # values: none, one, two, three
fixed = Param(3)
idle = Param(n)
x = Input(4)[2]
y = Output(4)[2]
t = Var(4)[2]

fixed.set_to_constant(2)
for i in range(2):
    t[i].set_to((x[i] + step[i, x[i] % 2]) % 4)
    y[i].set_to(t[i])
