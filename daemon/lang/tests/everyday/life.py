# The rule of a cellular automaton like the Game of Life.
SIDE = 3
board = Input(".#")[SIDE, SIDE]
following = Output(".#")[SIDE, SIDE]
born, fewest, most = Param(9), Param(9), Param(9)


def neighbours(r, c):
    around = [(r + dr, c + dc) for dr in (-1, 0, 1) for dc in (-1, 0, 1) if (dr, dc) != (0, 0)]
    return sum(board[y][x] == "#" for y, x in around if 0 <= y < SIDE and 0 <= x < SIDE)


new = [["."] * SIDE for _ in range(SIDE)]
for r, row in enumerate(board):
    for c, cell in enumerate(row):
        n = neighbours(r, c)
        if cell == "#" and fewest <= n <= most or cell == "." and n == born:
            new[r][c] = "#"
following.set_to(new)
