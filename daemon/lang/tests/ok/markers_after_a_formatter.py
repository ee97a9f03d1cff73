const_n = # __HYPERPARAM_const_n__

@CompileMe([3, 3], 3)
def shift(a, b):
    return (a + b) % 3

step = Param(3)
trail = Var(3)[const_n]

# __IMPORT_OBSERVED_INPUTS__
for t in range(const_n - 1):
    trail[t + 1].set_to(shift(trail[t], step))
# __IMPORT_OBSERVED_OUTPUTS__
