//! How a program does on each example of a batch, as one letter each.

use std::time::{Duration, Instant};

use terpd_engine::{Report, Task, Values};
use terpd_lang::Ending;

/// The verifier runs this long for one request, and the page asks again for the rest. So the work
/// ends when the page turns to something else.
const SLICE: Duration = Duration::from_millis(50);
const MOST_MARKS: usize = 1 << 18;

const PASSED: char = 'p';
const FAILED: char = 'f';
const OUTLIER: char = 'o';
const SKIPPED: char = 's';
const CONFLICTING: char = 'c';
const NOT_RUN: char = 'n';

/// The marks of some examples, starting at `from`.
pub fn marks(
    report: &Report,
    task: &Task,
    params: Option<&Values>,
    batch: usize,
    from: usize,
) -> Option<String> {
    let own = task.batches().get(batch)?;
    let count = own.examples().len();
    let mut scores = report.batches.iter().filter(|_| report.values.is_some());
    let all_pass = scores.any(|score| score.name == own.name() && score.passed == count);
    let core = report.core.as_ref().map(|it| &it.examples);
    let outliers = report.outliers.as_ref().map(|it| &it.examples);
    let is_among = |listed: Option<&Vec<usize>>, example| {
        batch == 0 && listed.is_some_and(|all| all.binary_search(&example).is_ok())
    };
    let mark = |example| match params {
        _ if all_pass => PASSED,
        _ if is_among(core, example) => CONFLICTING,
        None => NOT_RUN,
        Some(params) => match task.ending(params, batch, example) {
            Ok(Ending::Excused) => SKIPPED,
            Ok(_) => PASSED,
            Err(_) if is_among(outliers, example) => OUTLIER,
            Err(_) => FAILED,
        },
    };
    let began = Instant::now();
    let examples = (from..count).take(MOST_MARKS);
    let in_time = examples.take_while(|&at| at == from || began.elapsed() < SLICE);
    Some(in_time.map(mark).collect())
}
