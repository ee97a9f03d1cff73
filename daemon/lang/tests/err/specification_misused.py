x = Input(8)
k = Param(8)
ok = ensure(x != k)
assume(x, "positive")


@Runtime([8], 8)
def f(v):
    ensure(v > 0)
    return v


assert f(k)
