a = Param(4)
b = Param(4)
assert a + b == 5
assert a < b
