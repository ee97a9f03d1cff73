# Arrays whose rows differ in length.
weights = [[Param(3) for j in range(i)] for i in range(3)]
given = [[Input(j + 2) for j in range(i + 1)] for i in range(2)]
sums = [[Output(9) for j in range(2 - i)] for i in range(2)]
k = Input(3)
flat = Input(4)[2]

sums[0][0].set_to(sum(weights[k]) + len(weights[k]) + len(weights[1]))
sums[0][1].set_to(sum(sum(row) for row in given) + len(given[0]))
sums[1][k // 2].set_to(max(range(2), key=lambda at: given[at][0]) + ([given[0][0], sums[0][0]] <= flat))
