n = Hyper()
word = Input(3)[n]
k = Param(3)
sums = Var(3)[n + 1]
sums[0].set_to(k)
for i in range(n):
    with word[i] as letter:
        sums[i + 1].set_to((sums[i] + letter) % 3)
total = Output(3)
total.set_to(sums[n])
