//! The examples that are in the lanes, and how a program does on them.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use terpd_plugin_api::{NodeId, WordOp};

use super::lazy::Lazy;
use super::vector::{EXAMPLES, Vector, each};
use crate::template::Template;

/// What any miss costs, and one whose wrong bits are not counted.
const MISS: u64 = 4;
const UNMEASURED: u64 = 16;

/// So many of the examples that have caught a program stay in the lanes from run to run.
const TELLING_KEPT: usize = 4;

pub struct Bench<'a> {
    template: &'a Template,
    pub lazy: Lazy<'a>,
    demands: Vec<Demand>,
    roots: Vec<NodeId>,
    /// The example in each lane.
    loaded: [usize; EXAMPLES],
    /// The latest last.
    telling: Vec<usize>,
}

/// One of the template's results.
struct Demand {
    node: NodeId,
    /// If it compares words: the other word, and the bits that count.
    against: Option<(NodeId, u64)>,
    expected: Vector,
    /// All ones in the lanes whose example asks for it.
    asked: Vector,
}

/// How a program does on the examples in the lanes.
#[derive(Clone, Copy)]
pub struct Mark {
    /// 0 only if it fits them all.
    pub cost: u64,
    /// A hash of its cost on each.
    pub behaviour: u64,
}

impl<'a> Bench<'a> {
    /// `None` if the template is too tangled.
    pub fn new(template: &'a Template) -> Option<Self> {
        let results = template.words.outputs.iter().zip(&template.graded);
        let demands = Vec::from_iter(results.map(|(&result, &is_graded)| {
            let (node, against) = match template.words.node(result).op {
                WordOp::Apply(_, width, [a, b]) if is_graded => {
                    (a, Some((b, u64::MAX >> (64 - width))))
                }
                _ => (result, None),
            };
            Demand {
                node,
                against,
                expected: [0; EXAMPLES],
                asked: [0; EXAMPLES],
            }
        }));
        let read = |one: &Demand| [Some(one.node), one.against.map(|(other, _)| other)];
        let roots = Vec::from_iter(demands.iter().flat_map(read).flatten());
        Some(Self {
            template,
            lazy: Lazy::new(template, &roots)?,
            roots,
            demands,
            loaded: [0; EXAMPLES],
            telling: Vec::new(),
        })
    }

    /// Fills the lanes anew.
    pub fn deal(&mut self, rng: &mut SmallRng) {
        let mut examples = Vec::from_iter(0..self.template.examples.len());
        examples.shuffle(rng);
        let kept = &self.telling[self.telling.len().saturating_sub(TELLING_KEPT)..];
        examples.sort_by_key(|example| !kept.contains(example));
        for (lane, &example) in examples.iter().cycle().take(EXAMPLES).enumerate() {
            self.load(lane, example);
        }
    }

    /// The steps that a run of this program takes.
    pub fn steps(&mut self, program: &[u64]) -> usize {
        self.lazy.plan(&self.roots, program);
        self.lazy.steps()
    }

    #[inline(always)]
    pub fn mark(&mut self, program: &[u64], counts_bits: bool) -> Mark {
        /// Odd numbers with no pattern to them.
        const FACTORS: Vector = {
            let (mut factors, mut lane) = ([0x9e37_79b9; EXAMPLES], 1);
            while lane < EXAMPLES {
                factors[lane] = (factors[lane - 1] * 0x2c1b_3c6d + 0x297a_2d38) & 0xffff_ffff;
                lane += 1;
            }
            factors
        };
        let costs = self.costs(program, counts_bits);
        let hashes = each(|lane| u64::from(costs[lane] as u32) * FACTORS[lane]);
        Mark {
            cost: costs.iter().sum(),
            behaviour: hashes.iter().fold(0, |sum, &hash| sum.wrapping_add(hash)),
        }
    }

    /// Whether a program fits every example. If not, one that it fails gets a lane.
    pub fn confirm(&mut self, program: &[u64], rng: &mut SmallRng) -> bool {
        let (before, count) = (self.loaded, self.template.examples.len());
        let first = rng.random_range(0..count);
        let failed = (0..count).step_by(EXAMPLES).find_map(|start| {
            (0..EXAMPLES).for_each(|lane| self.load(lane, (first + start + lane) % count));
            let costs = self.costs(program, false);
            Some(self.loaded[costs.iter().position(|&cost| cost > 0)?])
        });
        (0..EXAMPLES).for_each(|lane| self.load(lane, before[lane]));
        if let Some(example) = failed {
            self.load(rng.random_range(0..EXAMPLES), example);
            self.telling.retain(|&other| other != example);
            self.telling.push(example);
        }
        failed.is_none()
    }

    fn load(&mut self, lane: usize, example: usize) {
        self.loaded[lane] = example;
        self.lazy.load(lane, example);
        let outputs = &self.template.examples[example].outputs;
        for (demand, expected) in self.demands.iter_mut().zip(outputs) {
            demand.expected[lane] = expected.unwrap_or(0).into();
            demand.asked[lane] = expected.map_or(0, |_| u64::MAX);
        }
    }

    #[inline(always)]
    fn costs(&mut self, program: &[u64], counts_bits: bool) -> Vector {
        self.lazy.plan(&self.roots, program);
        self.lazy.run();
        let mut costs = [0; EXAMPLES];
        for demand in &self.demands {
            let found = self.lazy.vector(demand.node);
            let (expected, all) = match demand.against {
                Some((other, all)) => (self.lazy.vector(other), all),
                None => (&demand.expected, u64::MAX),
            };
            let wrong = each(|lane| (found[lane] ^ expected[lane]) & all & demand.asked[lane]);
            let is_missed = each(|lane| u64::from(wrong[lane] != 0).wrapping_neg());
            costs = match counts_bits && demand.against.is_some() {
                true => each(|at| {
                    costs[at] + (is_missed[at] & MISS) + u64::from(wrong[at].count_ones())
                }),
                false => each(|lane| costs[lane] + (is_missed[lane] & UNMEASURED)),
            };
        }
        costs
    }
}
