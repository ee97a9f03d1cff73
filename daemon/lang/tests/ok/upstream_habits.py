from dummy import Input, Output, Param, Var, Runtime, Inline
size = 6
size = size / 2
for i in range(3):
    source[i] = Param(i)
x = Input(size)[2]

@Runtime([], size)
def Zero(): return 0

@Inline()
def Copy(target, x):
    target.set_to(x)

picked = Var(size); alias = picked
if size > 5:
    alias.set_to(Zero())
else:
    with source[2]:
        Copy(alias, x[source[2]])
y = Output(size)
y.set_to(max(picked, int(x[0] == 9)))
