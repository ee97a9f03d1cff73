//! Asks for a cheaper program than the best until there is none.
//!
//! One step at a time would take for ever on a wide cost, so after a few successes the bound goes
//! down by strides that double, and never by more than half of what is still open.

use std::time::Duration;

use super::hunt::Hunt;
use super::terms::{Ranks, Terms};
use super::{Outcome, Quest};
use crate::report::result::Stopped;

/// So many successes in a row take single steps.
const SINGLE_STEPS: u32 = 2;

/// A bound that is more than a step down gets this long, and a fraction of the time so far.
const PATIENCE: (Duration, u32) = (Duration::from_millis(200), 8);

/// Succeeds once it is proved that the best is the cheapest.
pub(super) fn lessen(quest: &mut Quest) -> Result<(), Stopped> {
    let mut hunt = None;
    let ended = descend(quest, &mut hunt);
    if let Some(hunt) = hunt {
        hunt.end(quest);
    }
    ended
}

fn descend<'a>(quest: &mut Quest<'a>, open: &mut Option<Hunt<'a>>) -> Result<(), Stopped> {
    let clock = &quest.context.clock;
    // Ranks below `too_hard` have stayed undecided, and are reached only by single steps.
    let (began, mut successes, mut too_hard) = (clock.elapsed(), 0_u32, 0);
    while let Some(best) = &quest.best
        && let Some(rank) = best.rank.filter(|&rank| rank > quest.lessons.least_rank)
    {
        let room = rank.saturating_sub(quest.lessons.least_rank.max(too_hard));
        let stride = 1_u64 << successes.saturating_sub(SINGLE_STEPS).min(63);
        let most = rank - stride.min(room.div_ceil(2)).max(1);
        let terms = Terms {
            ranks: Ranks::AtMost(most),
            ..quest.on_all_rows(best.outliers.len())
        };
        let start = terms.start(&best.program, &best.outliers);
        if let Some(outdated) = open.take_if(|hunt| hunt.terms.slack != terms.slack) {
            outdated.end(quest);
        }
        let hunt = open.get_or_insert_with(|| Hunt::new(terms, Some(start)));
        hunt.tighten(quest, most);

        let is_bold = most + 1 < rank;
        let patience = match is_bold {
            true => PATIENCE.0 + clock.elapsed().saturating_sub(began) / PATIENCE.1,
            false => Duration::MAX,
        };
        match clock.for_a_while(patience, || hunt.settle(quest, usize::MAX)) {
            Outcome::Found(fit) => {
                quest.accept(*fit);
                successes += 1;
                continue;
            }
            Outcome::Impossible(_) => {
                quest.lessons.least_rank = most + 1;
                quest.announce(false);
            }
            Outcome::Undecided(_) if is_bold && clock.stopped().is_none() => {
                (successes, too_hard) = (0, most + 1);
            }
            Outcome::Undecided(stopped) => return Err(stopped),
        }
        // A bound cannot be loosened.
        open.take().into_iter().for_each(|hunt| hunt.end(quest));
    }
    Ok(())
}
