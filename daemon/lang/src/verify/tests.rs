//! The verifier against CPython, with no lowering in between to refuse what is wide or large.

use serde_json::{Value as Json, json};
use terpd_random_models::cpython;

use super::{Failure, Trial};
use crate::source::Source;
use crate::syntax::{Model, parse};
use crate::value::{Value, Values};

const OPERANDS: &str = "[0, 1, -1, 2, -2, 3, 7, -7, 63, 64, 65, 255, 4095, 2**31, -2**31, \
    2**32 - 1, 2**62, 2**63 - 1, 2**63, -2**63, -2**63 - 1, 2**64 - 1, 2**64, -2**64, \
    0x1234567890ABCDEF1122334455667788, -3**100, 2**128, -2**200]";
const OPERAND_COUNT: usize = 28;

fn model(text: &str) -> Model {
    let mut diagnostics = Vec::new();
    let model = parse(&Source::new("model.py", text), None, &mut diagnostics).unwrap();
    assert_eq!(diagnostics, [], "{text}");
    model
}

fn verify(model: &Model, [params, inputs, outputs]: [&Json; 3]) -> Result<(), Failure> {
    let values = |json: &Json| serde_json::from_value::<Values>(json.clone()).unwrap();
    let trial = Trial {
        model,
        hypers: &Default::default(),
        params: &values(params),
        inputs: &values(inputs),
        outputs: &values(outputs),
        cells: 0,
        from_end: &Default::default(),
    };
    super::run(&trial, &[]).0.map(drop)
}

/// Returns how many runs end well, and how many in a fault.
fn compare(models: &[String], given: &[Json]) -> [usize; 2] {
    let requests = Vec::from_iter(models.iter().map(|text| (&**text, given.to_vec())));
    let (mut counts, anything) = ([0; 2], json!({}));
    for (text, runs) in models.iter().zip(cpython::run(&requests)) {
        let model = model(text);
        for run in runs {
            let outputs = run.outputs.as_ref().unwrap_or(&anything);
            let verdict = verify(&model, [&run.params, &run.inputs, outputs]);
            assert_eq!(
                verdict.is_ok(),
                run.outputs.is_ok(),
                "{text}\n{run:?}\n{verdict:?}"
            );
            counts[usize::from(verdict.is_err())] += 1;
        }
    }
    counts
}

#[test]
fn arithmetic_is_that_of_cpython_on_every_pair_of_edge_values() {
    let binary = "+ - * / // % >> & | ^ < <= == != > >= and or".split(' ');
    let others = [
        // CPython would take long to find how large these are.
        "a << (b if a == 0 else min(b, 5000))",
        "a ** (b if abs(a) < 2 and b >= 0 else abs(b) % 70)",
        "-a + ~b * +a + (not b)",
        "abs(a) + min(a, b) * 3 + max([a, b])",
        "divmod(a, b)[0] * 5 + divmod(a, b)[1]",
        "pow(a, abs(b), a - b)",
        "a.bit_length() * 1000 + b.bit_count() + bin(a - b).count('1')",
        "int(str(a)) + int(hex(b), 16) + int(bin(a * b), 0)",
        "(b in range(0, a, 7)) + 2 * (0 in range(a, -a, b)) + 4 * range(a, a + 9 * b, b)[-2]",
        "len([1, 2, 3][a:b]) + len('abc'[a::b]) + {a: 1, b: 2}[a]",
    ];
    let expressions = binary
        .map(|operator| format!("a {operator} b"))
        .chain(others.map(String::from));
    let models = Vec::from_iter(expressions.map(|expression| {
        format!(
            "i, j = Input({OPERAND_COUNT}), Input({OPERAND_COUNT})\n\
             text = Output('-x0123456789abcdef')[:1027]\n\
             operands = {OPERANDS}\nassert len(operands) == {OPERAND_COUNT}\n\
             a, b = operands[i], operands[j]\nresult = {expression}\n\
             assert result.bit_length() <= 4096\ntext.set_to(hex(result))"
        )
    }));
    let pairs = (0..OPERAND_COUNT.pow(2))
        .map(|at| json!({"i": at / OPERAND_COUNT, "j": at % OPERAND_COUNT}));
    let [passed, faulted] = compare(&models, &Vec::from_iter(pairs));
    assert!(passed > 15_000 && faulted > 1_000, "{passed}, {faulted}");
}

#[test]
fn random_programs_do_what_cpython_does() {
    let seeds = std::env::var("TERPD_TEST_SEEDS").map_or(500, |seeds| seeds.parse().unwrap());
    let models = Vec::from_iter((0..seeds).map(terpd_random_models::program));
    let [passed, faulted] = compare(&models, &vec![json!({}); 12]);
    assert!(
        passed > faulted && faulted > passed / 20,
        "{passed}, {faulted}"
    );
}

#[test]
fn an_integer_past_the_limit_is_a_fault_before_it_is_computed() {
    let empty = json!({});
    let anything = [&empty; 3];
    assert_eq!(
        verify(&model("n = (1 << 4095) + 2**4094"), anything),
        Ok(())
    );
    for expression in [
        "1 << 4096",
        "1 << 2**64",
        "3 ** 2**62",
        "2**4095 * 2",
        "int('9' * 10**6)",
    ] {
        let failure = verify(&model(&format!("n = {expression}")), anything).unwrap_err();
        assert!(failure.to_string().contains("limit of 4096"), "{failure}");
    }
}

#[test]
fn a_miss_has_exact_values_and_the_released_ones_where_they_fit() {
    let model = model("x = Input(2**64)\ny = Output(2**64)  # format: hex\ny.set_to(x)");
    let miss = |x: u64, y: u64| {
        verify(&model, [&json!({}), &json!({"x": x}), &json!({"y": y})]).unwrap_err()
    };

    let narrow = miss(5, 1 << 40).missed.unwrap();
    assert_eq!((narrow.found, narrow.expected), (Some(5), 1 << 40));

    let wide = miss(u64::MAX, 17);
    assert_eq!(wide.to_string(), "`y` is 0xffffffffffffffff, expected 0x11");
    assert_eq!(wide.missed, None);
    assert_eq!(wide.mismatch.unwrap().found, Value::Int(u64::MAX.into()));
}
