# A superoptimiser for branch-free code on two's-complement words. Value 0 is x, value 1 is y, and
# line i computes value i + 2. The last value is the result. Try it with --minimize numLines.
numBits = Hyper()
numLines = Hyper()

size = 2 ** numBits

x = Input(size)
y = Input(size)
result = Output(size)

# The program. A line reads only the values before its own.
op = Param(9)[numLines]  # values: and, or, xor, add, sub, not, dec, halve, sign
left = [Param(i + 2) for i in range(numLines)]
right = [Param(i + 2) for i in range(numLines)]

value = Var(size)[numLines + 2]
a = Var(size)[numLines]
b = Var(size)[numLines]

value[0].set_to(x)
value[1].set_to(y)
for i in range(numLines):
    a[i].set_to(value[left[i]])
    b[i].set_to(value[right[i]])
    if op[i] == 0:
        value[i + 2].set_to(a[i] & b[i])
    elif op[i] == 1:
        value[i + 2].set_to(a[i] | b[i])
    elif op[i] == 2:
        value[i + 2].set_to(a[i] ^ b[i])
    elif op[i] == 3:
        value[i + 2].set_to((a[i] + b[i]) % size)
    elif op[i] == 4:
        value[i + 2].set_to((a[i] - b[i]) % size)
    elif op[i] == 5:
        value[i + 2].set_to(size - 1 - a[i])
    elif op[i] == 6:
        value[i + 2].set_to((a[i] - 1) % size)
    elif op[i] == 7:
        value[i + 2].set_to(a[i] // 2)
    else:  # the sign bit, copied to every position
        value[i + 2].set_to((size - 1) * (a[i] // (size // 2)))

result.set_to(value[numLines + 1])
