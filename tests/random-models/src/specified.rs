//! Tiny models with `ensure`, `assume` and costs, and data of which some rows are wrong.

use rand::Rng;

use crate::grammar::{Grammar, Rule};

/// The one value of `wide` for which `rare` is 1. No sample is likely to be it.
pub const RARE: u64 = 0x5bd1_e995;

const HEAD: &str = "\
x = Input(range(-1, 3))
row = Input(2)[:2]
y = Output(4)
a, b = Param(4), Param(range(-1, 2))
c = Param([\"p\", \"q\"])
";

/// `I` reads no Param, `P` no Input, and `E` either. `T` and `U` are tests of `I` and of `E`.
const RULES: [Rule; 6] = [
    (
        'I',
        &["x", "x", "len(row)", "sum(row)", "rare", "1", "2"],
        &["($I + $I)", "($I * $I)", "($I if $T else $I)"],
    ),
    (
        'P',
        &["a", "b", "(c == \"q\")", "a * a", "[5, 0, 9, 2][a]", "3"],
        &["($P + $P)", "($P - $P)", "($P * $P)", "(a << 40)"],
    ),
    (
        'E',
        &["a", "a", "b", "x", "$I", "(a if c == \"p\" else x)"],
        &[
            "($E + $E)",
            "($E + $E)",
            "($E * $E)",
            "max($E, $E)",
            "($E if $U else $E)",
        ],
    ),
    (
        'T',
        &[
            "x != 0",
            "x >= 0",
            "len(row) > 0",
            "not rare",
            "rare",
            "$I != $I",
            "$I <= $I",
        ],
        &["($T or $T)", "($T and $T)"],
    ),
    (
        'U',
        &["$E != $E", "$E <= $E + 1", "$E % 4 == $I % 4"],
        &["($U or $U)", "($U or $T)"],
    ),
    (
        'S',
        &[
            "assume($T)",
            "assume($T)",
            "if $T:\n    assume($T)",
            "for item in row:\n    if item == x:\n        break\n    assume(item or $T)",
            "def check(v):\n    if v > 1:\n        return\n    assume($T)\ncheck($I)",
            "v += 6 // ($E + 1)",
            "v += row[a % 2] if $T else 0",
            "if $U:\n    v = $E",
            "assert $P != 2",
            "assert $U or $U",
        ],
        &[],
    ),
];

/// A model, and its data if it has any. If it `is_wide`, its first Input is `wide`, of 32 bits, of
/// which it tells only [`RARE`] from the others.
pub fn specified_task(seed: u64, is_wide: bool) -> (String, Option<String>) {
    let mut grammar = Grammar::new(seed, RULES);
    let mut model = match is_wide {
        true => format!(
            "wide = Input(2**32)\n{HEAD}rare = int(wide ^ (wide >> 7) == {})\n",
            RARE ^ RARE >> 7
        ),
        false => format!("wide = Input(1)\n{HEAD}rare = int(x == 2 and row == [1, 0])\n"),
    };
    model += &grammar.expand("v = $E\n", 2);
    let ensures = grammar.rng.random_bool(0.7);
    let mut statements = vec!["$S"; grammar.rng.random_range(0..4)];
    if ensures {
        let ensure = [
            "ensure($U)",
            "ensure((v - $I) % 4 != 0)",
            "if $T:\n    ensure($U)",
        ];
        statements.push(grammar.pick(&ensure));
    }
    statements.extend(grammar.pick(&[Some("minimize($P)"), Some("maximize($P)"), None]));
    while !statements.is_empty() {
        let statement = statements.swap_remove(grammar.rng.random_range(0..statements.len()));
        model += &(grammar.expand(statement, 2) + "\n");
    }
    model += "y.set_to(v % 4)\n";
    let has_data = !ensures || grammar.rng.random_bool(0.5);
    (model, has_data.then(|| data(&mut grammar)))
}

fn data(grammar: &mut Grammar) -> String {
    let (slope, offset) = (
        grammar.rng.random_range(0..2),
        grammar.rng.random_range(0..4),
    );
    let rows = (0..grammar.rng.random_range(1..8)).map(|_| {
        let x: i32 = grammar.rng.random_range(-1..3);
        let noise = grammar.pick(&[0, 0, 0, 1, 2]);
        let y = (slope * x + offset + noise).rem_euclid(4);
        let row = grammar.pick(&["[]", "[0]", "[1]", "[1, 0]", "[1, 1]"]);
        format!(r#"{{"wide": 0, "x": {x}, "row": {row}, "y": {y}}}"#)
    });
    format!("[{}]", Vec::from_iter(rows).join(", "))
}
