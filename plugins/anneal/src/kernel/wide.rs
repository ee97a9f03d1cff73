//! Runs a graph itself on 32-bit lanes, for domains above 256 and for very large tables.

use terpd_plugin_api::{NodeId, WordOp as Op};

use super::Kernel;
use crate::lanes::Lanes;
use crate::template::Template;

pub struct Wide<'a> {
    template: &'a Template,
    frame: Vec<Lanes<u32>>,
    /// The position in the frame of each node.
    slots: Vec<usize>,
}

impl<'a> Wide<'a> {
    pub fn new(template: &'a Template) -> Self {
        let words = &template.words;
        let mut frame = vec![Lanes::splat(0); template.first_result() + words.outputs.len()];
        let place = |node: NodeId| {
            template.slot(node).unwrap_or_else(|| {
                frame.push(Lanes::splat(match words.node(node).op {
                    Op::Const(value) => value as u32,
                    _ => 0,
                }));
                frame.len() - 1
            })
        };
        let slots = (0..words.nodes.len() as u32)
            .map(NodeId)
            .map(place)
            .collect();
        Self {
            template,
            frame,
            slots,
        }
    }
}

impl Kernel for Wide<'_> {
    type Word = u32;

    fn frame(&mut self) -> &mut [Lanes<u32>] {
        &mut self.frame
    }

    #[inline(always)]
    fn run(&mut self) {
        let graph = &self.template.words;
        for (node, &slot) in graph.nodes.iter().zip(&self.slots) {
            let get = |node: &NodeId| &self.frame[self.slots[node.index()]];
            self.frame[slot] = match &node.op {
                Op::Table(table, arguments) => {
                    let table = &graph.tables[table.index()];
                    let mut index = Lanes::splat(0);
                    for (argument, &size) in arguments.iter().map(get).zip(&table.shape) {
                        index = Lanes::from_fn(|lane| index[lane] * size + argument[lane]);
                    }
                    Lanes::from_fn(|lane| table.values[index[lane] as usize])
                }
                Op::Select(key, cases) if cases.len() == 2 => {
                    let (key, otherwise, then) = (get(key), get(&cases[0]), get(&cases[1]));
                    Lanes::from_fn(|lane| {
                        key[lane] * then[lane] + (1 - key[lane]) * otherwise[lane]
                    })
                }
                Op::Select(key, cases) => {
                    let key = get(key);
                    Lanes::from_fn(|lane| get(&cases[key[lane] as usize])[lane])
                }
                _ => continue,
            };
        }
        for (at, output) in graph.outputs.iter().enumerate() {
            self.frame[self.template.first_result() + at] = self.frame[self.slots[output.index()]];
        }
    }
}
