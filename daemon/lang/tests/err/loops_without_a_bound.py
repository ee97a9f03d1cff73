n = Param(1000)
steps = 0
while n != 1:
    n = 3 * n + 1 & 0xFFFF if n % 2 else n // 2
    steps += 1
