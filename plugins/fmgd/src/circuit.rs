//! The marginals of one example as a flat circuit of sums of products, with a fused forward and
//! backward pass. Marginals are a few numbers each, and most are zero once the inputs are known, so
//! this is far faster than a tensor operation for each factor.

use rustc_hash::FxHashMap;
use terpd_bridge::{Halt, Monitor};

/// How many runs go through the circuit at once.
pub(crate) const LANES: usize = 8;

/// A divisor is taken to be at least this.
pub(crate) const LEAST_DIVISOR: f64 = 1e-100;

/// One number for each run.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [f64; LANES]);

/// One number in the circuit: a constant, an input, or the result of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Wire(u32);

pub(crate) const ZERO: Wire = Wire(0);
pub(crate) const ONE: Wire = Wire(1);
pub(crate) const FIRST_INPUT: usize = 2;

impl Wire {
    pub(crate) fn input(position: usize) -> Self {
        Self((FIRST_INPUT + position) as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    /// The sum of the products of this many pairs.
    Dot(u32),
    Reciprocal(Wire),
}

#[derive(Default)]
pub(crate) struct Circuit {
    /// The wire of the first step.
    first: usize,
    steps: Vec<Step>,
    /// The pairs of each [`Step::Dot`] in turn.
    pairs: Vec<[Wire; 2]>,
    outputs: Vec<Wire>,
}

impl Circuit {
    pub(crate) fn wires(&self) -> usize {
        self.first + self.steps.len()
    }

    pub(crate) fn terms(&self) -> usize {
        self.pairs.len()
    }

    pub(crate) fn outputs(&self) -> &[Wire] {
        &self.outputs
    }

    /// Sets the value of each step from those of the constants and inputs.
    pub(crate) fn forward(&self, values: &mut [Lanes]) {
        let mut pairs = self.pairs.iter();
        for (wire, step) in (self.first..).zip(&self.steps) {
            values[wire] = match *step {
                Step::Dot(count) => {
                    let mut sum = Lanes::default();
                    for [a, b] in pairs.by_ref().take(count as usize) {
                        sum.add_product(&values[a.index()], &values[b.index()]);
                    }
                    sum
                }
                Step::Reciprocal(of) => {
                    Lanes(values[of.index()].0.map(|x| x.max(LEAST_DIVISOR).recip()))
                }
            };
        }
    }

    /// Passes the slopes of the steps back to the inputs, and leaves the steps' own at zero.
    pub(crate) fn backward(&self, values: &[Lanes], slopes: &mut [Lanes]) {
        let mut pairs = self.pairs.iter().rev();
        for (wire, step) in (self.first..self.wires()).zip(&self.steps).rev() {
            let slope = std::mem::take(&mut slopes[wire]);
            match *step {
                Step::Dot(count) => {
                    for [a, b] in pairs.by_ref().take(count as usize) {
                        slopes[a.index()].add_product(&slope, &values[b.index()]);
                        slopes[b.index()].add_product(&slope, &values[a.index()]);
                    }
                }
                Step::Reciprocal(of) => {
                    let derivative = Lanes(values[wire].0.map(|x| -x * x));
                    slopes[of.index()].add_product(&slope, &derivative);
                }
            }
        }
    }
}

impl Lanes {
    fn add_product(&mut self, a: &Self, b: &Self) {
        for lane in 0..LANES {
            self.0[lane] += a.0[lane] * b.0[lane];
        }
    }
}

/// Builds a circuit, with each distinct step once.
pub(crate) struct CircuitBuilder<'a> {
    circuit: Circuit,
    dots: FxHashMap<Vec<[Wire; 2]>, Wire>,
    reciprocals: FxHashMap<Wire, Wire>,
    allowance: usize,
    monitor: &'a Monitor<'a>,
}

impl<'a> CircuitBuilder<'a> {
    /// A builder that gives up beyond `allowance` products.
    pub(crate) fn new(inputs: usize, allowance: usize, monitor: &'a Monitor) -> Result<Self, Halt> {
        let builder = Self {
            circuit: Circuit {
                first: FIRST_INPUT + inputs,
                ..Circuit::default()
            },
            dots: FxHashMap::default(),
            reciprocals: FxHashMap::default(),
            allowance,
            monitor,
        };
        builder.make_room(inputs)?;
        Ok(builder)
    }

    /// The sum of the products of `pairs`.
    pub(crate) fn dot(&mut self, pairs: impl IntoIterator<Item = [Wire; 2]>) -> Result<Wire, Halt> {
        let pairs = pairs.into_iter().filter(|pair| !pair.contains(&ZERO));
        let mut pairs: Vec<[Wire; 2]> = pairs.map(|[a, b]| [a.min(b), a.max(b)]).collect();
        pairs.sort_unstable();
        match pairs[..] {
            [] => return Ok(ZERO),
            [[ONE, only]] => return Ok(only),
            _ => {}
        }
        if let Some(&known) = self.dots.get(&pairs) {
            return Ok(known);
        }
        self.make_room(pairs.len())?;
        self.circuit.pairs.extend(&pairs);
        let wire = self.push(Step::Dot(pairs.len() as u32));
        self.dots.insert(pairs, wire);
        Ok(wire)
    }

    pub(crate) fn sum(&mut self, wires: impl IntoIterator<Item = Wire>) -> Result<Wire, Halt> {
        self.dot(wires.into_iter().map(|wire| [ONE, wire]))
    }

    pub(crate) fn product(&mut self, a: Wire, b: Wire) -> Result<Wire, Halt> {
        self.dot([[a, b]])
    }

    pub(crate) fn reciprocal(&mut self, of: Wire) -> Wire {
        if let Some(&known) = self.reciprocals.get(&of) {
            return known;
        }
        let wire = self.push(Step::Reciprocal(of));
        self.reciprocals.insert(of, wire);
        wire
    }

    /// The circuit of `outputs`, without the steps that they do not need.
    pub(crate) fn finish(self, outputs: &[Wire]) -> Circuit {
        let old = self.circuit;
        let mut is_needed = vec![false; old.wires()];

        outputs.iter().for_each(|of| is_needed[of.index()] = true);
        let mut kept = Vec::new();
        let mut end = old.pairs.len();
        for (wire, step) in (old.first..old.wires()).zip(&old.steps).rev() {
            let operands = match step {
                Step::Dot(count) => {
                    end -= *count as usize;
                    old.pairs[end..][..*count as usize].as_flattened()
                }
                Step::Reciprocal(of) => std::slice::from_ref(of),
            };
            if is_needed[wire] {
                operands.iter().for_each(|of| is_needed[of.index()] = true);
                kept.push((wire, *step, operands));
            }
        }

        let mut images: Vec<Wire> = (0..old.wires() as u32).map(Wire).collect();
        let mut new = Circuit {
            first: old.first,
            ..Circuit::default()
        };
        for (wire, step, operands) in kept.into_iter().rev() {
            images[wire] = Wire(new.wires() as u32);
            let image = |wire: Wire| images[wire.index()];
            let pairs = operands.as_chunks().0.iter();
            new.pairs.extend(pairs.map(|pair| pair.map(image)));
            new.steps.push(match step {
                Step::Reciprocal(of) => Step::Reciprocal(image(of)),
                dot => dot,
            });
        }
        new.outputs = outputs.iter().map(|wire| images[wire.index()]).collect();
        new
    }

    /// Gives up unless that many more products are allowed.
    pub(crate) fn make_room(&self, terms: usize) -> Result<(), Halt> {
        if self.circuit.terms().saturating_add(terms) > self.allowance {
            let reason = "the marginals take more products than the option fmgd.max_terms allows";
            return Err(Halt::GaveUp(reason.into()));
        }
        self.monitor.checkpoint()
    }

    fn push(&mut self, step: Step) -> Wire {
        self.circuit.steps.push(step);
        Wire(self.circuit.wires() as u32 - 1)
    }
}
