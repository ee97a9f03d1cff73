# Where a model's numbers are not CPython's.
x, n = Input(range(-9, 10)), Input(range(-1, 3))
p = Param(range(-2, 3))
quotient, power = Output(range(-20, 20)), Output(range(-99, 100))
truth = Output(2)[2]
text = Output("01-2345")[:3]
far = Output(range(2**64 - 1, 0, -(2**62)))

quotient.set_to(x / (p or 3))
power.set_to(x**n)
truth.set_to([x > p, (x > 0) & (n > 0)])
text.set_to(str(x > 0) + str(n))
far.set_to(2**64 - 1 - 2**62 * (x % 4))
assert list(zip(range(n), "ab")) != reversed([x]) and range(n) == list(range(n))
