x = Input(8)
k = Param(8)
ensure(k != x)
minimize(k + x)
