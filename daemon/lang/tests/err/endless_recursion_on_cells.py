following = Param(4)[4]

def distance(node):
    return 0 if node == 0 else 1 + distance(following[node])

assert distance(3) == 2
