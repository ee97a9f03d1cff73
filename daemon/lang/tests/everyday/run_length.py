# A run-length code.
text = Input("ab")[:5]
code = Output("ab12345")[:10]
shortest = Param(range(1, 4))
count_first = Param(2)

runs = []
for letter in text:
    if runs and runs[-1][0] == letter:
        runs[-1][1] += 1
    else:
        runs.append([letter, 1])

pieces = []
for letter, count in runs:
    if count < shortest:
        pieces.append(letter * count)
    elif count_first:
        pieces.append(str(count) + letter)
    else:
        pieces.append(letter + str(count))
code.set_to("".join(pieces))
