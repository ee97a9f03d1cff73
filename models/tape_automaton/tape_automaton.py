# The running example of the TerpreT paper's section 3: each bit of a tape follows from the two
# before it, by a rule that is unknown. An example gives the first two bits and the last.
length = Hyper()

first = Input(2)
second = Input(2)
last = Output(2)

# The program: the bit that follows each pair.
follows = Param(2)[2, 2]

bits = Var(2)[length]

bits[0].set_to(first)
bits[1].set_to(second)
for i in range(2, length):
    bits[i].set_to(follows[bits[i - 2], bits[i - 1]])
last.set_to(bits[length - 1])
