# The machine of models/assembly in plain Python. It takes the same hypers and data.
maxInt, numRegisters, numLines, numSteps = Hyper(), Hyper(), Hyper(), Hyper()

initial_memory = Input(maxInt)[maxInt]
final_memory = Output(maxInt)[maxInt]
final_is_halted = Output(2)

NAMES = ["zero", "inc", "dec", "add", "sub", "less-than", "read", "write", "jz", "jnz"]
op = Param(NAMES)[numLines + 1]
left = Param(numRegisters)[numLines + 1]
right = Param(numRegisters)[numLines + 1]
target = Param(numRegisters)[numLines + 1]
jump_to = Param(numLines + 1)[numLines + 1]

registers, heap, pc = [0] * numRegisters, list(initial_memory), 1
for step in range(numSteps):
    if pc == 0:
        break
    name, x, y = op[pc], registers[left[pc]], registers[right[pc]]
    following = (pc + 1) % (numLines + 1)
    if name == "write":
        heap[x] = y
    elif name == "jz":
        if x == 0:
            following = jump_to[pc]
    elif name == "jnz":
        if x != 0:
            following = jump_to[pc]
    else:
        results = {
            "zero": 0,
            "inc": x + 1,
            "dec": x - 1,
            "add": x + y,
            "sub": x - y,
            "less-than": x < y,
            "read": heap[x],
        }
        registers[target[pc]] = results[name] % maxInt
    pc = following

final_memory.set_to(heap)
final_is_halted.set_to(pc == 0)
