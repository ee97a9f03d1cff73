//! Puts a Problem together around a program that fits it.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::{
    Cell, Example, InputId, NodeId, Operator, ParamId, Problem, Program, WordsBuilder,
};

pub struct Planter {
    pub builder: WordsBuilder,
    pub random: SmallRng,
    pub conditions: Vec<NodeId>,
    params: Vec<Cell>,
    inputs: Vec<Cell>,
    outputs: Vec<NodeId>,
    program: Program,
}

impl Planter {
    pub fn new(seed: u64) -> Self {
        Self {
            builder: WordsBuilder::new(),
            random: SmallRng::seed_from_u64(seed),
            conditions: Vec::new(),
            params: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            program: Program::default(),
        }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).unwrap()
    }

    pub fn param(&mut self, size: u32) -> NodeId {
        let id = self.params.len() as u32;
        self.params.push(Cell::new("p", vec![id], size));
        self.program.0.push(self.random.random_range(0..size));
        self.builder.param(ParamId(id), size)
    }

    pub fn input(&mut self, size: u32) -> NodeId {
        let id = self.inputs.len() as u32;
        self.inputs.push(Cell::new("x", vec![id], size));
        self.builder.input(InputId(id), size)
    }

    /// A param or an input of so many bits: one cell, or bytes if it is wide.
    pub fn word(&mut self, width: u8, cell: fn(&mut Self, u32) -> NodeId) -> NodeId {
        if width <= 20 {
            return cell(self, 1 << width);
        }
        let limbs = Vec::from_iter((0..width / 8).map(|_| cell(self, 256)));
        self.builder.join(&limbs)
    }

    pub fn by_constant(&mut self, operator: Operator, width: u8, a: NodeId, b: u64) -> NodeId {
        let b = self.builder.constant(b);
        self.builder.apply(operator, width, a, b)
    }

    pub fn largest(&self, node: NodeId) -> u64 {
        self.builder.words().node(node).largest
    }

    pub fn observe(&mut self, node: NodeId) {
        match self.builder.words().node(node).width() {
            ..=20 => self.outputs.push(node),
            width => {
                let limbs = (0..width.div_ceil(8)).map(|at| self.builder.limb(node, at));
                self.outputs.extend(limbs);
            }
        }
    }

    /// If it `is_corrupt`, a bit of one output of the last example is wrong.
    pub fn finish(mut self, examples: usize, is_corrupt: bool) -> Problem {
        let words = self.builder.finish(&self.outputs, &[], &self.conditions);
        let example = |_| {
            let value = |cell: &Cell| {
                let any = self.random.random_range(0..cell.size);
                let choices = [any, any, any, any, 0, cell.size - 1];
                *choices.choose(&mut self.random).unwrap()
            };
            let inputs = Vec::from_iter(self.inputs.iter().map(value));
            let values = words.evaluate(&self.program, &inputs);
            let outputs = words.outputs.iter().map(|node| values[node.index()] as u32);
            Example::new(inputs, outputs.map(Some).collect())
        };
        let mut examples = Vec::from_iter((0..examples).map(example));
        let last = &mut examples.last_mut().unwrap().outputs;
        if is_corrupt {
            let at = self.random.random_range(0..last.len());
            let width = words.node(words.outputs[at]).width().max(1);
            last[at] = last[at].map(|value| value ^ 1 << self.random.random_range(0..width));
        }
        let cell = |(at, &node)| Cell::new("y", vec![at], words.node(node).largest as u32 + 1);
        let outputs = (0..).zip(&words.outputs).map(cell).collect();
        let mut problem = Problem::new(self.params, self.inputs, outputs, examples);
        problem.words = Some(words);
        problem
    }
}
