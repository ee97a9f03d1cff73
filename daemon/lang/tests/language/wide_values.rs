//! Bytes that are parts of wider values cost no more than other bytes.

use crate::agreement::compare;
use crate::task;

const CELLS: &str = "\
a = Input(256)
b = Input(256)
word = Input(65536)
p = Param(256)
y = Output(256)
high = Var(256)
high.set_to(word >> 8)
BITS = 8
";

/// Checks both views against the verifier for every `p`, on examples that `p = 201` fits.
fn assert_computes(statement: &str, answer: fn([i64; 4]) -> i64) {
    let examples = [[3, 4, 0x1234], [255, 0, 0xff00], [128, 77, 0x0181]].map(|[a, b, word]| {
        let y = answer([a, b, word, 201]);
        format!(r#"{{"a": {a}, "b": {b}, "word": {word}, "y": {y}}}"#)
    });
    let data = format!("[{}]", examples.join(", "));
    let task = task(&format!("{CELLS}{statement}\n"), &data)
        .unwrap_or_else(|error| panic!("{statement}: {error}"));
    let [passed, failed] = compare(&task, statement);
    assert!(passed >= 3 && failed > 0, "{statement}");
}

#[test]
fn a_byte_of_a_word_is_an_argument_of_256_values() {
    assert_computes("y.set_to(high ^ p)", |[_, _, word, p]| (word >> 8) ^ p);
    assert_computes("y.set_to(p // high)", |[_, _, word, p]| p / (word >> 8));
    assert_computes("y.set_to((a * p >> 8) ^ b)", |[a, b, _, p]| {
        ((a * p) >> 8) ^ b
    });
    assert_computes(
        "if word > 255:\n    y.set_to(max(word & 255, p) - high % 2)",
        |[_, _, word, p]| (word & 255).max(p) - (word >> 8) % 2,
    );
}

#[test]
fn a_remainder_is_taken_before_the_table_grows() {
    assert_computes("y.set_to((a * p + b) % 256)", |[a, b, _, p]| {
        (a * p + b) % 256
    });
    assert_computes(
        "y.set_to((b - a * p * 3 - word) % 251)",
        |[a, b, word, p]| (b - a * p * 3 - word).rem_euclid(251),
    );
    assert_computes(
        "y.set_to((-a * p ^ b | word) & (1 << BITS) - 1)",
        |[a, b, word, p]| (((-a * p) ^ b) | word) & 255,
    );
}

#[test]
fn a_product_may_be_wider_than_a_machine_word() {
    assert_computes(
        "y.set_to((word * p * word * word * word >> 62) % 256)",
        |[_, _, word, p]| ((i128::from(word).pow(4) * i128::from(p)) >> 62) as i64 % 256,
    );
}
