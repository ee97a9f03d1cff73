//! Finds the loop in a tape. A model's steps are unrolled, but a processor runs code that fits its
//! first cache much faster than code that it must fetch all the time.

use std::ops::Range;

use super::{Op, Tape, Value};

const PERIODS: Range<usize> = 16..4096;
const FEWEST_TURNS: usize = 6;

/// A stretch of a tape that does the same again and again. Each turn reads only its own values,
/// those of the turn before, and those that are the same for all.
pub struct Repetition {
    /// The operations of the first turn.
    pub body: Range<usize>,
    pub turns: usize,
    /// The values of the first turn that the second reads. Only their likes are read after the last.
    pub carried: Vec<Value>,
}

impl Repetition {
    /// The one around the middle of the tape, if there is one.
    pub fn find(tape: &Tape) -> Option<Self> {
        let middle = tape.ops.len() / 2;
        let periods = PERIODS.take_while(|period| period * FEWEST_TURNS <= tape.ops.len());
        periods.into_iter().find_map(|period| {
            let repeats = |at: &usize| repeats(tape, *at, period);
            let end = middle
                + (middle..tape.ops.len() - period)
                    .take_while(repeats)
                    .count();
            if end < middle + period {
                return None;
            }
            let start = middle - (period..middle).rev().take_while(repeats).count();
            // The turns at the ends may share values with what lies outside, and then stay as they are.
            (0..5).find_map(|spared| {
                let turns = ((end - start) / period).saturating_sub(2 * spared);
                let first = start + spared * period;
                (turns >= FEWEST_TURNS)
                    .then(|| Self::checked(tape, first..first + period, turns))?
            })
        })
    }

    pub fn end(&self) -> usize {
        self.body.start + self.turns * self.body.len()
    }

    fn checked(tape: &Tape, body: Range<usize>, turns: usize) -> Option<Self> {
        let period = body.len();
        let (mut carried, mut fixed) = (Vec::new(), Vec::new());
        for at in body.clone() {
            for (first, second) in tape.ops[at]
                .operands()
                .zip(tape.ops[at + period].operands())
            {
                match first.index() {
                    _ if first == second => fixed.push(first),
                    at if at >= body.start => {}
                    at if at + period >= body.start => carried.push(second),
                    _ => return None,
                }
            }
        }
        carried.sort_unstable();
        carried.dedup();
        let found = Self {
            body,
            turns,
            carried,
        };
        // The place of a carried value is written over, so nothing else may read what it held at first.
        let is_carried = |value: Value, turn: usize| {
            let like = (value.index() + period).checked_sub(turn * period);
            like.is_some_and(|like| found.carried.binary_search(&Value(like as u32)).is_ok())
        };
        let lasts = |value: Value| value.index() < found.body.start && !is_carried(value, 0);
        let is_alike = (found.body.start + period..found.end() - period).all(|at| {
            let [a, b, c] = [at - period, at, at + period].map(|at| tape.ops[at].operands());
            a.zip(b).zip(c).all(|((a, b), c)| b.0 - a.0 == c.0 - b.0)
        });
        let read_later = tape.ops[found.end()..].iter().flat_map(|op| op.operands());
        let is_kept =
            |value: Value| value.index() >= found.end() || lasts(value) || is_carried(value, turns);
        let is_outside =
            |result: &Value| !(found.body.start..found.end()).contains(&result.index());
        let is_sound = is_alike
            && fixed.into_iter().all(lasts)
            && read_later.into_iter().all(is_kept)
            && tape.results.iter().all(is_outside);
        is_sound.then_some(found)
    }
}

/// Whether the operation a period later is the same, on the same values or those a period later.
fn repeats(tape: &Tape, at: usize, period: usize) -> bool {
    let (mut first, second) = (tape.ops[at], tape.ops[at + period]);
    for (operand, later) in first
        .operands_mut()
        .into_iter()
        .flatten()
        .zip(second.operands())
    {
        if operand.index() + period == later.index() {
            *operand = later;
        }
    }
    first == second && !matches!(first, Op::Load(_) | Op::Splat(_) | Op::Table(_))
}
