steps = 5
print steps
