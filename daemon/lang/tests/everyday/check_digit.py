# The check digit of an account number.
digits = Input("0123456789")[:5]
check = Output("0123456789X")
weights = Param(range(1, 4))[2]
modulus = Param([10, 11])
fold = Param(2)  # values: no, yes

total = 0
for position, digit in enumerate(reversed(digits)):
    product = int(digit) * weights[position % 2]
    if fold:
        product = sum(int(d) for d in str(product))
    total += product
rest = -total % modulus
check.set_to("X" if rest == 10 else str(rest))
