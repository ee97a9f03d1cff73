//! Random programs in plain Python: nested gates, mutation, two names for one list, early exits,
//! recursion, closures, dictionaries, strings, ragged lists and wide words.
//!
//! Each name keeps one type, so a run raises only for its values: an index, a key, a division.

use rand::Rng;

use crate::grammar::{Grammar, Rule};

const PRELUDE: &str = r#"a = Input(range(-3, 5))
w = Input($w)
items = Input(5)[:3]
word = Input("abc")[:3]
fixed = Input(4)[3]
grid = Input(3)[:2, :2]
op = Param(["ab", "b", "ca"])
p = Param(range(-1, 3))[2]
k = [Param([1, 2, 4][:n]) for n in (2, 3)]
numbers = Output($N)[3]
lists = Output($N)[3, :9]
keys = Output(["ab", "b", "ca"])[:3]
text = Output("abcABC-0123456789")[:6]

i, j, m = a, p[0], w
xs = [1, k[0], 3]
ys = list(items) + [2]
s = op
d = {"b": 1, "ab": a}
rows = [[0, 1], [p[1]]]
seen = {1}
f = lambda e: e + 1
"#;

const ENDING: &str = "
numbers.set_to([i, j, (m + sum(d.values()) + 3 * sum(seen) + f(1)) % $M])
lists.set_to([xs[:9], ys[-9:], [e for row in rows for e in row][:9]])
keys.set_to(list(d))
text.set_to(s[:6])
";

/// The input `w`, the domain of the outputs, the modulus of stored values, and constants.
const NARROW: [Rule; 4] = [
    ('w', &["6"], &[]),
    ('N', &["range(-12, 40)"], &[]),
    ('M', &["7", "8", "11"], &[]),
    ('C', &["0", "1", "1", "2", "3", "(-1)"], &[]),
];

/// Around the sizes at which tables give way to words.
const MEDIUM: [Rule; 4] = [
    (
        'w',
        &[
            "127",
            "128",
            "range(-300, 300)",
            "1025",
            "range(5, 70000, 7)",
        ],
        &[],
    ),
    ('N', &["range(-2**18, 2**18)"], &[]),
    ('M', &["5", "127", "128", "1000", "1031"], &[]),
    ('C', &["0", "1", "2", "(-1)", "126", "255", "(-1024)"], &[]),
];

const WIDE: [Rule; 4] = [
    ('w', &["2**32", "2**63", "range(-2**31, 2**31)"], &[]),
    ('N', &["range(-2**63, 2**63)"], &[]),
    ('M', &["7", "(2**16)", "(2**32)", "(2**63)"], &[]),
    (
        'C',
        &[
            "0",
            "1",
            "2",
            "(-1)",
            "(2**31)",
            "(2**63)",
            "0xFFFFFFFFFFFFFFFF",
        ],
        &[],
    ),
];

/// `I` an integer, `V` one to store, `X` an index, `B` a test, `L` a new list, `Q` any list, `S` a
/// string and `K` a key. Small letters are variables.
const RULES: [Rule; 12] = [
    ('i', &["i", "j", "m"], &[]),
    ('l', &["xs", "ys"], &[]),
    ('c', &["==", "!=", "<", "<=", ">", ">="], &[]),
    ('V', &["($I % $M)", "($I % $M)", "$i", "a", "2"], &[]),
    ('X', &["0", "0", "-1", "-1", "1", "p[0]", "($I % 2)"], &[]),
    (
        'K',
        &["op", "op", "\"ab\"", "\"b\"", "\"ca\""],
        &["($K if $B else $K)"],
    ),
    (
        'I',
        &[
            "$i",
            "$i",
            "$i",
            "a",
            "w",
            "p[0]",
            "p[1]",
            "k[1]",
            "$C",
            "len($l)",
            "len(items)",
        ],
        &[
            "($I + $I)",
            "($I - $I)",
            "($I * $I)",
            "($I ^ $I)",
            "($I & $I)",
            "($I | $I)",
            "($I // k[1])",
            "($I % ($I or 3))",
            "($I // $I)",
            "($I >> k[0])",
            "($I << ($I & 3))",
            "(-$I)",
            "abs($I)",
            "min($I, $I)",
            "max($Q, default=$I)",
            "sum($Q)",
            "len($Q)",
            "$l[$X]",
            "$l[$X]",
            "fixed[$I % 3]",
            "fixed[p[1]]",
            "($Q + [$I])[$X]",
            "(list(items) or [1])[$X]",
            "rows[$X][0]",
            "sum(map(sum, grid))",
            "$l.count($I)",
            "($L + [$i]).index($i)",
            "d.get($K, $I)",
            "d[$K]",
            "len(d)",
            "len($S)",
            "($S + \"b\").find(\"b\")",
            "ord($S[0])",
            "($I if $B else $I)",
            "int($B)",
            "($I and $I)",
            "($I or $I)",
            "f($I)",
            "len(seen)",
            "len({$I % 3 for j in seen})",
            "([$I + 1, $I - 1, $I][p[0]] % $M)",
            "len(format($I % 200, \"x\"))",
            "min($L + [2], key=lambda j: $I)",
            "next((j for j in $Q if $B), $I)",
            "{\"ab\": min, \"b\": max, \"ca\": lambda *all: sum(all)}[$K]($I, *$L, $I)",
        ],
    ),
    (
        'B',
        &[
            "$i $c $I",
            "$I $c $I",
            "a > 0",
            "p[0]",
            "op == $K",
            "len($l) > 2",
            "$i % 2",
        ],
        &[
            "($B and $B)",
            "($B or $B)",
            "(not $B)",
            "($I $c $I $c $I)",
            "($I in $Q)",
            "($I not in seen)",
            "($K in d)",
            "($L $c $L)",
            "(($I, $I) $c ($I, $I))",
            "($S $c $S)",
            "(\"a\" in $S)",
            "(\"c\" in word)",
            "bool($Q)",
            "any($B for j in $Q)",
            "all($B for i in $Q)",
            "$S.startswith($K)",
            "($I in range($I % 4))",
            "(seen <= {1, 2, $I})",
        ],
    ),
    ('Q', &["$l", "$l", "items", "fixed", "$L"], &[]),
    (
        'L',
        &[
            "$l[:4]",
            "list(items)",
            "[$V]",
            "[$V, $V]",
            "[]",
            "fixed[1:]",
        ],
        &[
            "($L + $L)[:5]",
            "$l[$X:][:4]",
            "$l[:$X][:4]",
            "$L[::-1]",
            "$L[::2]",
            "sorted($L)",
            "sorted($L, key=lambda j: $I, reverse=bool($B))",
            "[$V for j in $L]",
            "[j for j in $L if $B]",
            "list(range($I % 4))",
            "([$V] * ($I % 3))",
            "list(reversed($L))",
            "[(i + j) % $M for i, j in zip($Q, $L)]",
            "[len(row) for row in grid]",
            "list(d.values())",
            "($L if $B else $L)",
            "[*$L, $V][:5]",
            "sorted(seen)[:4]",
            "list(filter(lambda j: $B, $L))",
        ],
    ),
    (
        'S',
        &["s", "s", "op", "\"a-c\"", "\"B\""],
        &[
            "($S + $S)[:3]",
            "$S.upper()",
            "$S[::-1]",
            "$S[$X]",
            "($S if $B else $S)",
            "str($I % 3)",
            "(word[$X] if word else \"c\")",
            "\"\".join(word[:2]).zfill(1)",
            "$S.replace(\"b\", \"c\")",
            "\"abc\"[$I % 3]",
            "max($S, $S)",
            "$S.split(\"-\")[0]",
        ],
    ),
    ('o', &["+", "-", "^", "|"], &[]),
];

const SIMPLE: &[&str] = &[
    "$i = $V",
    "$i = $V",
    "$i = $V",
    "$i = ($i + $I) % $M",
    "i, j = j, $V",
    "j $o= $I % 3",
    "$l.append($V)",
    "$l.append($V)",
    "$l[$X] = $V",
    "$l[$X] $o= k[0]",
    "$i = $l.pop()",
    "$l.pop($X)",
    "$l.insert($X, $V)",
    "$l.reverse()",
    "$l.sort()",
    "$l += $L[:2]",
    "$l = $L",
    "$l[1:2] = $L[:2]",
    "del $l[$X]",
    "$l[0], $l[-1] = $l[-1], $l[0]",
    "i, *ys = $L + [$V]",
    "$l.remove($l[$X])",
    "ys = xs",
    "xs = ys if $B else xs",
    "xs, ys = ys, xs",
    "rows[$X] = $l",
    "$l = rows[$X]",
    "rows[$X].append($V)",
    "rows.reverse()",
    "rows = [list(row) for row in grid] + [$l]",
    "d[$K] = $V",
    "d[op] = d.get(op, 0) + 1",
    "d.pop($K, 0)",
    "d.setdefault($K, $V)",
    "d.update({$K: $V})",
    "seen.add($I % 4)",
    "seen.discard($I % 4)",
    "s = $S",
    "s = $K",
    "f = lambda e: e + $i",
    "f = (lambda c: lambda e: e * c)($V)",
    "assert $B or $B or $B",
    "$i = g($V, $l) % $M",
    "g($V, $L)",
    "$i = h(2, $V, $l) % $M",
    "$i = h($I % 3, $V, $l) % $M",
    "break",
    "continue",
    "return $V",
];

/// A line of `:` is a block, and one of `:loop` the body of a loop.
const COMPOUND: &[&str] = &[
    "if $B:\n:",
    "if $B:\n:",
    "if $B:\n:\nelse:\n:",
    "if $B:\n:\nelif $B:\n:\nelse:\n:",
    "if $B:\n    break",
    "if $B:\n    continue",
    "if $B:\n    return $V",
    "if (j := $V) > 1:\n:",
    "for i in range(2):\n:loop",
    "for j in range($I % 3):\n:loop",
    "for j in items:\n:loop",
    "for i in $L[:3]:\n:loop\nelse:\n:",
    "for i, j in enumerate($L[:2]):\n:loop",
    "for s in word:\n:loop",
    "for s, j in list(d.items()):\n:loop",
    "for row in rows:\n    row.append($V)",
    "n = 0\nwhile n < 2:\n    n += 1\n    if $B:\n        break\n    $i = $V",
    "n = $I % 3\nwhile n < len(items) or n == p[0]:\n    $i = $V\n    n += 2 if $B else 1",
    "n = $I % 20\nwhile n:\n    n //= k[0] + 1\n    $i = ($i + n) % $M",
    "zs = list($l)\nwhile len(zs) > 1 and $B:\n    $i = zs.pop()",
    "if $B or $B:\n    t = $V\nif $B:\n    $i = t",
    "match $K:\n    case \"ab\" | \"b\" if $B:\n    :\n    case \"ca\":\n    :",
    "match $L:\n    case []:\n    :\n    case [1, j]:\n    :\n    case [i, *ys]:\n    :",
];

/// Ways to define `g`, which has its own `i` and `xs`. The other names are shared, or copies.
const FUNCTIONS: &[&str] = &[
    "def g(i, xs):\n    global j, m, ys, s, rows, f\n:\n    return $V",
    "def g(i, xs, j=j, m=2, *, ys=ys, s=s, rows=rows, f=f):\n:\n    return $V",
    "def make(j, m, ys, s, rows, f):\n    def g(i, xs):\n        nonlocal j, m, ys, s, rows, f\n    :\n        \
     return $V\n    return g\ng = make(1, m, $l, s, rows, f)",
];

const RECURSION: &str = "def h(depth, i, xs, j=1, m=m, ys=ys, s=s, rows=rows, f=f):\n    \
    if depth <= 0 or $B:\n        return $V\n:\n    return (h(depth - 1, $V, $l) + $I) % $M";

/// What the statements being written are inside of.
#[derive(Clone, Copy, Default)]
struct Place {
    in_loop: bool,
    in_function: bool,
}

/// The model with this seed. It has no data: any inputs and params will do.
pub fn program(seed: u64) -> String {
    let widths = [NARROW, NARROW, MEDIUM, WIDE][seed as usize % 4];
    let mut grammar = Grammar::new(seed, RULES.into_iter().chain(widths));
    let (mut body, size) = (String::new(), grammar.rng.random_range(1..=4));
    for _ in 0..size {
        body += &statement(&mut grammar, Place::default(), 2);
    }
    let mut text = grammar.expand(PRELUDE, 0);
    let inside = Place {
        in_function: true,
        ..Place::default()
    };
    if body.contains("g(") {
        let function = grammar.pick(FUNCTIONS);
        text += &write(&mut grammar, function, inside, 2);
    }
    if body.contains(" h(") {
        text += &write(&mut grammar, RECURSION, inside, 1);
    }
    text + &body + &grammar.expand(ENDING, 0)
}

fn statement(grammar: &mut Grammar, place: Place, depth: u32) -> String {
    let is_compound = depth > 0 && grammar.rng.random_bool(0.3 * f64::from(depth));
    let template = grammar.pick(if is_compound { COMPOUND } else { SIMPLE });
    let has = |words: [&str; 2]| words.iter().any(|word| template.contains(word));
    let is_misplaced = has(["break", "continue"]) && !place.in_loop && !template.contains("while")
        || template.contains("return") && !place.in_function
        || has(["g(", " h("]) && place.in_function;
    match is_misplaced {
        true => statement(grammar, place, depth),
        false => write(grammar, template, place, depth),
    }
}

fn write(grammar: &mut Grammar, template: &str, place: Place, depth: u32) -> String {
    let mut text = String::new();
    for line in template.lines() {
        let Some(kind) = line.trim_start().strip_prefix(':') else {
            let nesting = grammar.rng.random_range(1..=3);
            text += &(grammar.expand(line, nesting) + "\n");
            continue;
        };
        let indent = " ".repeat(line.len() - line.trim_start().len() + 4);
        let inner = Place {
            in_loop: place.in_loop || kind == "loop",
            ..place
        };
        for _ in 0..grammar.rng.random_range(1..=2) {
            for line in statement(grammar, inner, depth - 1).lines() {
                text += &format!("{indent}{line}\n");
            }
        }
    }
    text
}
