# The shifts and the multiplier of a 64-bit generator.
MASK = (1 << 64) - 1

seed = Input(2**64)  # format: hex
numbers = Output(2**32)[2]  # format: hex
a, b, c = Param(64), Param(64), Param(64)
multiplier = Param([1, 0x2545F4914F6CDD1D, 0x9E3779B97F4A7C15])


def generator(state):
    def step():
        nonlocal state
        state ^= state >> a
        state ^= (state << b) & MASK
        state ^= state >> c
        return (state * multiplier & MASK) >> 32

    return step


draw = generator(seed)
numbers.set_to([draw() for _ in range(2)])
