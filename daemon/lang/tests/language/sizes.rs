//! Plain Python costs what a model written with Vars does, and words cost by their width.

use terpd_lang::Task;
use terpd_plugin_api::WordOp;
use terpd_test_tasks::task;

fn nodes(task: &Task) -> usize {
    task.words().words().unwrap().nodes.len()
}

/// The nodes of a model that takes its size from `N`.
fn nodes_at(model: &str, n: u32) -> usize {
    nodes(&task(&format!("N = {n}\n{model}"), "[]"))
}

#[test]
fn a_register_machine_in_plain_python_is_as_small_as_one_with_vars() {
    let data = r#"[{"hypers": {"maxInt": 8, "numRegisters": 3, "numLines": 6, "numSteps": 30},
        "instances": [{"initial_memory": [0, 0, 0, 0, 0, 0, 0, 0], "final_is_halted": 1}]}]"#;
    let plain = nodes(&task(
        include_str!("../../../../bench/plain/assembly.py"),
        data,
    ));
    let by_hand = nodes(&task(
        include_str!("../../../../models/assembly/assembly.py"),
        data,
    ));
    assert!(10 * plain <= 11 * by_hand, "{plain}, {by_hand}");
}

#[test]
fn size_grows_with_the_steps_and_not_with_the_paths() {
    for body in [
        "if p[t] == 0: break\nif p[t] == 1: continue\nstate[p[t] % 2] = (sum(state) + 1) % 5",
        "state = state[::-1] if p[t] else [(v + 1) % 5 for v in state]",
        "other = state if p[t] > 1 else spare\nother[0] = (other[1] + p[t]) % 5\nstate.reverse()",
        "state[0] = step(p[t], state)",
    ] {
        let model = format!(
            "p = Param(4)[N]\nstate, spare = [0, 1], [2, 3]\n\
             def step(op, pair):\n    for k in range(3):\n        if op == k:\n            \
             return (pair[k % 2] + k) % 5\n    return 0\n\
             for t in range(N):\n    {}\nassert state[0] == 1",
            body.replace('\n', "\n    ")
        );
        let [short, long] = [20, 80].map(|steps| nodes_at(&model, steps));
        assert!(short > 20 && long < 5 * short, "{short}, {long}: {body}");
    }
}

#[test]
fn sets_and_dictionaries_that_are_filled_from_the_last_stay_small() {
    for step in [
        "now = {b for a in now for b in range(3) if p[t][a][b]}",
        "now = {(a + p[t][a][b] + b) % 3 for a in now for b in range(2)}",
        "now = {(a + p[t][a][b] + b) % 3: t for a in sorted(now) for b in range(2)}",
    ] {
        let model = format!(
            "p = Param(2)[N, 3, 3]\nnow = {{0}}\nfor t in range(N):\n    {step}\nassert 2 in now"
        );
        let [short, long] = [10, 40].map(|steps| nodes_at(&model, steps));
        assert!(short > 20 && long < 6 * short, "{short}, {long}: {step}");
    }
}

#[test]
fn a_product_that_is_cut_to_a_word_is_one_multiply_of_that_width() {
    for bits in [12, 32, 64] {
        let model = format!("a = Param(2**{bits})[2]\nassert a[0] * a[1] % 2**{bits} == 77");
        let task = task(&model, "[]");
        let widths = task
            .words()
            .words()
            .unwrap()
            .nodes
            .iter()
            .filter_map(|node| match node.op {
                WordOp::Apply(terpd_plugin_api::Operator::Multiply, width, _) => Some(width),
                _ => None,
            });
        assert_eq!(Vec::from_iter(widths), [bits]);
    }
}

#[test]
fn a_function_that_was_a_table_on_a_byte_is_none_on_a_wider_word() {
    let model = "def turned(word, width):\n    \
        return sum((word >> i & 1) << (width - 1 - i) for i in range(width))\n\
        a, b, c = Param(256), Param(2**16), Param(2**16)\n\
        assert turned(a, 8) == 5 and turned(b ^ c, 16) == 5";
    let task = task(model, "[]");
    let tables = &task.words().words().unwrap().tables;
    assert!(tables.iter().all(|table| table.values.len() <= 256));
}
