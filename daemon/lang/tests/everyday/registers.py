# A little assembly program, run until it halts.
LINES = 3
x = Input(8)
answer = Output(8)
operation = Param(["inc", "dec", "copy", "jnz", "halt"])[LINES]
register = Param("ab")[LINES]
target = Param(LINES)[LINES]

program = list(zip(operation, register, target))
registers = {"a": x, "b": 0}
pc = 0
for step in range(6):
    if pc >= len(program):
        break
    op, name, line = program[pc]
    pc += 1
    match op:
        case "inc":
            registers[name] = (registers[name] + 1) % 8
        case "dec":
            registers[name] = max(0, registers[name] - 1)
        case "copy":
            registers[name] = registers["b" if name == "a" else "a"]
        case "jnz" if registers[name] != 0:
            pc = line
        case "halt":
            break
answer.set_to(registers["b"])
