steps = 5
last = steps − 1
