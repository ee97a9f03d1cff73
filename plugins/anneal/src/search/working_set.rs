//! The examples that the chains are scored on, and their weights.
//!
//! A few examples guide the search as well as a thousand, if they keep changing: on a fixed few,
//! the chains fill their programs with lines that are right by chance. An example stays for good
//! once a program that fits the set has failed it. An observation weighs more as more chains miss
//! it, which lifts the floor of whatever local optimum they have settled in.

use std::ops::Range;

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use super::rows::{Cost, Row};
use crate::kernel::{Bytes, Kernel};
use crate::lanes::{Lanes, Mask, Word};
use crate::template::Template;

/// The rows in a narrow set, besides those that are pinned. A small template can afford more, unless
/// its outputs are whole words.
const NARROW: usize = 9;
const NARROW_IF_SMALL: usize = 13;
const SMALL: usize = 10_000;
/// Rows with few demands tell less each, so up to this many are taken to have this many demands.
/// Packed examples tell little too.
const WIDEST_NARROW: usize = 32;
const NARROW_DEMANDS: usize = 60;
/// The demands in a broad set, which is for tasks where one example tells next to nothing, and the
/// fewest rows that they must take.
const BROAD: usize = 400;
const FEWEST_BROAD: usize = 4 * WIDEST_NARROW;
/// The rows that are replaced in each round. Each is the easiest of a few that are drawn.
const TURNOVER: usize = 2;
const TURNOVER_IF_PACKED: usize = 6;
const DRAWN: usize = 3;
const MOST_STAGES: usize = 10;
/// A stage with fewer says too little about a candidate.
const DEMANDS_IN_A_STAGE: usize = 4;
/// The difficulty of a demand that no chain misses, and of one that all do.
const EASIEST: f32 = 0.3;
const HARDEST: f32 = 2.8;
/// The fraction of the way there that a weight goes in a round.
const FASTEST_RATE: f32 = 0.1;

pub struct WorkingSet<W> {
    /// The working set comes first.
    rows: Vec<Row<W>>,
    size: usize,
    narrow: usize,
    turnover: usize,
    stages: Vec<Range<usize>>,
    params: usize,
    first_result: usize,
}

/// How the chains' programs do on the working set.
pub struct Survey {
    /// One for each stage.
    pub costs: Vec<Cost>,
    /// The sums of the grades, and the numbers of demands that are missed at all.
    grades: Lanes<u16>,
    misses: Lanes<u16>,
}

impl Survey {
    pub fn least_grade(&self) -> u16 {
        self.grades.iter().copied().min().unwrap_or_default()
    }

    /// The chain that misses the fewest demands, and how many.
    pub fn nearest(&self) -> (usize, u16) {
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
        let least = match template.operands() < SMALL {
            true => NARROW_IF_SMALL,
            false => NARROW,
        };
        let narrow = match (packed, template.graded.contains(&true)) {
            (true, _) => WIDEST_NARROW,
            (_, true) => NARROW,
            _ => rows_for(NARROW_DEMANDS, &rows).clamp(least, WIDEST_NARROW),
        };
        Self {
            size: rows.len().min(narrow),
            narrow,
            turnover: if packed { TURNOVER_IF_PACKED } else { TURNOVER },
            rows,
            stages: Vec::new(),
            params: template.params.len(),
            first_result: template.first_result(),
        }
    }

    /// The number of rows in it.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The number of rows in a broad set, if that is far more than in a narrow one.
    pub fn broad(&self) -> Option<usize> {
        Some(rows_for(BROAD, &self.rows)).filter(|&rows| rows >= FEWEST_BROAD)
    }

    /// Begins a run, with every weight as at first.
    pub fn reset(&mut self, is_broad: bool) {
        self.rows.sort_by_key(|row| !row.is_pinned);
        let pinned = self.rows.partition_point(|row| row.is_pinned);
        let free = self.broad().filter(|_| is_broad).unwrap_or(self.narrow);
        self.size = self.rows.len().min(pinned + free);
        let demands = self.rows.iter_mut().flat_map(|row| &mut row.demands);
        demands.for_each(|demand| demand.adapt(1.0, 1.0));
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

    /// Deals the rows into new stages, and adapts the weights to the programs in the frame:
    /// more slowly in a longer run, which must keep what it has built.
    #[inline(always)]
    pub fn survey(
        &mut self,
        kernel: &mut impl Kernel<Word = W>,
        timescale: f32,
        rng: &mut SmallRng,
    ) -> Survey {
        let rate = FASTEST_RATE / timescale.cbrt();
        self.deal(rng);
        let mut survey = Survey {
            costs: Vec::with_capacity(self.stages.len()),
            grades: Lanes::splat(0),
            misses: Lanes::splat(0),
        };
        for stage in &self.stages {
            let mut cost = Lanes::splat(0);
            for row in &mut self.rows[stage.clone()] {
                row.run(kernel, self.params);
                row.hardness = 0.0;
                for demand in &mut row.demands {
                    let grades = demand.grade(kernel.frame());
                    let (sums, misses) = (survey.grades, survey.misses);
                    survey.grades = Lanes::from_fn(|lane| sums[lane].saturating_add(grades[lane]));
                    survey.misses =
                        Lanes::from_fn(|lane| misses[lane].saturating_add(grades[lane].min(1)));
                    let share = demand.share(&grades);
                    demand.adapt(EASIEST + (HARDEST - EASIEST) * share, rate);
                    row.hardness = row.hardness.max(share);
                }
                row.add_cost(kernel.frame(), &mut cost);
            }
            survey.costs.push(cost);
        }
        survey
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
                self.rows[self.size].is_pinned = true;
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
        // There is a tracer only for a frame of bytes.
        let byte = |value: W| value.into() as u8;
        for (slot, values) in tracer.frame().iter_mut().zip(programs) {
            *slot = Lanes::from_fn(|lane| byte(values[lane]));
        }
        let mut live = vec![Lanes::splat(0); self.params];
        for row in &self.rows[..self.size] {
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
        let (rows, others) = self.rows.split_at_mut(self.size);
        for _ in 0..self.turnover.min(others.len()) {
            let drawn = [(); DRAWN].map(|()| rng.random_range(0..self.size));
            let easier = |a: usize, b: usize| {
                if rows[b].hardness < rows[a].hardness {
                    b
                } else {
                    a
                }
            };
            let at = drawn.into_iter().fold(drawn[0], easier);
            let row = &mut rows[at];
            if !row.is_pinned {
                std::mem::swap(row, &mut others[rng.random_range(0..others.len())]);
            }
        }
        rows.shuffle(rng);
        let demands: usize = rows.iter().map(|row| row.demands.len()).sum();
        let stages = (demands / DEMANDS_IN_A_STAGE)
            .min(rows.len())
            .clamp(1, MOST_STAGES);
        let start = |stage: usize| stage * rows.len() / stages;
        self.stages.clear();
        self.stages
            .extend((0..stages).map(|stage| start(stage)..start(stage + 1)));
    }
}

/// How many of these rows have about so many demands.
fn rows_for<W>(demands: usize, rows: &[Row<W>]) -> usize {
    let all: usize = rows.iter().map(|row| row.demands.len()).sum();
    rows.len().min(demands * rows.len() / all.max(1))
}
