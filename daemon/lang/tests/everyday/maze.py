# Which moves may a piece make? It reaches these squares in two of them.
N = 3
walls = Input(2)[N, N]
reached = Output(N * N + 1)
moves = Param(range(-1, 2))[2, 2]

frontier = [(0, 0)]
visited = {(0, 0)}
for _ in range(2):
    found = []
    for row, column in frontier:
        for down, across in moves:
            square = (row + down, column + across)
            if square in visited or not all(0 <= part < N for part in square):
                continue
            if walls[square[0]][square[1]]:
                continue
            visited.add(square)
            found.append(square)
    frontier = found
reached.set_to(len(visited))
