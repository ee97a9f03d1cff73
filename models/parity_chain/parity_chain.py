# A ring of bits, of which only the first is known. The data says which neighbours differ.
# Easy for a constraint solver, but gradient descent settles into stretches that disagree with each other.
length = Hyper()

differs = Output(2)[length]

# The program.
bit = Param(2)[length]

@Runtime([2, 2], 2)
def Differ(a, b):
    return 0 if a == b else 1

bit[0].set_to(0)
for i in range(length):
    differs[i].set_to(Differ(bit[i], bit[(i + 1) % length]))
