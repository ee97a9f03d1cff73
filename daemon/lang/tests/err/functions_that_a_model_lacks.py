import math
from collections import Counter
from functools import lru_cache

a = math.sqrt(4)
b = Counter([1])
c = round(7 / 2)
d = open("data.txt")
e = "{}".format(a)
f = f"{a:.2f}"

@lru_cache(maxsize=None)
def g(n):
    return n
