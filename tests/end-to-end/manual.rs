//! Follows the README, the tutorial and the recipes, block by block.
//!
//! | Block | What happens |
//! |---|---|
//! | `LANGUAGE file=NAME` | the file is written; with `diff`, it is changed |
//! | `LANGUAGE from=NAME` | the file must have these lines |
//! | `console` | each `$` line is run, and must print the lines after it |
//! | `text` | the running watch must print this next |
//! | `sh` | nothing: it builds terpd |
//!
//! A line `...` stands for any lines.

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
fn every_command_of_the_readme_prints_what_it_says() {
    follow("README.md", Sandbox::new());
}

#[test]
fn every_command_of_the_tutorial_prints_what_it_says() {
    assert!(follow("docs/tutorial.md", Sandbox::new()).watch.is_some());
}

#[test]
fn every_recipe_is_in_its_model_and_prints_what_it_says() {
    let sandbox = Sandbox::new();
    for file in repository("models/jobs")
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
    {
        if let Ok(contents) = std::fs::read(file.path()) {
            sandbox.write(
                &format!("models/jobs/{}", file.file_name().display()),
                contents,
            );
        }
    }
    follow("docs/recipes.md", sandbox);
}

fn follow(page: &str, sandbox: Sandbox) -> Reader {
    let text = std::fs::read_to_string(repository(page)).unwrap();
    let mut reader = Reader {
        watch: None,
        sandbox,
        folder: ".".into(),
    };
    assert!(text.contains("```console"));
    for block in text.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind.split_once(" file=") {
            Some(("diff", name)) => reader.change(name, body),
            Some((_, name)) => reader.save(name, body),
            None if let Some((_, name)) = kind.split_once(" from=") => {
                let file = reader.sandbox.read(&format!("{}/{name}", reader.folder));
                assert_matches(&file, &format!("...\n{body}..."));
            }
            None if kind == "console" => body.split("$ ").skip(1).for_each(|one| reader.run(one)),
            None if kind == "text" => reader.see(body),
            None if kind == "sh" && page == "README.md" => {}
            None => panic!("nothing checks a `{kind}` block"),
        }
    }
    reader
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
            assert_matches(&printed, expected);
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

#[track_caller]
fn assert_matches(text: &str, pattern: &str) {
    fn matches(lines: &[String], pattern: &[String]) -> bool {
        match pattern {
            [] => lines.is_empty(),
            [any, rest @ ..] if any == "..." => {
                (0..=lines.len()).any(|at| matches(&lines[at..], rest))
            }
            [first, rest @ ..] => lines.first() == Some(first) && matches(&lines[1..], rest),
        }
    }
    let is_same = matches(&lasting_lines(text), &lasting_lines(pattern));
    assert!(is_same, "expected:\n{pattern}\nfound:\n{text}");
}

fn lasting_lines(text: &str) -> Vec<String> {
    text.lines().filter_map(lasting).collect()
}

/// A line without what differs from run to run: times, the winner of a race, and progress.
fn lasting(line: &str) -> Option<String> {
    let is_backend = |word: &str| ["anneal", "enumerate", "sat"].contains(&word);
    let is_unit = |word: &str| ["s", "ms"].contains(&word.trim_end_matches(':'));
    let first = line.split_whitespace().next()?;
    if is_backend(first.trim_end_matches(':')) || line.contains(" s)") || line.contains(" ms)") {
        return None;
    }
    let words: Vec<&str> = line.split(' ').collect();
    let kept = words.iter().enumerate().map(|(at, &word)| {
        let is_time = is_unit(word) || words.get(at + 1).is_some_and(|next| is_unit(next));
        let is_clock = word.len() == 10 && word.starts_with('[') && word.matches(':').count() == 2;
        if is_time || is_clock || is_backend(word) {
            "_"
        } else {
            word
        }
    });
    Some(Vec::from_iter(kept).join(" "))
}
