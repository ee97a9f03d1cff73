grid = Param(2)[2, 2]
flag = Var(2)
flag.set_to(grid[0])
flag[0].observe_value(1)
if grid == 0:
    pass
row = grid
k = row[0, 1, 1]
