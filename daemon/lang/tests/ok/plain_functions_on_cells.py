bits = Input(2)[3]
mask = Param(2)[3]
y = Output(2)

def masked(i):
    return bits[i] & mask[i]

def parity(values):
    return sum(values) % 2

def finish():
    y.set_to(parity([masked(i) for i in range(3)]))

def main():
    finish()

main()
