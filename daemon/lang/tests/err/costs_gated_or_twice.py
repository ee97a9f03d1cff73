k = Param(8)
if k > 2:
    minimize(k)
minimize(k)
maximize(k)
