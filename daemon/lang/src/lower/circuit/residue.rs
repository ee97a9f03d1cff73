//! Takes the remainder of a select case by case.
//!
//! An interpreter is often written as `results[name] % size`. As it stands, that selects among
//! sums and differences with up to three times as many values as a register has.

use terpd_plugin_api::{NodeId, Op, Table};

use super::group::Short;
use super::number::{DEAD, Number};
use super::{Circuit, NARROW};

impl Circuit {
    /// The same number, if it is a remainder that has just been taken.
    pub(super) fn reduce_cases(&mut self, remainder: Number) -> Number {
        let Number::Varying(node, Some(entries)) = &remainder else {
            return remainder;
        };
        let Op::Select(key, cases) = self.builder.graph().node(*node).op.clone() else {
            return remainder;
        };
        let live = || entries.iter().copied().filter(|&entry| entry != DEAD);
        let most = i64::from(NARROW).min(entries.len() as i64 * 2 / 3);
        if !live().all(|entry| (0..most).contains(&entry)) {
            return remainder;
        }
        let values = Short::from_iter(entries.iter().map(|&entry| entry.max(0) as u32));
        let cases = Short::from_iter(cases.iter().map(|&case| self.mapped(case, &values)));
        Number::Varying(self.builder.select(key, &cases), None)
    }

    /// `values[node]`, as one look-up if `node` is one.
    fn mapped(&mut self, node: NodeId, values: &[u32]) -> NodeId {
        let graph = self.builder.graph();
        let Op::Table(table, arguments) = graph.node(node).op.clone() else {
            let size = self.size(node) as usize;
            return self.tables.map(&mut self.builder, node, &values[..size]);
        };
        let inner = &graph.tables[table.index()];
        self.budget.steps += inner.values.len() as u64;
        let results = Vec::from_iter(inner.values.iter().map(|&at| values[at as usize]));
        let table = self.builder.table(Table::new(inner.shape.clone(), results));
        self.builder.look_up(table, &arguments)
    }
}
