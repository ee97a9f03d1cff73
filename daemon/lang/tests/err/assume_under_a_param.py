x = Input(8)
k = Param(8)
assume(x > 1)
if k > 3:
    assume(x != 5)
ensure(x != k)
