half = 0.5
class Machine: pass
try:
    pass
except:
    pass
print(1)
def numbers(**options):
    pass
def more():
    yield 1
