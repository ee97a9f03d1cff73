def ensure(test):
    return test


minimize = min
k = Param(4)
ensure(k == 9)
assert minimize(k, 2) == 2
