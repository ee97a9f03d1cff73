v = Var(2)
v = 1
w = Var(2)[2]
w[0] = 1
