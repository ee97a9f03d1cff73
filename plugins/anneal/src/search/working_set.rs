//! The examples that the chains are scored on, and their weights.
//!
//! A few examples guide the search as well as a thousand, so the others join only when a program
//! that fits the few fails them. An observation weighs more as more chains miss it, which lifts
//! the floor of whatever local optimum they have settled in.

use std::ops::Range;

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use super::rows::{Cost, Row};
use super::{count, knob};
use crate::kernel::{Bytes, Kernel};
use crate::lanes::{LANES, Lanes, Mask, Word};
use crate::template::Template;

pub struct WorkingSet<W> {
    /// The working set comes first.
    rows: Vec<Row<W>>,
    size: usize,
    stages: Vec<Range<usize>>,
    params: usize,
    first_result: usize,
    rate: f32,
    base: f32,
    gain: f32,
    max_stages: usize,
    stage_demands: usize,
    traced: usize,
}

/// How the chains' programs do on the working set.
pub struct Survey {
    /// One for each stage.
    pub costs: Vec<Cost>,
    misses: Lanes<u16>,
}

impl Survey {
    /// The chain that misses least, and how many demands that is.
    pub fn best(&self) -> (usize, u16) {
        let lanes = self.misses.iter().copied().enumerate();
        lanes.min_by_key(|&(_, misses)| misses).unwrap_or_default()
    }
}

impl<W: Word> WorkingSet<W> {
    pub fn new(template: &Template, packed: bool, rng: &mut SmallRng) -> Self {
        let mut examples: Vec<_> = template.examples.iter().collect();
        examples.shuffle(rng);
        let rows: Vec<_> = examples
            .chunks(if packed { 8 } else { 1 })
            .map(|chunk| Row::new(template, chunk, packed))
            .collect();
        Self {
            size: rows.len().min(knob("W0", 16.0) as usize),
            rows,
            stages: Vec::new(),
            params: template.params.len(),
            first_result: template.first_result(),
            rate: knob("RATE", 0.1),
            base: knob("BASE", 0.3),
            gain: knob("GAIN", 2.5),
            max_stages: knob("STAGES", 8.0) as usize,
            stage_demands: knob("SD", 4.0) as usize,
            traced: knob("TRACED", 100.0) as usize,
        }
    }

    pub fn stages(&self) -> usize {
        self.stages.len()
    }

    /// The cost in one stage of the programs in the kernel's frame.
    #[inline(always)]
    pub fn cost(&self, stage: usize, kernel: &mut impl Kernel<Word = W>) -> Cost {
        let mut cost = Lanes::splat(0);
        for row in &self.rows[self.stages[stage].clone()] {
            row.run(kernel, self.params);
            row.add_cost(kernel.frame(), &mut cost);
        }
        cost
    }

    /// Deals the rows into new stages, and adapts the weights to the programs in the frame.
    #[inline(always)]
    pub fn survey(&mut self, kernel: &mut impl Kernel<Word = W>, rng: &mut SmallRng) -> Survey {
        self.deal(rng);
        let mut survey = Survey {
            costs: Vec::with_capacity(self.stages.len()),
            misses: Lanes::splat(0),
        };
        for stage in &self.stages {
            let mut cost = Lanes::splat(0);
            for row in &mut self.rows[stage.clone()] {
                row.run(kernel, self.params);
                for demand in &mut row.demands {
                    let (missed, misses) = (demand.missed(kernel.frame()), survey.misses);
                    survey.misses = Lanes::from_fn(|lane| {
                        misses[lane].saturating_add((missed[lane] & 1).into())
                    });
                    let share = f32::from(count(&missed)) / LANES as f32;
                    demand.adapt(self.base + self.gain * share, self.rate);
                }
                row.add_cost(kernel.frame(), &mut cost);
            }
            survey.costs.push(cost);
        }
        survey
    }

    pub fn forget_weights(&mut self) {
        let demands = self.rows.iter_mut().flat_map(|row| &mut row.demands);
        demands.for_each(|demand| demand.adapt(1.0, 1.0));
    }

    /// One of these lanes whose program fits the other examples too. If there is none, the example
    /// that the last of them failed joins the working set.
    #[inline(always)]
    pub fn confirm(&mut self, lanes: &Mask, kernel: &mut impl Kernel<Word = W>) -> Option<usize> {
        let mut fitting = *lanes;
        for at in self.size..self.rows.len() {
            self.rows[at].run(kernel, self.params);
            for demand in &self.rows[at].demands {
                let missed = demand.missed(kernel.frame());
                fitting = Lanes::from_fn(|lane| fitting[lane] & !missed[lane]);
            }
            if !fitting.any() {
                self.rows.swap(self.size, at);
                self.size += 1;
                return None;
            }
        }
        fitting.iter().position(|&fits| fits != 0)
    }

    /// How many demands the program in the first lane of the frame misses, over all examples.
    pub fn all_misses(&self, kernel: &mut impl Kernel<Word = W>) -> usize {
        let misses = |row: &Row<W>| {
            row.run(kernel, self.params);
            let demands = row.demands.iter();
            demands.filter(|d| d.missed(kernel.frame())[0] != 0).count()
        };
        self.rows.iter().map(misses).sum()
    }

    /// For each param, the chains in which some example's outputs depend on it.
    #[inline(always)]
    pub fn live_params(&self, programs: &[Lanes<W>], tracer: &mut Bytes) -> Vec<Mask> {
        // There is a tracer only if every value fits a byte.
        let byte = |value: W| value.into() as u8;
        for (slot, values) in tracer.frame().iter_mut().zip(programs) {
            *slot = Lanes::from_fn(|lane| byte(values[lane]));
        }
        let mut live = vec![Lanes::splat(0); self.params];
        for row in &self.rows[..self.size.min(self.traced)] {
            for (slot, &input) in tracer.frame()[self.params..].iter_mut().zip(&row.inputs) {
                *slot = Lanes::splat(byte(input));
            }
            tracer.run();
            for (live, found) in live.iter_mut().zip(&tracer.frame()[self.first_result..]) {
                *live = Lanes::from_fn(|lane| live[lane] | found[lane]);
            }
        }
        live
    }

    fn deal(&mut self, rng: &mut SmallRng) {
        let rows = &mut self.rows[..self.size];
        rows.shuffle(rng);
        let demands: usize = rows.iter().map(|row| row.demands.len()).sum();
        let stages = (demands / self.stage_demands)
            .min(rows.len())
            .clamp(1, self.max_stages);
        let start = |stage: usize| stage * rows.len() / stages;
        self.stages.clear();
        self.stages
            .extend((0..stages).map(|stage| start(stage)..start(stage + 1)));
    }
}
