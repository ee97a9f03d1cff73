//! Any SMT-LIB 2 solver, over its standard input and output.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::thread;

use terpd_bridge::{CommandLine, Halt, Monitor, Order, Process, Synthesiser, failure, supervise};
use terpd_plugin_api::{Error, Example, Program};

use crate::script::Script;

pub(crate) struct Piped<'a> {
    name: String,
    process: Process,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    script: Script<'a>,
    /// Commands that go with the next question.
    unsent: String,
    monitor: &'a Monitor<'a>,
}

impl<'a> Piped<'a> {
    pub(crate) fn start(
        line: &CommandLine,
        script: Script<'a>,
        monitor: &'a Monitor<'a>,
    ) -> Result<Self, Halt> {
        let mut process = Process::start(|folder| {
            let mut command = line.command();
            if !line.has_arguments() {
                command.args(interactive_flags(line.name()));
            }
            command.stdin(Stdio::piped()).stdout(Stdio::piped());
            command.stderr(File::create(folder.join("stderr"))?);
            Ok(command)
        })?;
        let pipes = process.child.stdin.take().zip(process.child.stdout.take());
        let (input, output) = pipes.ok_or_else(|| Error::failed("the solver has no pipes"))?;
        Ok(Self {
            name: line.name().into(),
            process,
            input,
            output: BufReader::new(output),
            unsent: script.preamble() + &script.params(),
            script,
            monitor,
        })
    }

    fn ask(&mut self, question: &str) -> Result<String, Halt> {
        let text = std::mem::take(&mut self.unsent) + question;
        let mut ending = None;
        // A solver may answer every command, so its output is read while its input is written.
        let converse = || {
            thread::scope(|scope| {
                scope.spawn(|| self.input.write_all(text.as_bytes()));
                let answer = read_answer(&mut self.output);
                if !answer.as_deref().is_ok_and(is_expected) {
                    ending = self.process.ending();
                    self.process.controller()(Order::Stop);
                }
                answer
            })
        };
        let answer = supervise(self.monitor, self.process.controller(), converse)?;
        self.monitor.checkpoint()?;
        if is_expected(&answer) {
            return Ok(answer);
        }
        let stderr = fs::read(self.process.folder().join("stderr")).unwrap_or_default();
        let stderr = String::from_utf8_lossy(&stderr);
        let mut lines = answer.lines().chain(stderr.lines());
        Err(failure(
            &self.name,
            ending,
            lines.find(|line| !line.trim().is_empty()),
        ))
    }

    fn program(&mut self) -> Result<Program, Halt> {
        if self.script.cells.is_empty() {
            return Ok(Program::default());
        }
        let answer = self.ask(&self.script.request_values())?;
        let values = parse_values(&answer).filter(|v| v.len() == self.script.cells.len());
        values
            .map(Program)
            .ok_or_else(|| failure(&self.name, None, Some(&answer)))
    }
}

impl Synthesiser for Piped<'_> {
    fn require(&mut self, example: &Example) -> Result<(), Halt> {
        self.unsent += &self.script.require(example)?.into_text();
        Ok(())
    }

    fn exclude(&mut self, program: &Program) -> Result<(), Halt> {
        self.unsent += &self.script.exclude(program);
        Ok(())
    }

    fn propose(&mut self) -> Result<Option<Program>, Halt> {
        match self.ask("(check-sat)\n")?.as_str() {
            "sat" => self.program().map(Some),
            "unsat" => Ok(None),
            _ => Err(Halt::GaveUp(format!("{} could not decide", self.name))),
        }
    }
}

/// What well-known solvers need in order to answer several questions from their standard input.
fn interactive_flags(solver: &str) -> &'static [&'static str] {
    match solver {
        "z3" => &["-in"],
        "cvc4" | "cvc5" => &["--incremental", "--lang=smt2"],
        "yices-smt2" => &["--incremental"],
        _ => &[],
    }
}

/// Whether this is a verdict or a list of values, rather than a complaint.
fn is_expected(answer: &str) -> bool {
    let opens_list = |rest: &str| rest.trim_start().starts_with('(');
    matches!(answer, "sat" | "unsat" | "unknown" | "timeout" | "memout")
        || answer.strip_prefix('(').is_some_and(opens_list)
}

/// The next expression other than an acknowledgement. It is empty if the output ends first.
fn read_answer(output: &mut impl BufRead) -> io::Result<String> {
    let mut answer = String::new();
    let mut depth = 0;
    for line in output.split(b'\n') {
        let line = line?;
        let line = String::from_utf8_lossy(&line);
        let line = line.trim();
        if matches!(line, "" | "success") || line.starts_with(';') {
            continue;
        }
        answer = answer + line + " ";
        depth += line.matches('(').count() as isize - line.matches(')').count() as isize;
        if depth <= 0 || line.starts_with("(error") {
            return Ok(answer.trim_end().into());
        }
    }
    Ok(String::new())
}

/// The values in `((name value) ...)`, each a numeral, `#b101`, `#x5` or `(_ bv5 3)`.
fn parse_values(answer: &str) -> Option<Vec<u32>> {
    let mut words = answer.split(['(', ')', ' ']).filter(|w| !w.is_empty());
    let mut values = Vec::new();
    while let Some(_name) = words.next() {
        let word = words.next()?;
        let value = if word == "_" {
            let (value, _width) = (words.next()?, words.next()?);
            value.strip_prefix("bv")?.parse()
        } else if let Some(digits) = word.strip_prefix("#b") {
            u32::from_str_radix(digits, 2)
        } else if let Some(digits) = word.strip_prefix("#x") {
            u32::from_str_radix(digits, 16)
        } else {
            word.parse()
        };
        values.push(value.ok()?);
    }
    Some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_in_every_notation() {
        let mut output = "success\n((a 12)\n (b #b101) (c #x1f)\n (d (_ bv9 4)))\nsat\n".as_bytes();
        let answer = read_answer(&mut output).unwrap();
        assert_eq!(parse_values(&answer), Some(vec![12, 5, 31, 9]));
        assert_eq!(read_answer(&mut output).unwrap(), "sat");
    }
}
