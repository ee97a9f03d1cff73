n = Hyper()
word = Input(3)[n]
shifted = Output(3)[n]
k = Param(3)
for i in range(n):
    shifted[i].set_to((word[i] + k) % 3)
