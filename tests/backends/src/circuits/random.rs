//! Random circuits with few enough programs to try them all.

use rand::Rng;
use terpd_plugin_api::Operator::{self, *};
use terpd_plugin_api::{NodeId, Problem, Table};

use super::planting::Planter;

const OPERATORS: [Operator; 12] = [
    Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight, Equal, Less,
];
const WIDTHS: [u8; 13] = [1, 2, 3, 5, 8, 13, 16, 17, 31, 32, 33, 63, 64];
const EDGES: [u64; 14] = [
    0,
    1,
    2,
    3,
    7,
    8,
    16,
    32,
    64,
    255,
    1 << 15,
    1 << 31,
    1 << 63,
    u64::MAX,
];
const SIZES: [u32; 12] = [2, 2, 3, 4, 5, 8, 11, 16, 37, 64, 256, 300];
const MOST_PROGRAMS: u32 = 3000;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Any,
    /// Mostly the steps of checksums and shift registers.
    NearlyAffine,
}

pub fn problem(kind: Kind, seed: u64) -> Problem {
    let mut planter = Planter::new(seed);
    let widest = planter.pick(&[5, 7, 10, 13]);
    let mut circuit = Circuit {
        planter,
        widths: &WIDTHS[..widest],
        nodes: Vec::new(),
    };
    circuit.leaves();
    for _ in 0..circuit.planter.random.random_range(2..16) {
        let node = match kind == Kind::Any || circuit.planter.random.random_bool(0.08) {
            true => circuit.any_step(),
            false => circuit.affine_step(),
        };
        circuit.nodes.push(node);
    }
    let Circuit {
        mut planter, nodes, ..
    } = circuit;
    for &node in nodes.iter().rev().take(planter.pick(&[1, 2, 4])) {
        planter.observe(node);
    }
    for _ in 0..planter.pick(&[0, 0, 0, 1, 2]) {
        let [a, b] = [(); 2].map(|()| planter.pick(&nodes));
        let (operator, width) = (planter.pick(&[Equal, Less]), planter.pick(&WIDTHS));
        let test = planter.builder.apply(operator, width, a, b);
        let flip = planter.pick(&[0, 1]);
        let test = planter.builder.map(test, |bit| bit ^ flip);
        planter.conditions.push(test);
    }
    let (examples, is_corrupt) = (planter.pick(&[1, 2, 3, 8]), planter.random.random_bool(0.4));
    planter.finish(examples, is_corrupt)
}

struct Circuit {
    planter: Planter,
    widths: &'static [u8],
    nodes: Vec<NodeId>,
}

impl Circuit {
    fn leaves(&mut self) {
        for _ in 0..2 {
            let width = self.planter.pick(self.widths);
            self.nodes.push(self.planter.word(width, Planter::input));
        }
        let mut programs = 1;
        for _ in 0..5 {
            let size = self.planter.pick(&SIZES);
            if programs * size <= MOST_PROGRAMS {
                programs *= size;
                self.nodes.push(self.planter.param(size));
            }
        }
    }

    /// Often the newest, so that the circuit is deep.
    fn node(&mut self) -> NodeId {
        let choices = [
            self.nodes[self.nodes.len() - 1],
            self.planter.pick(&self.nodes),
        ];
        choices[self.planter.pick(&[0, 1, 1])]
    }

    fn constant(&mut self, width: u8) -> NodeId {
        let any = self.planter.random.random();
        let choices = [self.planter.pick(&EDGES), width.into(), any];
        let value = self.planter.pick(&choices);
        let widest = self.widths[self.widths.len() - 1];
        self.planter
            .builder
            .constant(value & u64::MAX >> (64 - widest))
    }

    fn operand(&mut self, width: u8) -> NodeId {
        match self.planter.random.random_bool(0.3) {
            true => self.constant(width),
            false => self.node(),
        }
    }

    /// A node of at most so many bits.
    fn small(&mut self, bits: u8) -> NodeId {
        let node = self.node();
        if self.planter.largest(node) >> bits == 0 {
            return node;
        }
        let width = self.planter.builder.words().node(node).width();
        let shift = self.planter.random.random_range(0..=width - bits);
        let node = (self.planter).by_constant(ShiftRight, width, node, shift.into());
        self.planter.by_constant(And, width, node, (1 << bits) - 1)
    }

    fn look_up(&mut self, arguments: &[NodeId], entry: impl Fn(&[u32]) -> u32) -> NodeId {
        let sizes = arguments
            .iter()
            .map(|&a| self.planter.largest(a) as u32 + 1);
        let shape = Vec::from_iter(sizes);
        let blank = vec![0; shape.iter().product::<u32>() as usize];
        let mut values = Vec::new();
        Table::new(shape.clone(), blank).for_each(|row, _| values.push(entry(row)));
        let table = self.planter.builder.table(Table::new(shape, values));
        self.planter.builder.look_up(table, arguments)
    }

    fn any_step(&mut self) -> NodeId {
        let width = self.planter.pick(self.widths);
        let operator = self.planter.pick(&OPERATORS);
        match self.planter.random.random_range(0..12) {
            0 => {
                let bits = self.planter.pick(&[1, 1, 2, 4]);
                let key = self.small(bits);
                let cases = Vec::from_iter((0..16).map(|_| self.operand(width)));
                self.planter.builder.select(key, &cases)
            }
            1 => {
                let bits = self
                    .planter
                    .pick(&[&[6][..], &[2], &[1, 1, 1], &[2, 5], &[6, 6]]);
                let arguments = Vec::from_iter(bits.iter().map(|&bits| self.small(bits)));
                let (salt, size) = (self.planter.random.random(), self.planter.pick(&SIZES));
                let mix = |hash: u32, &value: &u32| (hash ^ value).wrapping_mul(0x9e37_79b9) >> 9;
                self.look_up(&arguments, |row| row.iter().fold(salt, mix) % size)
            }
            2 => {
                let arguments = [self.small(6), self.operand(8)];
                let other = self.planter.by_constant(And, 6, arguments[1], 63);
                self.look_up(&[arguments[0], other], |row| {
                    operator.apply(width.min(10), row[0].into(), row[1].into()) as u32
                })
            }
            3 => {
                let limbs = [self.small(8), self.small(8)];
                self.planter.builder.join(&limbs)
            }
            4 => {
                let (word, number) = (self.node(), self.planter.pick(&[0, 1, 1, 3]));
                self.planter.builder.limb(word, number)
            }
            _ => {
                let [a, b] = [self.node(), self.operand(width)];
                let [a, b] = self.planter.pick(&[[a, b], [b, a]]);
                self.planter.builder.apply(operator, width, a, b)
            }
        }
    }

    fn affine_step(&mut self) -> NodeId {
        let width = self.planter.pick(&self.widths[3..]);
        let (a, b) = (self.node(), self.operand(width));
        match self.planter.random.random_range(0..10) {
            0 | 1 => {
                let key = self.small(1);
                let operator = self.planter.pick(&[Xor, Xor, Xor, Or, Add]);
                let other = self.planter.builder.apply(operator, 64, a, b);
                self.planter.builder.select(key, &[a, other])
            }
            2 => {
                let operator = self.planter.pick(&[ShiftLeft, ShiftRight]);
                let by = self.planter.random.random_range(0..5);
                self.planter.by_constant(operator, width, a, by)
            }
            3 => {
                let operator = self.planter.pick(&[Multiply, Divide, Remainder, And, Or]);
                let by = 1 << self.planter.random.random_range(0..6);
                self.planter.by_constant(operator, width, a, by)
            }
            4 => {
                let (bit, zero) = (self.small(1), self.planter.builder.constant(0));
                let ones = self.planter.builder.apply(Subtract, width, zero, bit);
                let (operator, factor) = self.planter.pick(&[(Multiply, bit), (And, ones)]);
                self.planter.builder.apply(operator, width, factor, b)
            }
            5 => {
                let arguments = [self.small(4), self.small(3)];
                let flaw = self.planter.pick(&[77, 77, 77, 15, 3]);
                self.look_up(&arguments, |row| {
                    row[0] ^ row[0] >> 1 ^ row[1] << 2 ^ 5 ^ u32::from(row[0] == flaw)
                })
            }
            6 => {
                let (key, wide) = (self.small(3), self.planter.random.random::<u64>() >> 8);
                let flaw = self.planter.pick(&[8, 8, 7]);
                let entry = |at: u64| ((at & 1) * wide) ^ at << 30 ^ u64::from(at == flaw);
                let cases =
                    Vec::from_iter((0..8).map(|at| self.planter.builder.constant(entry(at))));
                self.planter.builder.select(key, &cases)
            }
            _ => self.planter.builder.apply(Xor, width, a, b),
        }
    }
}
