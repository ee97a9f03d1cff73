# Recover the rule behind a check digit from valid numbers: a weight for each position, whether
# the digits of a product are added up, and a constant. This covers EAN, UPC and Luhn's scheme.
numDigits = Hyper()
period = Hyper()  # the rule repeats after this many digits; --minimize period finds out

digits = Input(10)[numDigits]
check = Output(10)

# The program.
weight = Param(10)[period]
term = Param(2)[period]  # values: product, digit-sum
constant = Param(10)

@Runtime([10, 10, 2], 10)
def Term(digit, factor, add_digits):
    product = digit * factor
    return (product + (product // 10 if add_digits == 1 else 0)) % 10

total = Var(10)[numDigits + 1]

total[0].set_to(constant)
for i in range(numDigits):
    place = i % period
    total[i + 1].set_to((total[i] + Term(digits[i], weight[place], term[place])) % 10)

# The check digit brings the total to a multiple of 10.
check.set_to((10 - total[numDigits]) % 10)
