//! `commands.json` has a command for every flag of the first release's manual, with its exit status
//! and its JSON. Between them they show every field. Each must still be there, with its value.

use serde_json::Value;

use super::{read_json, sandbox};
use crate::sandbox::assert_has;
use crate::watcher::Watcher;

/// Measurements and words for people. Under these keys only the types must stay.
const FREE: [&str; 9] = [
    "detail",
    "help",
    "message",
    "peak_memory_mb",
    "reason",
    "seconds",
    "sum_of_medians",
    "summary",
    "version",
];

/// What was recorded under a key of `free` is one answer of several.
struct Comparison<'a> {
    free: Vec<&'a str>,
}

impl Comparison<'_> {
    fn new(case: &Value) -> Comparison<'_> {
        let own = case["free"].as_array().into_iter().flatten();
        let free = own.filter_map(Value::as_str).chain(FREE).collect();
        Comparison { free }
    }

    /// Fails with the place where `new` is not `old` with more fields.
    fn extends(&self, new: &Value, old: &Value, is_exact: bool) -> Result<(), String> {
        match (new, old) {
            (Value::Object(new), Value::Object(old)) => old.iter().try_for_each(|(key, old)| {
                let new = new.get(key).ok_or(format!(".{key} is gone"))?;
                let is_exact = is_exact && !self.free.contains(&key.as_str());
                self.extends(new, old, is_exact)
                    .map_err(|fault| format!(".{key}{fault}"))
            }),
            // There may be further backends and options.
            (Value::Array(new), Value::Array(old))
                if old.iter().any(|old| old["name"].is_string()) =>
            {
                old.iter().try_for_each(|old| {
                    let name = &old["name"];
                    let new = new.iter().find(|new| new["name"] == *name);
                    let new = new.ok_or(format!("[{name}] is gone"))?;
                    self.extends(new, old, is_exact)
                        .map_err(|fault| format!("[{name}]{fault}"))
                })
            }
            (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
                let mut pairs = new.iter().zip(old);
                pairs.try_for_each(|(new, old)| self.extends(new, old, is_exact))
            }
            (Value::Number(_), Value::Number(_)) | (Value::String(_), Value::String(_))
                if !is_exact =>
            {
                Ok(())
            }
            _ if new == old => Ok(()),
            _ => Err(format!(" was {old}, and is {new}")),
        }
    }

    #[track_caller]
    fn assert(&self, what: &str, new: &Value, old: &Value) {
        if let Err(fault) = self.extends(new, old, true) {
            panic!("{what}: {fault}\n{new}");
        }
    }
}

#[test]
fn every_command_keeps_its_flags_its_exit_status_and_its_fields() {
    let sandbox = sandbox();
    for case in read_json("commands.json").as_array().unwrap() {
        let words = case["command"].as_str().unwrap();
        let run = sandbox.run(words);
        assert_eq!(
            run.code.map(i64::from),
            case["exit"].as_i64(),
            "{words}: {run:?}"
        );
        match case["prints"].as_str() {
            Some(text) => assert_has(&run.stdout, text),
            None => Comparison::new(case).assert(words, &run.json(), &case["json"]),
        }
    }
}

#[test]
fn a_watch_keeps_its_flags_and_its_events() {
    let (sandbox, case) = (sandbox(), read_json("watch.json"));
    let watcher = Watcher::start(&sandbox, case["flags"].as_str().unwrap());
    let [started, changed, removed] = [0, 1, 2].map(|at| &case["events"][at]);
    let hear = |old: &Value| {
        let new = watcher.event(
            old["event"].as_str().unwrap(),
            old["task"].as_str().unwrap(),
        );
        Comparison::new(&case).assert("watch", &new, old);
    };
    hear(started);
    watcher.event("result", "deep/line_three");
    sandbox.write("draft", r#"[{"x": 1, "y": 4}]"#);
    sandbox.rename("draft", "w/deep/line_three_data.json");
    hear(changed);
    std::fs::remove_file(sandbox.path("w/deep/line_three_data.json")).unwrap();
    hear(removed);
}

#[test]
fn a_lost_field_or_a_changed_value_or_type_is_noticed() {
    let parse = |text| serde_json::from_str::<Value>(text).unwrap();
    let old = parse(r#"{"params": {"p": [1]}, "seconds": {"total": 1}}"#);
    for (new, is_kept) in [
        (
            r#"{"params": {"p": [1]}, "seconds": {"total": 2}, "more": 0}"#,
            true,
        ),
        (r#"{"params": {"p": [2]}, "seconds": {"total": 1}}"#, false),
        (
            r#"{"params": {"p": [1]}, "seconds": {"total": "1"}}"#,
            false,
        ),
        (r#"{"params": {"p": [1]}, "seconds": {}}"#, false),
    ] {
        let verdict = Comparison::new(&old).extends(&parse(new), &old, true);
        assert_eq!(verdict.is_ok(), is_kept, "{new}");
    }
}
