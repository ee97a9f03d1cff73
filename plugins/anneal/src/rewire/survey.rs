//! Finds out whether a template is a row of gates, each of which may read any earlier wire, and what
//! its outputs must be. It goes by what the lines compute, so the model may be written in any way.

use rand::Rng;
use rand::rngs::SmallRng;
use terpd_bridge::Cutting;
use terpd_plugin_api::{NodeId, ParamId, Problem};

use super::basis::{Basis, Function};
use super::goal::Goal;
use super::part::Part;
use super::trace::{Trace, pack};
use crate::kernel::InstructionSet;
use crate::lanes::{LANES, Lanes};
use crate::tape::Segments;
use crate::template::Template;

const MOST_NODES: usize = 5000;
const MOST_EXAMPLES: usize = 4096;
const MOST_LINES: usize = 200;
const MOST_CHOICES: usize = 1 << 20;
/// The choices of a line that are tried to see what it can do.
const SAMPLES: usize = 48;

pub struct Survey {
    pub lines: Vec<Line>,
    /// The values of the wires that no param bears on.
    pub givens: Vec<Vec<u64>>,
    /// One for each output of the circuit.
    pub goals: Vec<Goal>,
    pub basis: Basis,
    /// It knows all that no param bears on.
    pub trace: Trace,
}

pub struct Line {
    pub part: Part,
    /// With the size of each.
    pub params: Vec<(NodeId, usize)>,
    /// The bit that it gives to later lines or as an output.
    pub wire: Option<NodeId>,
    /// Whether it can compute that, and does not only pick it.
    pub is_gate: bool,
    /// The goal that it must meet.
    pub output: Option<usize>,
}

impl Survey {
    pub fn new(
        template: &Template,
        problem: &Problem,
        set: InstructionSet,
        rng: &mut SmallRng,
    ) -> Option<Self> {
        let words = &template.words;
        if words.nodes.len() > MOST_NODES || template.examples.len() > MOST_EXAMPLES {
            return None;
        }
        let cell = |slot: ParamId| &problem.params[template.params[slot.index()].param.index()];
        let index = |slot| cell(slot).whole_index().first().copied();
        let cutting = Cutting::new(words, &words.outputs, index);
        if cutting.lines.len() > MOST_LINES {
            return None;
        }
        let tails = tails(template, &cutting);
        let mut ends = Vec::from_iter(tails.iter().map(|(end, _)| *end));
        ends.sort_unstable();
        ends.dedup();
        let wires = (1..=cutting.lines.len()).map(|stage| {
            match new_wires(template, &cutting, stage, &ends)[..] {
                [] => Some(None),
                [wire] if words.node(wire).largest == 1 => Some(Some(wire)),
                _ => None,
            }
        });
        let wires: Vec<_> = wires.collect::<Option<_>>()?;
        // What a specification computes from the inputs is no wire that a gate can read.
        let first = cutting.within(1 + wires.iter().position(Option::is_some)?);
        let read = Vec::from_iter(
            first
                .iter()
                .flat_map(|&node| words.node(node).op.operands()),
        );
        let mut pool = new_wires(template, &cutting, 0, &[]);
        pool.retain(|&node| words.node(node).largest == 1 && read.contains(&node));
        if pool.len() < 2 || ends.is_empty() {
            return None;
        }

        let mut segments = Segments::new(template, set.width());
        let mut part = |nodes| Part::new(template, nodes, &mut segments, set);
        let mut trace = Trace::new(template);
        trace.extend(&mut part(cutting.within(0))?);
        let givens = Vec::from_iter(pool.iter().map(|&node| trace.bits(node)));
        let mut goal = |&end: &NodeId| {
            let mine = tails.iter().filter(|(other, _)| *other == end);
            let mut nodes = Vec::from_iter(mine.flat_map(|(_, nodes)| nodes).copied());
            nodes.sort_unstable();
            nodes.dedup();
            goal(template, end, &mut part(nodes)?, &mut trace)
        };
        let goals = ends.iter().map(&mut goal).collect::<Option<_>>()?;

        let (mut lines, mut functions) = (Vec::new(), Vec::new());
        for (stage, wire) in (1..).zip(wires) {
            let nodes = cutting.within(stage);
            let params = nodes.iter().filter(|&&node| template.slot(node).is_some());
            let mut line = Line {
                params: params.map(|&node| (node, template.size(node))).collect(),
                part: part(nodes)?,
                wire,
                is_gate: false,
                output: ends.iter().position(|&end| Some(end) == wire),
            };
            line.choices()?;
            let found = line.sample(&pool, rng)?;
            line.is_gate = found.iter().any(|f| f.reads_first() && f.reads_second());
            functions.extend(found.into_iter().filter(|_| line.is_gate));
            pool.extend(wire);
            lines.push(line);
        }
        Some(Self {
            lines,
            givens,
            goals,
            basis: Basis::new(&functions)?,
            trace,
        })
    }

    /// The most gates that a circuit may have.
    pub fn room(&self) -> usize {
        self.lines.iter().filter(|line| line.is_gate).count()
    }
}

impl Line {
    /// How many ways there are to set its params, unless there are too many to go through.
    pub fn choices(&self) -> Option<usize> {
        let mut sizes = self.params.iter().map(|&(_, size)| size);
        sizes.try_fold(1, |count, size| {
            Some(count * size).filter(|&count| count <= MOST_CHOICES)
        })
    }

    /// What random choices compute from random bits in `pool`. `None` if most read more than two.
    fn sample(&mut self, pool: &[NodeId], rng: &mut SmallRng) -> Option<Vec<Function>> {
        let Some(wire) = self.wire else {
            return Some(Vec::new());
        };
        let bits = Vec::from_iter(pool.iter().map(|_| rng.random::<u64>()));
        let spread = |word: &u64| Lanes::from_fn(|lane| (word >> lane & 1) as u8);
        let lanes = Vec::from_iter(bits.iter().map(spread));
        let mut found = Vec::new();
        for _ in 0..SAMPLES {
            self.part.run(|node| {
                let param = self.params.iter().find(|(param, _)| *param == node);
                match (param, pool.iter().position(|&other| other == node)) {
                    (Some(&(_, size)), _) => Lanes::splat(rng.random_range(0..size) as u8),
                    (_, Some(at)) => lanes[at],
                    _ => Lanes::splat(0),
                }
            });
            let goal = Goal::exactly(&[pack(self.part.result(wire))]);
            let mut pairs = (0..bits.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            let pattern = pairs.find_map(|(a, b)| goal.pattern(&bits[a..=a], &bits[b..=b]));
            found.extend(pattern.map(|pattern| Function(pattern.ones)));
        }
        (2 * found.len() >= SAMPLES).then_some(found)
    }
}

/// What this stage adds to the values that differ between examples and that later ones read.
fn new_wires(template: &Template, cutting: &Cutting, stage: usize, ends: &[NodeId]) -> Vec<NodeId> {
    let mut wires = cutting.crossing(stage);
    wires.retain(|node| stage == 0 || !template.words.outputs.contains(node));
    wires.extend(ends);
    wires.retain(|&node| cutting.stage(node) == stage && template.varies[node.index()]);
    wires.sort_unstable();
    wires.dedup();
    wires
}

/// For each result that the examples and the program both bear on: the node through which alone the
/// program does, and the nodes from there to the result. Those compare it with a specification.
fn tails(template: &Template, cutting: &Cutting) -> Vec<(NodeId, Vec<NodeId>)> {
    let words = &template.words;
    let is_open = |node: &NodeId| cutting.stage(*node) > 0;
    let varies = |node: &NodeId| template.varies[node.index()];
    let tail = |&result: &NodeId| {
        let (mut end, mut nodes) = (result, Vec::new());
        while let [only] = Vec::from_iter(words.node(end).op.operands().filter(is_open))[..]
            && varies(&only)
            && words.node(only).largest == 1
            && words
                .node(end)
                .op
                .operands()
                .any(|it| it != only && varies(&it))
        {
            nodes.push(std::mem::replace(&mut end, only));
        }
        (end, nodes)
    };
    let results = words.outputs.iter().filter(|it| is_open(it) && varies(it));
    results.map(tail).collect()
}

/// What `end` must be for the results that follow from it. `None` if no value will do.
fn goal(template: &Template, end: NodeId, tail: &mut Part, trace: &mut Trace) -> Option<Goal> {
    let [ones, zeros] = [0, 1].map(|value| {
        trace.set(end, value);
        trace.extend(tail);
        let follows = |node: NodeId| node == end || tail.nodes.contains(&node);
        let mut fails = vec![0u64; template.examples.len().div_ceil(LANES)];
        for (at, example) in template.examples.iter().enumerate() {
            let mut demands = template.words.demands(example);
            let misses = |(node, wanted)| follows(node) && u32::from(trace.get(node, at)) != wanted;
            fails[at / LANES] |= u64::from(demands.any(misses)) << (at % LANES);
        }
        fails
    });
    let words = Vec::from_iter(ones.into_iter().zip(zeros));
    (words.iter().all(|(ones, zeros)| ones & zeros == 0)).then_some(Goal { words })
}
