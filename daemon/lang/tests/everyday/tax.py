# The bands of an income tax, in cents.
income = Input(10**8)
children = Input(4)
tax = Output(10**8)
allowance = Param(range(0, 500_001, 50_000))
limits = Param([10**6, 2 * 10**6, 5 * 10**6])[2]
percent = Param(51)[3]


def clamp(value, low=0, high=None):
    if high is not None and value > high:
        return high
    return max(value, low)


taxable = clamp(income - children * allowance)
edges = [0, *sorted(limits), None]
due = 0
for rate, low, high in zip(percent, edges, edges[1:]):
    due += (clamp(taxable, low=low, high=high) - low) * rate // 100
tax.set_to(due)
