# To use the result of a function that has ended without one is a fault. `None` on purpose is none.
x = Input(6)
p = Param(3)
y = Output(40)
log = []


def find(n):
    for i in range(n):
        if i * i == n:
            return i
        if i == 4:
            return None


def note(n):
    for i in range(n):
        if i == 3:
            return
        log.append(i)


@Runtime([6], 3)
def Half(n):
    if n % 2 == 0:
        return n // 2


note(x)
[note, log.append][x % 2](1)
found = find(x) if x > 2 else 0
y.set_to((found is None) + len(log) + (Half(x) == 1 if x < p + 1 else 0))
