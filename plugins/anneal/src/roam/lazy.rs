//! Runs one program on several examples, computing only the cases that its params select.
//!
//! With a program in each lane, every operator of an instruction set is computed at every line.
//! With an example in each lane, only the chosen ones are, and only on the lines that matter.

use terpd_plugin_api::{NodeId, Operator, WordOp};

use super::fragments::{Fragment, fragments};
use super::vector::{EXAMPLES, Vector, apply, each};
use crate::template::Template;

pub struct Lazy<'a> {
    template: &'a Template,
    /// For each node.
    fragments: Vec<Fragment>,
    shapes: Vec<Shape<'a>>,
    vectors: Vec<Aligned>,
    plan: Plan,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Vector);

/// The commonest nodes, in a form that is quick to read.
#[derive(Clone, Copy)]
enum Shape<'a> {
    Param { unknown: u32, shift: u8, mask: u32 },
    Select(NodeId, &'a [NodeId]),
    Apply(Operator, u8, [NodeId; 2]),
    Other,
}

/// What one run needs.
struct Plan {
    /// Counts the runs, so that nothing has to be cleared between them.
    stamp: u32,
    seen: Vec<Seen>,
    /// For each node, the one whose vector holds its values. Only a switch has another's.
    homes: Vec<u32>,
    /// The nodes whose fragments are to be computed, in order.
    heads: Vec<NodeId>,
    /// The unknowns that it reads, and for each unknown the last run that did.
    read: Vec<u32>,
    read_in: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Seen {
    /// The last runs that found its value, its home, and its fragment.
    valued: u32,
    homed: u32,
    planned: u32,
    /// Of a node that is the same on every example.
    value: u64,
}

impl<'a> Lazy<'a> {
    /// `None` if the template is too tangled.
    pub fn new(template: &'a Template, roots: &[NodeId]) -> Option<Self> {
        let nodes = &template.words.nodes;
        let mut owners = vec![0; template.params.len()];
        for (at, unknown) in template.unknowns.iter().enumerate() {
            owners[unknown.slots.clone()].fill(at);
        }
        let shapes = nodes.iter().map(|node| match node.op {
            WordOp::Param(slot) => {
                let unknown = owners[slot.index()];
                Shape::Param {
                    unknown: unknown as u32,
                    shift: 8 * (slot.index() - template.unknowns[unknown].slots.start) as u8,
                    mask: u32::MAX >> (32 - node.width().next_multiple_of(8)),
                }
            }
            WordOp::Select(key, ref cases) => Shape::Select(key, cases),
            WordOp::Apply(operator, width, operands) => Shape::Apply(operator, width, operands),
            _ => Shape::Other,
        });
        Some(Self {
            template,
            fragments: fragments(template, roots)?,
            shapes: shapes.collect(),
            vectors: Vec::from_iter(nodes.iter().map(|node| Aligned([node.largest; EXAMPLES]))),
            plan: Plan {
                stamp: 0,
                seen: vec![Seen::default(); nodes.len()],
                homes: (0..nodes.len() as u32).collect(),
                heads: Vec::new(),
                read: Vec::new(),
                read_in: vec![0; template.unknowns.len()],
            },
        })
    }

    /// Puts the inputs of one of the template's examples into a lane.
    pub fn load(&mut self, lane: usize, example: usize) {
        let template = self.template;
        let bytes = &template.examples[example].inputs;
        for (node, vector) in template.words.nodes.iter().zip(&mut self.vectors) {
            if let WordOp::Input(slot) = node.op {
                let own = &bytes[slot.index() - template.params.len()..];
                let own = own[..node.width().div_ceil(8).into()].iter();
                vector.0[lane] = own.rfold(0, |word, &byte| word << 8 | u64::from(byte));
            }
        }
    }

    /// Finds what `roots` need under a program, which has a value for each unknown.
    #[inline(always)]
    pub fn plan(&mut self, roots: &[NodeId], program: &[u64]) {
        let plan = &mut self.plan;
        if plan.stamp == u32::MAX {
            plan.seen.fill(Seen::default());
            plan.read_in.fill(0);
            plan.stamp = 0;
        }
        plan.stamp += 1;
        plan.heads.clear();
        plan.read.clear();
        let run = Run {
            template: self.template,
            fragments: &self.fragments,
            shapes: &self.shapes,
            program,
        };
        roots.iter().for_each(|&root| run.need(plan, root));
    }

    /// The number of nodes that the plan computes.
    pub fn steps(&self) -> usize {
        let heads = self.plan.heads.iter();
        heads
            .map(|head| self.fragments[head.index()].steps.len())
            .sum()
    }

    /// The unknowns that the plan reads.
    #[inline(always)]
    pub fn read(&self) -> &[u32] {
        &self.plan.read
    }

    /// Computes what was planned.
    #[inline(always)]
    pub fn run(&mut self) {
        for head in &self.plan.heads {
            let fragment = &self.fragments[head.index()];
            for node in &fragment.uniforms {
                self.vectors[node.index()].0 = [self.plan.seen[node.index()].value; EXAMPLES];
            }
            for &node in &fragment.steps {
                self.vectors[node.index()].0 = self.compute(node);
            }
        }
    }

    /// The values of a node that the last run needed.
    #[inline(always)]
    pub fn vector(&self, node: NodeId) -> &Vector {
        &self.vectors[self.plan.homes[node.index()] as usize].0
    }

    #[inline(always)]
    fn compute(&self, node: NodeId) -> Vector {
        match self.shapes[node.index()] {
            Shape::Apply(operator, width, [a, b]) => {
                apply(operator, width, self.vector(a), self.vector(b))
            }
            Shape::Select(key, &[zero, one]) => {
                let [key, zero, one] = [self.vector(key), self.vector(zero), self.vector(one)];
                each(|lane| zero[lane] ^ (zero[lane] ^ one[lane]) & key[lane].wrapping_neg())
            }
            Shape::Select(key, cases) => {
                let key = self.vector(key);
                each(|lane| self.vector(cases[key[lane] as usize])[lane])
            }
            _ => self.compute_other(&self.template.words.node(node).op),
        }
    }

    #[inline(always)]
    fn compute_other(&self, op: &WordOp) -> Vector {
        let mut result = [0; EXAMPLES];
        match op {
            WordOp::Table(table, arguments) => {
                let table = &self.template.words.tables[table.index()];
                for (&argument, &size) in arguments.iter().zip(&table.shape) {
                    let argument = self.vector(argument);
                    result = each(|at| (result[at] & 0xffff_ffff) * u64::from(size) + argument[at]);
                }
                result = each(|lane| table.values[result[lane] as usize].into());
            }
            WordOp::Join(limbs) => {
                for &limb in limbs.iter().rev() {
                    let limb = self.vector(limb);
                    result = each(|lane| result[lane] << 8 | limb[lane]);
                }
            }
            WordOp::Limb(word, number) => {
                let word = self.vector(*word);
                result = each(|lane| word[lane] >> (8 * number) & 255);
            }
            _ => {}
        }
        result
    }
}

/// What stays the same while one run is planned.
struct Run<'r> {
    template: &'r Template,
    fragments: &'r [Fragment],
    shapes: &'r [Shape<'r>],
    program: &'r [u64],
}

impl Run<'_> {
    #[inline(always)]
    fn need(&self, plan: &mut Plan, head: NodeId) {
        if std::mem::replace(&mut plan.seen[head.index()].planned, plan.stamp) != plan.stamp {
            self.follow(plan, head);
        }
    }

    fn follow(&self, plan: &mut Plan, head: NodeId) {
        let fragment = &self.fragments[head.index()];
        for &switch in &fragment.switches {
            if std::mem::replace(&mut plan.seen[switch.index()].homed, plan.stamp) != plan.stamp
                && let Shape::Select(key, cases) = self.shapes[switch.index()]
            {
                let case = cases[self.value(plan, key) as usize];
                self.need(plan, case);
                plan.homes[switch.index()] = plan.homes[case.index()];
            }
        }
        for &node in &fragment.uniforms {
            plan.seen[node.index()].value = self.value(plan, node);
        }
        if fragment.steps.len() + fragment.uniforms.len() > 0 {
            plan.heads.push(head);
        }
    }

    /// The value of a node that is the same on every example.
    #[inline(always)]
    fn value(&self, plan: &mut Plan, node: NodeId) -> u64 {
        let Shape::Param {
            unknown,
            shift,
            mask,
        } = self.shapes[node.index()]
        else {
            return self.derived_value(plan, node);
        };
        if std::mem::replace(&mut plan.read_in[unknown as usize], plan.stamp) != plan.stamp {
            plan.read.push(unknown);
        }
        self.program[unknown as usize] >> shift & u64::from(mask)
    }

    fn derived_value(&self, plan: &mut Plan, node: NodeId) -> u64 {
        if plan.seen[node.index()].valued == plan.stamp {
            return plan.seen[node.index()].value;
        }
        let words = &self.template.words;
        let mut of = |node: &NodeId| self.value(plan, *node);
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
        let seen = &mut plan.seen[node.index()];
        (seen.valued, seen.value) = (plan.stamp, value);
        value
    }
}
