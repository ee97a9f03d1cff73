//! Compiles emitted C with every warning, and runs it under UBSan.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use terpd_lang::{Array, Kind, Value, Values};

use super::cases::Case;

pub const FLAGS: [&str; 7] = [
    "-std=c99",
    "-pedantic",
    "-Wall",
    "-Wextra",
    "-Werror",
    "-fsanitize=undefined",
    "-fno-sanitize-recover=all",
];

/// What gcc objects to, or else the first disagreement of each case with the verifier.
pub fn mistakes(cases: &[Case], folder: &Path) -> Vec<String> {
    let mut main = String::from("#include <stdio.h>\n");
    let mut calls = String::new();
    for (at, case) in cases.iter().enumerate() {
        std::fs::write(folder.join(format!("case_{at}.c")), harness(at, case)).unwrap();
        _ = writeln!(main, "int case_{at}(void);");
        _ = writeln!(calls, "    printf(\"%d\\n\", case_{at}());");
    }
    std::fs::write(
        folder.join("main.c"),
        format!("{main}int main(void)\n{{\n{calls}}}\n"),
    )
    .unwrap();
    let files = (0..cases.len()).map(|at| format!("case_{at}.c"));
    let built = Command::new("gcc")
        .args(FLAGS)
        .args(["-o", "main", "main.c"])
        .args(files)
        .current_dir(folder)
        .output();
    let built = built.expect("gcc is installed: `make setup` does that");
    let output = match built.status.success() {
        true => Command::new(folder.join("main")).output().unwrap(),
        false => built,
    };
    let (lines, errors) = (
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr),
    );
    let mut mistakes = Vec::new();
    for (at, case) in cases.iter().enumerate() {
        let file = format!("case_{at}.c:");
        let wrong = lines
            .lines()
            .nth(at)
            .and_then(|line| line.parse::<usize>().ok());
        let wrong =
            wrong.map(|run| format!("the verifier has {}", serde_json::json!(case.runs[run])));
        let all = Vec::from_iter(
            errors
                .lines()
                .filter(|line| line.starts_with(&file))
                .map(String::from)
                .chain(wrong),
        );
        if !all.is_empty() {
            mistakes.push(format!("=== {}\n{}\n{}", case.name, case.c, all.join("\n")));
        }
    }
    assert!(
        !mistakes.is_empty() || output.status.success() && lines.lines().count() == cases.len(),
        "{errors}"
    );
    mistakes
}

/// The code, and a function that gives the number of its first wrong run, or -1.
fn harness(number: usize, case: &Case) -> String {
    let mut text = format!(
        "#define run run_{number}\n{}\nint case_{number}(void)\n{{\n",
        case.c
    );
    text += "    static struct run_inputs in;\n    static struct run_outputs out;\n";
    for (at, (inputs, outputs)) in case.runs.iter().enumerate() {
        text += "    memset(&in, 0, sizeof in);\n";
        for (member, value, _) in members(case, "in", inputs) {
            _ = writeln!(text, "    in.{member} = {value};");
        }
        let status = if outputs.is_some() {
            "RUN_OK"
        } else {
            "RUN_FAULT"
        };
        _ = writeln!(text, "    if (run(&in, &out) != {status}) return {at};");
        for (member, value, is_string) in outputs
            .iter()
            .flat_map(|outputs| members(case, "out", outputs))
        {
            _ = match is_string {
                true => writeln!(text, "    if (strcmp(out.{member}, {value})) return {at};"),
                false => writeln!(text, "    if (out.{member} != {value}) return {at};"),
            };
        }
    }
    text + "    return -1;\n}\n"
}

/// Each member of the struct `run_inputs` or `run_outputs` that these values decide, with its
/// constant and whether that is a string.
fn members(case: &Case, side: &str, values: &Values) -> Vec<(String, String, bool)> {
    let declaration = case
        .c
        .split(&format!("struct run_{side}puts {{\n"))
        .nth(1)
        .unwrap();
    let declaration = declaration.split("};\n").next().unwrap();
    let mut members = Vec::new();
    for (name, value) in values.iter() {
        let array = case.arrays.iter().find(|array| array.name == name).unwrap();
        let declares = |text: String| {
            ["[", ";"]
                .iter()
                .any(|next| declaration.contains(&format!("{text}{next}")))
        };
        // A keyword of C has an underscore after it.
        let own = format!(
            "{name}{}",
            if declares(format!("{name}_")) {
                "_"
            } else {
                ""
            }
        );
        let is_string = declares(format!("*{own}"));
        let has_flags = declaration.contains(&format!(" {name}_is_set"));
        Member {
            array,
            own,
            is_string,
            has_flags,
        }
        .add(value, &mut Vec::new(), &mut members);
    }
    members
}

struct Member<'a> {
    array: &'a Array,
    own: String,
    is_string: bool,
    has_flags: bool,
}

impl Member<'_> {
    fn add(
        &self,
        value: &Value,
        index: &mut Vec<usize>,
        members: &mut Vec<(String, String, bool)>,
    ) {
        let (name, depth) = (&self.array.name, index.len());
        let at = String::from_iter(index.iter().map(|at| format!("[{at}]")));
        let is_flagged = depth == self.array.ragged.iter().take_while(|&&it| !it).count();
        // Without flags, an output that is not set is a mistake that gcc reports.
        if is_flagged
            && (self.has_flags || *value == Value::Unset && self.array.kind != Kind::Input)
        {
            members.push((
                format!("{name}_is_set{at}"),
                u8::from(*value != Value::Unset).to_string(),
                false,
            ));
        }
        let constant = match value {
            Value::List(items) => {
                if self.array.ragged[depth] {
                    members.push((
                        format!("{name}_{}length{at}", "row_".repeat(depth)),
                        items.len().to_string(),
                        false,
                    ));
                }
                for (position, item) in items.iter().enumerate() {
                    index.push(position);
                    self.add(item, index, members);
                    index.pop();
                }
                return;
            }
            Value::Int(number) if *number > i64::MAX.into() => format!("{number}u"),
            Value::Int(number) if *number < 0 => format!("({} - 1)", number + 1),
            Value::Int(number) => number.to_string(),
            Value::Text(text) if self.is_string => format!(
                "\"{}\"",
                String::from_iter(text.bytes().map(|it| format!("\\{it:03o}")))
            ),
            Value::Text(text) => text.as_bytes()[0].to_string(),
            _ => return,
        };
        members.push((format!("{}{at}", self.own), constant, self.is_string));
    }
}
