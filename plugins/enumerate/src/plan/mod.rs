//! The stages that take the empty program to every program that meets the demands of a sample.

mod levels;
pub(crate) mod stage;

use std::cmp::Reverse;

use terpd_plugin_api::Cell;

use self::levels::Level;
use self::stage::{Digit, Stage, System, Unknown};
use crate::analysis::affinity::Affinity;
use crate::analysis::support::{ELIMINATED, Support, Supports};
use crate::bits::{ones, places, runs, width_below};
use crate::demand::Demand;

const DIGIT_BITS: u32 = 4;

/// The programs that share what a filter hoists. Outer digits get their own stage, to fill lanes.
const INNER_PROGRAMS: u32 = 64;

/// The evidence in a level's first filter. Each further one has twice as much.
const FIRST_EVIDENCE: f64 = 6.0;

/// A sieve has this many more equations than unknowns.
const SPARE_EQUATIONS: usize = 12;

pub(crate) struct Plan {
    pub stages: Vec<Stage>,
    /// The stages after these only fill in the bits that no demand reads.
    pub deciding: usize,
    /// A low guess at how many times a circuit runs: it takes all demands to be independent.
    pub runs: f64,
    /// The most runs for one program between two demands. More examples seldom lower it.
    pub leap: f64,
}

impl Plan {
    /// Each demand comes after the number of its example. `affinity` is for the params that
    /// `supports` has as eliminated.
    pub fn new(
        cells: &[Cell],
        supports: &Supports,
        demands: &[(usize, Demand)],
        elimination: Option<(&[bool], &Affinity)>,
    ) -> Self {
        let mut planner = Planner {
            cells,
            supports,
            stages: Vec::new(),
            fixed: 0,
            programs: 1.0,
            runs: 0.0,
            leap: 0.0,
        };
        let (mut plain, mut equations, mut residue) = (Vec::new(), Vec::new(), Vec::new());
        for &(example, demand) in demands {
            let bits = supports.of(demand.node);
            let open = places(demand.mask).filter(|&at| bits[at] & ELIMINATED != 0);
            let open = open.fold(0, |open: u64, at| open | 1 << at);
            let affine = elimination.map_or(0, |(_, forms)| forms.affine_bits(demand.node));
            plain.push((example, demand.only(!open)));
            residue.push((example, demand.only(open & !affine)));
            let parts = runs(open & affine, u64::BITS);
            equations.extend(parts.map(|(shift, length)| demand.only(ones(length) << shift)));
        }
        planner.decide(&plain);
        if let Some((is_unknown, _)) = elimination {
            planner.eliminate(is_unknown, equations);
            planner.decide(&residue);
        }

        let deciding = planner.stages.len();
        let is_unknown = |&param: &usize| elimination.is_some_and(|(unknown, _)| unknown[param]);
        let unread = (0..cells.len()).filter(|param| !is_unknown(param));
        let unread = unread.flat_map(|at| planner.digits(at, !planner.share(at, planner.fixed)));
        let unread = Stage::Filter(unread.collect(), Vec::new());
        planner.stages.push(unread);
        Self {
            stages: planner.stages,
            deciding,
            runs: planner.runs,
            leap: planner.leap,
        }
    }
}

struct Planner<'a> {
    cells: &'a [Cell],
    supports: &'a Supports<'a>,
    stages: Vec<Stage>,
    fixed: Support,
    /// A low guess at how many come out of the last stage.
    programs: f64,
    runs: f64,
    leap: f64,
}

impl Planner<'_> {
    fn decide(&mut self, demands: &[(usize, Demand)]) {
        for Level { bits, demands } in levels::levels(self.supports, demands, self.fixed) {
            let mut outer = self.fix(bits);
            let mut inner = Vec::new();
            while inner.iter().map(|d: &Digit| d.count).product::<u32>() < INNER_PROGRAMS
                && let Some(digit) = outer.pop()
            {
                inner.insert(0, digit);
            }
            self.filter(outer, Vec::new());

            // The outputs of one example share most of their work, so it is seldom cut in two.
            let (mut batch, mut evidence, mut enough) = (Vec::new(), 0.0, FIRST_EVIDENCE);
            for (at, &(example, demand)) in demands.iter().enumerate() {
                batch.push(demand);
                evidence += demand.evidence();
                let is_last = demands.get(at + 1).is_none_or(|next| next.0 != example);
                if evidence >= enough * if is_last { 1.0 } else { 4.0 } {
                    self.filter(std::mem::take(&mut inner), std::mem::take(&mut batch));
                    (evidence, enough) = (0.0, 2.0 * enough);
                }
            }
            self.filter(inner, batch);
        }
    }

    fn eliminate(&mut self, is_unknown: &[bool], equations: Vec<Demand>) {
        let read = |demand: &Demand| {
            let bits = self.supports.of(demand.node);
            places(demand.mask).fold(0, |read, at| read | bits[at])
        };
        let read = equations.iter().fold(0, |all, demand| all | read(demand));
        let digits = self.fix((read | ELIMINATED) & !self.fixed);
        self.filter(digits, Vec::new());

        let bits = |param: usize| {
            (0..width_below(self.cells[param].size)).map(move |shift| Unknown { param, shift })
        };
        let params = (0..self.cells.len()).filter(|&param| is_unknown[param]);
        let system = System {
            unknowns: params.flat_map(bits).collect(),
            equations,
        };
        let runs = self.programs * (system.unknowns.len() + 1) as f64;
        self.runs += runs;
        self.leap = self.leap.max(runs);

        let mut count = 0;
        let is_wanted = |demand: &&Demand| {
            let is_wanted = count < system.unknowns.len() + SPARE_EQUATIONS;
            count += demand.mask.count_ones() as usize;
            is_wanted
        };
        let first = Vec::from_iter(system.equations.iter().take_while(is_wanted).copied());
        if self.fixed != ELIMINATED && first.len() < system.equations.len() {
            self.stages.push(Stage::Sieve(System {
                unknowns: system.unknowns.clone(),
                equations: first,
            }));
        }
        self.stages.push(Stage::Solve(system));
        self.programs = 1.0;
    }

    /// The digits of these bits. Those that the fewest nodes read come last, to be the innermost.
    fn fix(&mut self, bits: Support) -> Vec<Digit> {
        self.fixed |= bits;
        let params = 0..self.cells.len();
        let mut digits =
            Vec::from_iter(params.flat_map(|at| self.digits(at, self.share(at, bits))));
        digits.sort_by_key(|digit| Reverse(self.supports.readers(digit.param)));
        let leap = digits.iter().map(|digit| f64::from(digit.count)).product();
        self.leap = self.leap.max(leap);
        digits
    }

    fn filter(&mut self, digits: Vec<Digit>, demands: Vec<Demand>) {
        if digits.is_empty() && demands.is_empty() {
            return;
        }
        let evidence: u32 = demands.iter().map(|demand| demand.mask.count_ones()).sum();
        let stage = Stage::Filter(digits, demands);
        self.programs *= stage.runs();
        self.runs += self.programs;
        self.programs = (self.programs / f64::from(evidence).exp2()).max(1.0);
        self.stages.push(stage);
    }

    /// A mask whose low bits tell which of a param's bits are among `bits`.
    fn share(&self, param: usize, bits: Support) -> u64 {
        let place = self.supports.place(param);
        place.map_or(0, |place| (bits >> place) as u64)
    }

    fn digits(&self, param: usize, mask: u64) -> impl Iterator<Item = Digit> + use<> {
        let size = self.cells[param].size;
        let digit = move |(shift, length): (u32, u32)| Digit {
            param,
            shift,
            count: (((size - 1) >> shift) + 1).min(1 << length),
        };
        runs(mask & ones(width_below(size)), DIGIT_BITS).map(digit)
    }
}
