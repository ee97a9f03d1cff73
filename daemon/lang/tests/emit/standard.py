# The standard modules, and formatted strings.
import bisect
import itertools
import math
from functools import reduce

xs = Input(range(1, 9))[:4]
word = Input(["a", "b{}"])
k = Param(range(1, 5))
number = Output(9999)
label = Output("0123456789abx:.{} ")[:24]

best = 0
for a, b in itertools.combinations(xs, 2):
    best = max(best, math.gcd(a, b) * k)
small = list(itertools.takewhile(lambda x: x < 8, xs))
bisect.insort(small, k)
number.set_to(best + reduce(lambda p, q: p ^ q, small) + math.prod(xs[:2]) + bisect.bisect(small, 4))
low, high = int.from_bytes(xs[:1], "big"), best.to_bytes(2, "big")[1]
for _ in xs:
    low, high = high, (low + high) % 9
label.set_to(f"{best:#04x}:{len(xs)}{{{word:.^5}{low > 3:3}" + word.rjust(2) + format(high, "b"))
