x = Input(8)
k = Param(8)
if k > 3:
    ensure(x != k)
