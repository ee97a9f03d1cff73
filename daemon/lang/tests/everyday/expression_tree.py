# A formula, as a tree that is stored like a heap.
x, y = Input(range(-4, 5)), Input(range(-4, 5))
value = Output(range(-300, 301))
node = Param(["+", "-", "*", "x", "y"])[3]
leaf = Param(["x", "y", "1", "2"])[4]

calls = 0


def evaluate(at):
    global calls
    calls += 1
    label = node[at] if at < len(node) else leaf[at - len(node)]
    if label.isdigit():
        return int(label)
    if label in "xy":
        return {"x": x, "y": y}[label]
    if at >= len(node):
        raise ValueError(f"{label} is no leaf")
    left, right = evaluate(2 * at + 1), evaluate(2 * at + 2)
    return left + right if label == "+" else left - right if label == "-" else left * right


value.set_to(evaluate(0))
assert calls <= 7, f"too many calls: {calls}"
