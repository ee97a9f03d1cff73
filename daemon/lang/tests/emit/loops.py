# Loops whose tests, items and clauses take statements of their own.
items = Input(5)[:4]
p = Param(range(1, 4))
y = Output(200)[4]


def is_large(value, limit):
    twice = 2 * value
    return twice > limit + twice // 3


at = 0
while at < len(items) and is_large(items[at] + 1, p):
    if items[at] == 4:
        break
    at += 1
else:
    at += 10
y[0].set_to(at)
y[1].set_to(any(is_large(a + b, p + 3) for a in items for b in items if a != b))
y[2].set_to(next((a * b for a in items for b in range(a) if (last := a + b) > p), 9))
queue = [p]
for value in queue:
    if len(queue) < len(items):
        queue.append(value + items[len(queue)])
y[3].set_to(sum(queue))
before = longer = items
for value in items:
    longer = longer + [value]  # This must not change `items`.
assert len(before) <= 4
