x = Param(2**64)
a = 1 << x
b = x ** x % 7
c = (1 << (x & 63)) + pow(x, x, 7)
