# Recover an undocumented checksum from captured messages: the polynomial, the initial value and
# the final mask of a CRC. Every list of bits has the most significant first.
width = Hyper()
maxBits = Hyper()

# Shorter messages are padded with 2. It takes two lengths to tell `initial` from `final_mask`.
message = Input(3)[maxBits]
checksum = Output(2)[width]

# The program.
polynomial = Param(2)[width]  # without its leading term
initial = Param(2)[width]
final_mask = Param(2)[width]

@Runtime([2, 2, 2], 2)
def Shifted(bit, feedback, tap):
    return (bit + feedback * tap) % 2

register = Var(2)[maxBits + 1, width]
feedback = Var(2)[maxBits]

for i in range(width):
    register[0, i].set_to(initial[i])

for t in range(maxBits):
    if message[t] == 2:
        for i in range(width):
            register[t + 1, i].set_to(register[t, i])
    else:
        feedback[t].set_to((register[t, 0] + message[t]) % 2)
        for i in range(width - 1):
            register[t + 1, i].set_to(Shifted(register[t, i + 1], feedback[t], polynomial[i]))
        register[t + 1, width - 1].set_to(Shifted(0, feedback[t], polynomial[width - 1]))

for i in range(width):
    checksum[i].set_to((register[maxBits, i] + final_mask[i]) % 2)
