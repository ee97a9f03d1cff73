//! Drops unused operations and orders the rest so that few values are held at once: a value with
//! one use is computed just before that use, and one whose operands lie far back joins them there.

use super::builder::Builder;
use super::{Op, Tape, Value};

/// The values with which runs leave a loop early are merged after it, all steps at once.
const FAR: usize = 512;

pub fn finish(builder: Builder, results: &[Value], first_result: usize) -> Tape {
    let Builder {
        ops: unordered,
        tables,
        ..
    } = builder;
    let mut uses = vec![0; unordered.len()];
    results.iter().for_each(|result| uses[result.index()] += 2);
    for (at, op) in unordered.iter().enumerate().rev() {
        if uses[at] > 0 {
            op.operands().for_each(|operand| uses[operand.index()] += 1);
        }
    }

    let mut ops = Vec::with_capacity(unordered.len());
    let mut places: Vec<Option<Value>> = vec![None; unordered.len()];
    let mut pending = Vec::new();
    // Comparisons wait for their first use too, since there are few registers for masks.
    let times = times(&unordered);
    let leads = |&at: &usize| {
        uses[at] > usize::from(times[at] == at) && !matches!(unordered[at], Op::Compare(..))
    };
    let mut leads = Vec::from_iter((0..unordered.len()).filter(leads));
    leads.sort_by_key(|&at| times[at]);
    for lead in leads {
        pending.extend(places[lead].is_none().then_some(lead));
        while let Some(&at) = pending.last() {
            let mut op = unordered[at];
            // For the same reason a mask comes after the other operands.
            if let Some(operand) = op
                .operands()
                .filter(|operand| places[operand.index()].is_none())
                .min_by_key(|operand| unordered[operand.index()].is_mask())
            {
                pending.push(operand.index());
                continue;
            }
            for operand in op.operands_mut().into_iter().flatten() {
                *operand = places[operand.index()].unwrap_or(*operand);
            }
            places[at] = Some(Value(ops.len() as u32));
            ops.push(op);
            pending.pop();
        }
    }
    let results = results
        .iter()
        .filter_map(|result| places[result.index()])
        .collect();
    Tape {
        ops,
        tables,
        results,
        first_result,
    }
}

/// For each operation, the position at which it is due.
fn times(ops: &[Op]) -> Vec<usize> {
    let mut times: Vec<usize> = Vec::with_capacity(ops.len());
    for (at, op) in ops.iter().enumerate() {
        let computed = op
            .operands()
            .filter(|o| ops[o.index()].operands().next().is_some());
        let latest = computed.map(|operand| times[operand.index()]).max();
        times.push(latest.filter(|latest| at - latest > FAR).unwrap_or(at));
    }
    times
}
