//! Runs one program on several examples, computing only the cases that its params select.
//!
//! With a program in each lane, every operator of an instruction set is computed at every line.
//! With an example in each lane, only the chosen ones are, and only on the lines that matter.

use terpd_plugin_api::{NodeId, Operator, WordOp};

use crate::template::Template;

pub const EXAMPLES: usize = 16;

pub type Vector = [u64; EXAMPLES];

pub struct Lazy<'a> {
    template: &'a Template,
    /// For each node.
    kinds: Vec<Kind>,
    seen: Vec<Seen>,
    vectors: Vec<Vector>,
    /// Counts the runs, so that nothing has to be cleared between them.
    stamp: u32,
    /// The nodes that this run computes, each after its operands.
    steps: Vec<u32>,
    /// The unknowns that this run has read, and for each unknown the last run that did.
    pub read: Vec<u32>,
    read_in: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Kind {
    /// A constant or an input: its vector is there already.
    Given,
    /// Some bits of an unknown.
    Param {
        unknown: u32,
        shift: u8,
        mask: u64,
    },
    /// It is the same on every example.
    Uniform,
    /// A select whose key is.
    Switch,
    Varying,
}

#[derive(Clone, Copy, Default)]
struct Seen {
    /// The last runs in which `value` and `home` were found.
    stamps: [u32; 2],
    /// Of a node that is the same on every example.
    value: u64,
    /// The node whose vector holds this one's values.
    home: u32,
}

impl<'a> Lazy<'a> {
    pub fn new(template: &'a Template) -> Self {
        let nodes = &template.words.nodes;
        let mut owners = vec![0; template.params.len()];
        for (at, unknown) in template.unknowns.iter().enumerate() {
            owners[unknown.slots.clone()].fill(at);
        }
        let kinds = nodes
            .iter()
            .zip(&template.varies)
            .map(|(node, &varies)| match node.op {
                WordOp::Const(_) | WordOp::Input(_) => Kind::Given,
                WordOp::Param(slot) => {
                    let unknown = owners[slot.index()];
                    Kind::Param {
                        unknown: unknown as u32,
                        shift: 8 * (slot.index() - template.unknowns[unknown].slots.start) as u8,
                        mask: (1 << node.width().next_multiple_of(8)) - 1,
                    }
                }
                WordOp::Select(key, _) if !template.varies[key.index()] => Kind::Switch,
                _ if varies => Kind::Varying,
                _ => Kind::Uniform,
            });
        Self {
            template,
            kinds: kinds.collect(),
            seen: vec![Seen::default(); nodes.len()],
            vectors: nodes.iter().map(|node| [node.largest; EXAMPLES]).collect(),
            stamp: 0,
            steps: Vec::new(),
            read: Vec::new(),
            read_in: vec![0; template.unknowns.len()],
        }
    }

    /// Puts the inputs of one of the template's examples into a lane.
    pub fn load(&mut self, lane: usize, example: usize) {
        let template = self.template;
        let bytes = &template.examples[example].inputs;
        for (node, vector) in template.words.nodes.iter().zip(&mut self.vectors) {
            if let WordOp::Input(slot) = node.op {
                let own = &bytes[slot.index() - template.params.len()..];
                let own = own[..node.width().div_ceil(8).into()].iter();
                vector[lane] = own.rfold(0, |word, &byte| word << 8 | u64::from(byte));
            }
        }
    }

    /// Finds what `roots` need under a program, which has a value for each unknown. Returns the
    /// number of steps that takes.
    pub fn plan(&mut self, roots: &[NodeId], program: &[u64]) -> usize {
        if self.stamp == u32::MAX {
            self.seen.fill(Seen::default());
            self.read_in.fill(0);
            self.stamp = 0;
        }
        self.stamp += 1;
        self.steps.clear();
        self.read.clear();
        for &root in roots {
            self.need(root, program);
        }
        self.steps.len()
    }

    /// Computes what was planned.
    #[inline(always)]
    pub fn run(&mut self) {
        for step in 0..self.steps.len() {
            let at = self.steps[step] as usize;
            self.vectors[at] = match self.kinds[at] {
                Kind::Varying => self.compute(&self.template.words.nodes[at].op),
                _ => [self.seen[at].value; EXAMPLES],
            };
        }
    }

    /// The values of a node that the last run needed.
    #[inline(always)]
    pub fn vector(&self, node: NodeId) -> &Vector {
        &self.vectors[self.seen[node.index()].home as usize]
    }

    #[inline(always)]
    fn need(&mut self, node: NodeId, program: &[u64]) -> u32 {
        let (at, kind) = (node.index(), self.kinds[node.index()]);
        if matches!(kind, Kind::Given) {
            self.seen[at].home = node.0;
        } else if self.seen[at].stamps[1] != self.stamp {
            self.visit(node, kind, program);
        }
        self.seen[at].home
    }

    fn visit(&mut self, node: NodeId, kind: Kind, program: &[u64]) {
        let mut home = node.0;
        match (kind, &self.template.words.node(node).op) {
            (Kind::Switch, WordOp::Select(key, cases)) => {
                let case = cases[self.value(*key, program) as usize];
                home = self.need(case, program);
            }
            (Kind::Varying, WordOp::Apply(_, _, [a, b])) => {
                self.need(*a, program);
                self.need(*b, program);
            }
            (Kind::Varying, op) => op.operands().for_each(|of| _ = self.need(of, program)),
            _ => self.seen[node.index()].value = self.value(node, program),
        }
        if home == node.0 {
            self.steps.push(home);
        }
        let seen = &mut self.seen[node.index()];
        (seen.stamps[1], seen.home) = (self.stamp, home);
    }

    /// The value of a node that is the same on every example.
    #[inline(always)]
    fn value(&mut self, node: NodeId, program: &[u64]) -> u64 {
        let Kind::Param {
            unknown,
            shift,
            mask,
        } = self.kinds[node.index()]
        else {
            return self.derived_value(node, program);
        };
        if std::mem::replace(&mut self.read_in[unknown as usize], self.stamp) != self.stamp {
            self.read.push(unknown);
        }
        program[unknown as usize] >> shift & mask
    }

    fn derived_value(&mut self, node: NodeId, program: &[u64]) -> u64 {
        if self.seen[node.index()].stamps[0] == self.stamp {
            return self.seen[node.index()].value;
        }
        let words = &self.template.words;
        let mut of = |node: &NodeId| self.value(*node, program);
        let value = match &words.node(node).op {
            WordOp::Table(table, arguments) => {
                let row = arguments.iter().map(|argument| of(argument) as u32);
                words.tables[table.index()].get(row).into()
            }
            WordOp::Select(key, cases) => {
                let key = of(key);
                of(&cases[key as usize])
            }
            WordOp::Join(limbs) => limbs.iter().rfold(0, |word, limb| word << 8 | of(limb)),
            WordOp::Limb(word, number) => of(word) >> (8 * number) & 255,
            WordOp::Apply(operator, width, [a, b]) => operator.apply(*width, of(a), of(b)),
            WordOp::Const(_) | WordOp::Param(_) | WordOp::Input(_) => words.node(node).largest,
        };
        let seen = &mut self.seen[node.index()];
        (seen.stamps[0], seen.value) = (self.stamp, value);
        value
    }

    #[inline(always)]
    fn compute(&self, op: &WordOp) -> Vector {
        match op {
            WordOp::Apply(operator, width, [a, b]) => {
                apply(*operator, *width, self.vector(*a), self.vector(*b))
            }
            WordOp::Select(key, cases) if let [zero, one] = cases[..] => {
                let [key, zero, one] = [self.vector(*key), self.vector(zero), self.vector(one)];
                each(|lane| zero[lane] ^ (zero[lane] ^ one[lane]) & key[lane].wrapping_neg())
            }
            WordOp::Select(key, cases) => {
                let key = self.vector(*key);
                each(|lane| self.vector(cases[key[lane] as usize])[lane])
            }
            WordOp::Table(table, arguments) => {
                let (table, mut rows) = (&self.template.words.tables[table.index()], [0; EXAMPLES]);
                for (&argument, &size) in arguments.iter().zip(&table.shape) {
                    let argument = self.vector(argument);
                    rows = each(|lane| {
                        u64::from(rows[lane] as u32) * u64::from(size) + argument[lane]
                    });
                }
                each(|lane| table.values[rows[lane] as usize].into())
            }
            WordOp::Join(limbs) => {
                let mut word = [0; EXAMPLES];
                for &limb in limbs.iter().rev() {
                    let limb = self.vector(limb);
                    word = each(|lane| word[lane] << 8 | limb[lane]);
                }
                word
            }
            WordOp::Limb(word, number) => {
                let word = self.vector(*word);
                each(|lane| word[lane] >> (8 * number) & 255)
            }
            WordOp::Const(_) | WordOp::Param(_) | WordOp::Input(_) => [0; EXAMPLES],
        }
    }
}

/// Unlike `array::from_fn`, this is sure to be inlined, and so compiled for the caller's vectors.
#[inline(always)]
pub fn each(value: impl Fn(usize) -> u64) -> Vector {
    let mut vector = [0; EXAMPLES];
    for (lane, slot) in vector.iter_mut().enumerate() {
        *slot = value(lane);
    }
    vector
}

/// Each arm is a loop of its own, so that it is vectorised.
#[inline(always)]
fn apply(operator: Operator, width: u8, a: &Vector, b: &Vector) -> Vector {
    use Operator::*;
    let all = u64::MAX >> (64 - width);
    macro_rules! lanes {
        ($operator:expr) => {
            each(|lane| $operator.apply(width, a[lane], b[lane]))
        };
    }
    match operator {
        Divide if width <= EXACT_BITS => each(|lane| match b[lane] & all {
            0 => all,
            divisor => quotient(a[lane] & all, divisor),
        }),
        Remainder if width <= EXACT_BITS => each(|lane| {
            let (a, b) = (a[lane] & all, b[lane] & all);
            a.wrapping_sub(quotient(a, b | u64::from(b == 0)).wrapping_mul(b))
        }),
        Add => lanes!(Add),
        Subtract => lanes!(Subtract),
        Multiply => lanes!(Multiply),
        Divide => lanes!(Divide),
        Remainder => lanes!(Remainder),
        And => lanes!(And),
        Or => lanes!(Or),
        Xor => lanes!(Xor),
        ShiftLeft => lanes!(ShiftLeft),
        ShiftRight => lanes!(ShiftRight),
        Equal => lanes!(Equal),
        Less => lanes!(Less),
    }
}

/// Floats divide words of up to this width exactly, and vectors can do that.
const EXACT_BITS: u8 = 48;

/// Adding 2**52 to a float leaves the nearest integer in its low bits, and the other way round.
#[inline(always)]
fn quotient(a: u64, b: u64) -> u64 {
    const LARGE: f64 = (1_u64 << 52) as f64;
    let float = |word: u64| f64::from_bits(word | LARGE.to_bits()) - LARGE;
    let quotient = float(a) / float(b);
    let nearest = quotient + LARGE;
    (nearest.to_bits() ^ LARGE.to_bits()).wrapping_sub(u64::from(nearest - LARGE > quotient))
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn division_by_floats_is_exact_at_every_width() {
        let mut rng = SmallRng::seed_from_u64(0);
        for (width, _) in (1..=64).flat_map(|width| (0..200).map(move |at| (width, at))) {
            let mut word = |_| rng.random::<u64>().unbounded_shr(rng.random_range(0..=64));
            let [b, factor]: [Vector; 2] = [(); 2].map(|()| std::array::from_fn(&mut word));
            // Next to a multiple, a rounded quotient is the likeliest to be off by one.
            let a = each(|at| b[at].wrapping_mul(factor[at]).wrapping_sub(at as u64 % 2));
            for operator in [Operator::Divide, Operator::Remainder] {
                let expected = each(|lane| operator.apply(width, a[lane], b[lane]));
                assert_eq!(apply(operator, width, &a, &b), expected, "{width}");
            }
        }
    }
}
