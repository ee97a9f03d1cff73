# Params that are pinned, have no value, or differ in their domains.
x = Input(3)
uneven = [Input(i + 2) for i in range(2)]
for i in range(3):
    choice[i] = Param(i)
pinned = Param(2)[2]
word = Param("ab")[:2]
y = Output(9)

pinned[0].set_to(1)
if x == 2:
    pinned[uneven[0]].observe_value(1)
y.set_to(choice[x] + uneven[x % 2] + len(word) + (word[x - 2] == "a" if len(word) > x else 0))
