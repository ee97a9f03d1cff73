//! Finds, lane by lane, the params that a run's outputs depend on.
//!
//! Most of a random program is dead code. Changing only dead cells costs a whole evaluation and
//! tells nothing, so the search wants to know which cells are live.

use terpd_plugin_api::{NodeId, WordOp as Kind};

use super::Value;
use super::builder::Condition;
use super::translate::Translator;
use super::translate::select::group;

impl Translator<'_> {
    /// Walks back from the outputs: a select needs its key, and the case that the key picks.
    pub fn liveness(&mut self) -> Vec<Value> {
        let words = &self.template.words;
        let mut needed = vec![Condition::Always(false); words.nodes.len()];
        words
            .outputs
            .iter()
            .for_each(|output| needed[output.index()] = Condition::Always(true));
        let mut matters: Vec<bool> = Vec::with_capacity(words.nodes.len());
        for node in &words.nodes {
            matters.push(
                matches!(node.op, Kind::Param(_))
                    || node.op.operands().any(|operand| matters[operand.index()]),
            );
        }

        let [no, yes] = [0, u8::MAX].map(|flag| self.builder.splat(flag));
        let mut results = vec![no; self.template.params.len()];
        for (at, node) in words.nodes.iter().enumerate().rev() {
            let here = needed[at];
            let mut need = |this: &mut Self, operand: NodeId, condition| {
                needed[operand.index()] = this.builder.or(needed[operand.index()], condition);
            };
            match (&node.op, self.template.slot(NodeId(at as u32))) {
                (Kind::Param(_), Some(slot)) => results[slot] = self.builder.blend(here, no, yes),
                (Kind::Select(key, cases), _) if !self.is_packed(*key) => {
                    need(self, *key, here);
                    let (root, cases) = self.by_root(*key, cases);
                    for (case, keys) in group(&cases)
                        .into_iter()
                        .filter(|(case, _)| matters[case.index()])
                    {
                        let picked = self.is_in(root, keys);
                        let both = self.builder.and(here, picked);
                        need(self, case, both);
                    }
                }
                _ => node
                    .op
                    .operands()
                    .for_each(|operand| need(self, operand, here)),
            }
        }
        results
    }
}
