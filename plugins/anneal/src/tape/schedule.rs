//! Drops unused operations and orders the rest so that few values are held at once: a value with
//! one use is computed just before that use.

use super::builder::Builder;
use super::{Op, Tape, Value};

pub fn finish(builder: Builder, results: &[Value], first_result: usize) -> Tape {
    let Builder {
        ops: unordered,
        tables,
        ..
    } = builder;
    let mut uses = vec![0u32; unordered.len()];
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
    let leads = |&at: &usize| uses[at] > 1 && !matches!(unordered[at], Op::Compare(..));
    for lead in (0..unordered.len()).filter(leads) {
        pending.push(lead);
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
