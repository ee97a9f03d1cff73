assert k == 1
