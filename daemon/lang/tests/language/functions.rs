//! Function bodies mean what they mean in Python.

use terpd_plugin_api::Program;

use crate::agreement::compare;
use crate::task;

/// Each body computes a number from `a` and `b`. The expected values, for `a = 5` and `b = 3`, are CPython's.
const FUNCTIONS: [(&str, i64); 27] = [
    ("return (-a) / b + 10", 8),
    ("return a % -b + 10", 9),
    ("return (a << b) >> 1 ^ ~b & 15", 24),
    ("return a ** b % 97 + pow(a, 200, 7) + (-1) ** b", 31),
    ("q, r = divmod(-a, b)\nreturn abs(q) * 10 + r", 21),
    (
        "return sum(i * j for i in range(a) for j in range(b) if i != j)",
        25,
    ),
    (
        "xs = [0] * a\nys = xs\nys[-1] = b\nreturn len(xs) + xs[a - 1]",
        8,
    ),
    (
        "xs = list(range(a, 0, -2))\nxs += [b]\nxs.insert(1, 9)\nreturn xs.pop() + xs.pop(1) + len(xs)",
        15,
    ),
    (
        "xs = sorted([a, 1, b, 4])\nreturn xs[1] * 10 + xs.index(a)",
        33,
    ),
    (
        "xs = [b, a, 0]\nxs.sort()\nxs.reverse()\nxs.extend((1, 1))\nreturn xs[0] * 10 + xs.count(1)",
        52,
    ),
    (
        "return sum((0, 1, 2, 3, 4, 5, 6)[a:b - 9:-2]) + len([1, 2, 3][:-b + 1])",
        9,
    ),
    (
        "n = 0\nwhile a:\n    a &= a - 1\n    n += 1\nreturn n + bin(b).count('1') + b.bit_length()",
        6,
    ),
    (
        "for i in range(2, a):\n    if a % i == 0:\n        break\nelse:\n    return 1\nreturn 0",
        1,
    ),
    (
        "t = 0\nfor i, (u, v) in enumerate(zip([a, b], reversed([1, 2])), 1):\n    if i > 2:\n        continue\n    t += i * u * v\nreturn t",
        16,
    ),
    (
        "return max((b, a), (b, b))[1] + min([a, b, 4]) + max(a, b, 2)",
        13,
    ),
    (
        "return ((a, b) < (5, 4)) + ([a] == (a,)) * 2 + ((a, b) == (5, 3)) * 4",
        5,
    ),
    (
        "return (a in range(6)) + (b not in (1, 2)) * 2 + (1 < b < a <= 5) * 4",
        7,
    ),
    ("return (a and b or 7) + (0 or [] or 10) + (not [])", 14),
    (
        "return all(x > 2 for x in (a, b)) + 2 * any([a < 0, b == 0]) + 4 * bool(a)",
        5,
    ),
    ("return b if a == 0 else F(a - 1, b) + 2", 13),
    (
        "best = None\nfor x in (b, a):\n    if best is None or x > best:\n        best = x\nreturn best",
        5,
    ),
    (
        "grid = [[0] * 2 for _ in range(2)]\ngrid[0][1] += a\na, b = b, a\nreturn grid[0][1] + grid[1][1] + a",
        8,
    ),
    (
        "return any(a % d == 0 for d in (1, 0)) + all(d and a / d for d in (0, 1))",
        1,
    ),
    ("return (a in {1, 5}) + 2 * (b not in {3})", 1),
    ("xs = [a]\nys = xs.copy()\nys[0] = b\nreturn xs[0]", 5),
    ("return b if a == 0 else F(b=b, a=a - 1) + 1", 8),
    ("return -a // 2 + 10 + -b % 4 + -2 ** 2", 4),
];

#[test]
fn functions_compute_what_python_does() {
    for (body, expected) in FUNCTIONS {
        let body = body.replace('\n', "\n    ");
        let model = format!(
            "@Runtime([7, 5], 100)\ndef F(a, b):\n    {body}\n\
             a = Param(7); b = Param(5); y = Output(100)\ny.set_to(F(a, b))"
        );
        let task = task(&model, &format!(r#"[{{"y": {expected}}}]"#)).unwrap();
        let verdict = task.verify(&task.params(&Program(vec![5, 3])).unwrap(), 0, 0);
        assert_eq!(verdict, Ok(()), "{model}");
        compare(&task, &model);
    }
}
