//! Runs the graph itself on 32-bit lanes, for domains above 256 and for very large tables.

use terpd_plugin_api::{NodeId, Op};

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
        let mut frame =
            vec![Lanes::splat(0); template.first_result() + template.graph.outputs.len()];
        let place = |(node, slot): (&terpd_plugin_api::Node, &Option<usize>)| {
            slot.unwrap_or_else(|| {
                frame.push(Lanes::splat(if let Op::Const(value) = node.op {
                    value
                } else {
                    0
                }));
                frame.len() - 1
            })
        };
        let slots = template
            .graph
            .nodes
            .iter()
            .zip(&template.slots)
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
        let graph = &self.template.graph;
        for (node, &slot) in graph.nodes.iter().zip(&self.slots) {
            let get = |node: &NodeId| &self.frame[self.slots[node.index()]];
            self.frame[slot] = match &node.op {
                Op::Const(_) | Op::Param(_) | Op::Input(_) => continue,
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
            };
        }
        for (at, output) in graph.outputs.iter().enumerate() {
            self.frame[self.template.first_result() + at] = self.frame[self.slots[output.index()]];
        }
    }
}
