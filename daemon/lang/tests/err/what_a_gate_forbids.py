k = Param(2)
v = Var(3)
if k == 0:
    amount = 1
else:
    amount = 2
v.set_to(amount)
for t in range(3):
    if k == 1:
        break
while k == 0:
    pass
