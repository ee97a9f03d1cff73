# A merge for merge.py. Registers 1, 2 and 3 point into the first list, the second and the output.
#            0     1    2     3    4     5     6     7   8   9          10   11     12   13   14  15     16   17   18   19    20    21
op:         [read, inc, read, inc, read, read, read, jz, jz, less-than, jnz, write, inc, jnz, jz, write, inc, inc, jnz, zero, zero, zero]
left:       [0,    0,   0,    0,   0,    1,    2,    5,  4,  4,         0,   3,     2,   3,   4,  3,     1,   3,   3,   0,    0,    0]
right:      [0,    0,   0,    0,   0,    0,    0,    0,  0,  5,         0,   5,     0,   0,   0,  4,     0,   0,   0,   0,    0,    0]
target:     [1,    0,   2,    0,   3,    4,    5,    0,  0,  0,         0,   0,     2,   0,   0,  0,     1,   3,   0,   0,    0,    0]
jump_to:    [0,    0,   0,    0,   0,    0,    0,    14, 11, 0,         15,  0,     0,   17,  22, 0,     0,   0,   5,   0,    0,    0]
