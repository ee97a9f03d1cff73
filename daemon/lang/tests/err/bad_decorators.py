@Runtme([2], 2)
def F(a): return a

@Runtime(2, 2)
def G(a): return a
