//! Runs a circuit that has no params on many inputs at once, many times faster than the verifier.

use terpd_plugin_api::{NodeId, WordOp, Words};

pub(super) const LANES: usize = 32;

type Vector = [u64; LANES];

pub(super) struct Lanes<'a> {
    words: &'a Words,
    values: Vec<Vector>,
}

impl<'a> Lanes<'a> {
    pub fn new(words: &'a Words) -> Self {
        let values = Vec::with_capacity(words.nodes.len());
        Self { words, values }
    }

    /// Runs on 1 to [`LANES`] inputs.
    pub fn run(&mut self, inputs: &[Vec<u32>]) {
        self.values.clear();
        for node in &self.words.nodes {
            let vector = self.compute(&node.op, inputs);
            self.values.push(vector);
        }
    }

    pub fn value(&self, node: NodeId, lane: usize) -> u64 {
        self.values[node.index()][lane]
    }

    pub fn meets_conditions(&self, lane: usize) -> bool {
        let mut conditions = self.words.conditions.iter();
        conditions.all(|&node| self.value(node, lane) == 1)
    }

    fn compute(&self, op: &WordOp, inputs: &[Vec<u32>]) -> Vector {
        use std::array::from_fn;
        let of = |node: &NodeId| &self.values[node.index()];
        match op {
            WordOp::Const(value) => [*value; LANES],
            WordOp::Param(_) => [0; LANES],
            WordOp::Input(input) => {
                from_fn(|lane| inputs[lane % inputs.len()][input.index()].into())
            }
            WordOp::Table(table, arguments) => {
                let (table, mut rows) = (&self.words.tables[table.index()], [0; LANES]);
                for (argument, &size) in arguments.iter().map(of).zip(&table.shape) {
                    rows = from_fn(|lane| rows[lane] * u64::from(size) + argument[lane]);
                }
                rows.map(|row| table.values[row as usize].into())
            }
            WordOp::Select(key, cases) => from_fn(|lane| of(&cases[of(key)[lane] as usize])[lane]),
            WordOp::Join(limbs) => limbs.iter().map(of).rfold([0; LANES], |word, limb| {
                from_fn(|lane| word[lane] << 8 | limb[lane])
            }),
            WordOp::Limb(word, number) => of(word).map(|word| word >> (8 * number) & 255),
            WordOp::Apply(operator, width, [a, b]) => {
                let (a, b) = (of(a), of(b));
                from_fn(|lane| operator.apply(*width, a[lane], b[lane]))
            }
        }
    }
}
