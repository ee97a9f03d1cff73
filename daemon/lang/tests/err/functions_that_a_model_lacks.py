from math import gcd
a = gcd(4, 6)
b = map(abs, [1])
c = sorted([1], reverse=True)
