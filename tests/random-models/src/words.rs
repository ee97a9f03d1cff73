//! Random tasks on machine words: every operator, mixed widths, negative and edge values, and few
//! enough programs to decide by brute force.

use rand::Rng;

use crate::grammar::{Grammar, Rule};

/// The source of a domain, and its least and greatest values.
const WORDS: [(&str, i128, i128); 9] = [
    ("256", 0, 255),
    ("2**12", 0, 4095),
    ("2**16", 0, 65535),
    ("2**32", 0, (1 << 32) - 1),
    ("2**64", 0, (1 << 64) - 1),
    ("10**12", 0, 999_999_999_999),
    ("range(-128, 128)", -128, 127),
    ("range(-2**31, 2**31)", -(1 << 31), (1 << 31) - 1),
    ("range(-2**63, 2**63)", -(1 << 63), (1 << 63) - 1),
];

/// The source of a domain, and some of its values.
const PARAMS: [(&str, [&str; 3]); 7] = [
    ("range(-3, 4)", ["-3", "-1", "2"]),
    ("6", ["0", "1", "5"]),
    ("[0, -1, 2**31, 2**63, 2**64 - 1]", ["-1", "2**31", "2**63"]),
    (
        "range(2**31 - 2, 2**31 + 2)",
        ["2**31 - 1", "2**31", "2**31 + 1"],
    ),
    (
        "range(2**63 - 2, 2**63 + 3)",
        ["2**63 - 1", "2**63", "2**63 + 2"],
    ),
    (
        "range(-2**63, -2**63 + 4)",
        ["-2**63", "-2**63 + 1", "-2**63 + 3"],
    ),
    (
        "range(2**64 - 1, 0, -2**62)",
        ["2**64 - 1", "2**63 - 1", "2**62 - 1"],
    ),
];

const SHIFTS: [&str; 8] = ["0", "1", "7", "31", "32", "63", "64", "70"];

const RULES: [Rule; 5] = [
    (
        'E',
        &["x", "x", "z", "p", "p", "q", "s", "$C"],
        &[
            "($E + $E)",
            "($E - $E)",
            "($E * $E)",
            "($E & $E)",
            "($E | $E)",
            "($E ^ $E)",
            "($E // $E)",
            "($E % $E)",
            "($E // $D)",
            "($E % $D)",
            "($E << s)",
            "($E >> s)",
            "($E << $S)",
            "($E >> $S)",
            "($E << ($E & 63))",
            "($E >> ($E & 127))",
            "($E >> $E)",
            "(-$E)",
            "(~$E)",
            "abs($E)",
            "min($E, $E)",
            "max($E, $E)",
            "($E ** 2)",
            "((p & 7) ** (q & 3))",
            "($E).bit_length()",
            "($E).bit_count()",
            "divmod($E, $D)[0]",
            "($E if $B else $E)",
            "int($B)",
            "($E and $E)",
            "($E or $E)",
            "[$E, $E, $C][$E % 3]",
        ],
    ),
    (
        'B',
        &[
            "$E < $E", "$E <= $E", "$E == $E", "$E != $E", "$E > $C", "$E >= $C", "not $E",
        ],
        &[],
    ),
    (
        'C',
        &[
            "0",
            "1",
            "(-1)",
            "3",
            "255",
            "(2**31)",
            "(2**31 - 1)",
            "(-2**31)",
            "0xFFFFFFFF",
            "(2**32)",
            "(2**63)",
            "(2**63 - 1)",
            "(-2**63)",
            "0xFFFFFFFFFFFFFFFF",
            "(2**64)",
        ],
        &[],
    ),
    (
        'D',
        &[
            "(-1)", "2", "(-4)", "7", "(-10)", "(2**31)", "(2**32)", "(2**63)", "(2**64)",
        ],
        &[],
    ),
    ('S', &SHIFTS, &[]),
];

/// The model and the data of the task with this seed.
///
/// The output is `x` wherever a program computes what a hidden one does, so no evaluator is needed
/// to write the data. Some tasks then lose their solution to a changed row or a hidden constant.
pub fn words_task(seed: u64) -> (String, String) {
    let mut grammar = Grammar::new(seed, RULES);
    let (x, z) = (grammar.pick(&WORDS), grammar.pick(&WORDS));
    let (p, q) = (grammar.pick(&PARAMS), grammar.pick(&PARAMS));
    let shifts = [(); 3].map(|()| grammar.pick(&SHIFTS));
    let mut hidden = [grammar.pick(&p.1), grammar.pick(&q.1), shifts[0]].map(String::from);
    if grammar.rng.random_bool(0.25) {
        hidden[0] = "1001".into();
    }
    let join = grammar.pick(&["+", "-", "^", "*", "|"]);
    let depth = grammar.rng.random_range(1..=3);
    let body = grammar.expand(&format!("$E {join} $E"), depth);
    let (low, size) = (x.1, x.2 - x.1 + 1);
    let model = format!(
        "x = Input({0})\nz = Input({1})\ny = Output({0})\n\
         p = Param({2})\nq = Param({3})\ns = Param([{4}])\n\n\
         def f(p, q, s):\n    return {body}\n\n\
         difference = f(p, q, s) - f({5})\n\
         y.set_to((x + difference + (difference >> 40) - {low}) % {size} + {low})\n",
        x.0,
        z.0,
        p.0,
        q.0,
        shifts.join(", "),
        hidden.join(", "),
    );

    let count = grammar.rng.random_range(1..=4);
    let is_corrupt = grammar.rng.random_bool(0.25);
    let example = |at| {
        let [input, other, wrong] = [x, z, x].map(|(_, low, high)| value(&mut grammar, low, high));
        let output = if is_corrupt && at == 0 { wrong } else { input };
        format!(r#"{{"x": {input}, "z": {other}, "y": {output}}}"#)
    };
    (
        model,
        format!("[{}]", Vec::from_iter((0..count).map(example)).join(",\n ")),
    )
}

fn value(grammar: &mut Grammar, low: i128, high: i128) -> i128 {
    let any = grammar.rng.random_range(low..=high);
    let edge = grammar.pick(&[low, high, 0, 1, -1, 1 << 31, 1 << 63, high / 2, high - 1]);
    if grammar.rng.random_bool(0.5) {
        any
    } else {
        edge.clamp(low, high)
    }
}
