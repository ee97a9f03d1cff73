//! The values that a node can have at all, which are often fewer than its size allows.
//!
//! A `while` on cells ends once no run can pass its test. To see that, it takes knowing that a
//! counter which has been raised three times is not below 3, whichever paths were merged meanwhile.

use terpd_plugin_api::{NodeId, Op};

use super::Circuit;
use super::number::{DEAD, Entries};

/// A bit for each value. Values beyond those bits all count as possible.
type Image = u128;

#[derive(Default)]
pub struct Images {
    /// Whether a loop is running that needs them. Elsewhere they would not repay their cost.
    pub are_wanted: bool,
    of_nodes: Vec<Image>,
    of_tables: Vec<Image>,
}

fn only(value: u32) -> Image {
    Image::checked_shl(1, value).unwrap_or(0)
}

impl Circuit {
    /// Marks the entries as dead that are for values which `root` never has.
    pub(super) fn drop_impossible(&mut self, root: NodeId, entries: &mut Entries) {
        let image = self.image(root);
        for at in (0..entries.len().min(Image::BITS as usize)).filter(|at| image >> at & 1 == 0) {
            std::rc::Rc::make_mut(entries)[at] = DEAD;
        }
    }

    fn image(&mut self, node: NodeId) -> Image {
        let (graph, images) = (self.builder.graph(), &mut self.images);
        for table in &graph.tables[images.of_tables.len()..] {
            let values = table.values.iter().map(|&value| only(value));
            images.of_tables.push(values.fold(0, |all, one| all | one));
        }
        for at in images.of_nodes.len()..=node.index() {
            let image = match (&graph.nodes[at].op, self.terms.source(NodeId(at as u32))) {
                (_, Some((term, None))) => {
                    let least = u32::try_from(&self.terms.bounds(term).least).unwrap_or(0);
                    Image::MAX.checked_shl(least).unwrap_or(0)
                }
                (Op::Const(value), _) => only(*value),
                (Op::Table(table, _), _) => images.of_tables[table.index()],
                (Op::Select(_, cases), _) => {
                    let cases = cases.iter().map(|case| images.of_nodes[case.index()]);
                    cases.fold(0, |all, one| all | one)
                }
                _ => Image::MAX,
            };
            images.of_nodes.push(image);
        }
        images.of_nodes[node.index()]
    }
}
