import math
half = 0.5
name = "add"
table = {0: 1}
double = lambda a: 2 * a
class Machine: pass
try:
    pass
except:
    pass
print(1)
