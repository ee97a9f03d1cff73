# Which bracket closes which?
text = Input("([<>])")[:4]
balanced = Output(2)
closer = Param(")]>")[3]

pairs = {opening: closer[i] for i, opening in enumerate("([<")}


def is_balanced(characters):
    stack = []
    for c in characters:
        if c in pairs:
            stack.append(pairs[c])
        elif not stack or stack.pop() != c:
            return False
    return len(stack) == 0


balanced.set_to(is_balanced(text))
