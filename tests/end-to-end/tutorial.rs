//! Follows `docs/tutorial.md`, block by block.
//!
//! | Block | What happens |
//! |---|---|
//! | `LANGUAGE file=NAME` | the file is written; with `diff`, it is changed |
//! | `console` | each `$` line is run, and must print the lines after it |
//! | `text` | the running watch must print this next |

use std::io::{BufRead, BufReader};
use std::process::Command;
use std::sync::mpsc::{self, Receiver};

use crate::sandbox::{PATIENCE, Running, Sandbox, repository};

struct Reader {
    watch: Option<(Running, Receiver<String>)>,
    sandbox: Sandbox,
    folder: String,
}

#[test]
fn every_command_of_the_tutorial_prints_what_it_says() {
    let tutorial = std::fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let mut reader = Reader {
        watch: None,
        sandbox: Sandbox::new(),
        folder: ".".into(),
    };
    for block in tutorial.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind.split_once(" file=") {
            Some(("diff", name)) => reader.change(name, body),
            Some((_, name)) => reader.save(name, body),
            None if kind == "console" => body.split("$ ").skip(1).for_each(|one| reader.run(one)),
            None if kind == "text" => reader.see(body),
            None => panic!("nothing checks a `{kind}` block"),
        }
    }
    assert!(reader.watch.is_some());
}

impl Reader {
    fn save(&self, name: &str, text: &str) {
        self.sandbox.write("pending", text);
        self.sandbox
            .rename("pending", &format!("{}/{name}", self.folder));
    }

    fn change(&self, name: &str, diff: &str) {
        let side = |other: char| -> String {
            let lines = diff
                .split_inclusive('\n')
                .filter(|line| !line.starts_with(other));
            lines
                .map(|line| line.strip_prefix([' ', '+', '-']).unwrap_or(line))
                .collect()
        };
        let (old, text) = (
            side('+'),
            self.sandbox.read(&format!("{}/{name}", self.folder)),
        );
        assert_eq!(text.matches(&old).count(), 1, "{old}");
        self.save(name, &text.replace(&old, &side('-')));
    }

    fn run(&mut self, step: &str) {
        let (line, expected) = step.split_once('\n').unwrap();
        if let Some(folder) = line.strip_prefix("cd ") {
            return self.folder = folder.into();
        }
        let path = format!("{}:/usr/bin:/bin", self.sandbox.path("bin").display());
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1; exec {line}")])
            .env("PATH", path);
        shell
            .env_remove("TERPD_PLUGIN_PATH")
            .current_dir(self.sandbox.path(&self.folder));
        if line.starts_with("terpd watch") {
            let mut child = shell.stdout(std::process::Stdio::piped()).spawn().unwrap();
            let printed = BufReader::new(child.stdout.take().unwrap()).lines();
            let (sender, lines) = mpsc::channel();
            std::thread::spawn(move || {
                printed
                    .map_while(Result::ok)
                    .try_for_each(|one| sender.send(one))
            });
            self.watch = Some((Running(Some(child)), lines));
            self.see(expected);
        } else {
            let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
            assert_eq!(lasting_lines(&printed), lasting_lines(expected), "{line}");
        }
    }

    fn see(&self, expected: &str) {
        let (_, lines) = self.watch.as_ref().unwrap();
        let printed = std::iter::from_fn(|| lines.recv_timeout(PATIENCE).ok());
        let mut printed = printed.filter_map(|line| lasting(&line));
        for line in lasting_lines(expected) {
            assert_eq!(printed.next(), Some(line), "in:\n{expected}");
        }
    }
}

fn lasting_lines(text: &str) -> Vec<String> {
    text.lines().filter_map(lasting).collect()
}

/// A line without what differs from run to run: times, the winner of a race, and progress.
fn lasting(line: &str) -> Option<String> {
    let is_backend = |word: &str| ["anneal", "enumerate", "sat"].contains(&word);
    let is_unit = |word: &str| ["s", "ms"].contains(&word.trim_end_matches(':'));
    let first = line.split_whitespace().next()?;
    if is_backend(first) || line.contains(" s)") || line.contains(" ms)") {
        return None;
    }
    let words: Vec<&str> = line.split(' ').collect();
    let kept = words.iter().enumerate().map(|(at, &word)| {
        let is_time = is_unit(word) || words.get(at + 1).is_some_and(|next| is_unit(next));
        if is_time || is_backend(word) {
            "_"
        } else {
            word
        }
    });
    Some(Vec::from_iter(kept).join(" "))
}
