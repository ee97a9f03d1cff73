//! Proposes candidates: each chain's program with a few live cells changed, and some dead ones.

use std::ops::Range;

use rand::Rng;
use rand::rngs::SmallRng;

use super::lines::Lines;
use super::noise::{Pool, below};
use super::numbers::Moves;
use crate::lanes::{Lanes, Mask, Word};
use crate::template::{Template, Unknown};

/// A byte can rank this many cells, with two values left over.
const BLOCK: usize = 254;
const DEAD: u8 = 255;
const NO_CELL: u8 = 254;
/// The most live cells that one proposal changes.
const PICKS: usize = 4;
/// Each of them is changed if a random byte is at most this.
const CHANCES: [u8; PICKS] = [255, 70, 28, 10];
/// The chance that a dead cell changes, in 256ths. That costs nothing, and when a move brings the
/// cell to life it has a fresh value to try.
const DRIFT: u8 = 90;
/// The chances, likewise, that a proposal rewrites one line instead; that it takes in the next line
/// too; and that it changes any one cell there. A useful instruction is several cells from a useless one.
const REWRITE: u64 = 60;
const TWO_LINES: u64 = 100;
const REWRITTEN: u8 = 150;

pub struct Mutator<'a, W> {
    cells: Vec<Cell<W>>,
    /// For each block of cells, the number of live ones in each chain.
    live: Vec<Lanes<u8>>,
    /// For each size of domain, steps from one value to another.
    steps: Vec<(u32, Pool<W>)>,
    /// Likewise for numbers.
    moves: Vec<Moves<'a>>,
    bytes: Pool<u8>,
    fractions: Pool<u16>,
}

struct Cell<W> {
    /// Its position among the live cells of its block, in each chain.
    rank: Lanes<u8>,
    slots: Range<usize>,
    /// Its line, if it is in a table of them.
    line: Option<usize>,
    kind: Kind<W>,
}

enum Kind<W> {
    /// Its largest value, and which of the `steps` it takes.
    Choice(W, usize),
    /// Which of the `moves` it takes.
    Number(usize),
}

fn step<W: Word>(size: u32) -> impl Fn(u32) -> W {
    move |bits| W::truncate(1 + below(bits, size - 1))
}

impl<'a, W: Word> Mutator<'a, W> {
    pub fn new(template: &'a Template, lines: &Lines, rng: &mut SmallRng) -> Self {
        let mut steps: Vec<(u32, Pool<W>)> = Vec::new();
        let mut moves: Vec<Moves> = Vec::new();
        let cell = |unknown: &Unknown| {
            let kind = if unknown.is_number {
                let known = moves.iter().position(|m| m.largest == unknown.largest);
                Kind::Number(known.unwrap_or_else(|| {
                    moves.push(Moves::new(unknown.largest, &template.likely, rng));
                    moves.len() - 1
                }))
            } else {
                let size = unknown.largest as u32 + 1;
                let known = steps.iter().position(|&(other, _)| other == size);
                let known = known.unwrap_or_else(|| {
                    steps.push((size, Pool::new(rng, step(size))));
                    steps.len() - 1
                });
                Kind::Choice(W::truncate(size - 1), known)
            };
            Cell {
                rank: Lanes::splat(0),
                slots: unknown.slots.clone(),
                line: lines.line_of(unknown.slots.start),
                kind,
            }
        };
        let cells: Vec<_> = template.unknowns.iter().map(cell).collect();
        let mut mutator = Self {
            live: vec![Lanes::splat(0); cells.len().div_ceil(BLOCK)],
            steps,
            moves,
            bytes: Pool::new(rng, |bits| bits as u8),
            fractions: Pool::new(rng, |bits| bits as u16),
            cells,
        };
        mutator.rank(&vec![Lanes::splat(u8::MAX); template.params.len()]);
        mutator
    }

    /// Takes note of which slots are live in each chain.
    #[inline(always)]
    pub fn rank(&mut self, liveness: &[Mask]) {
        for (cells, count) in self.cells.chunks_mut(BLOCK).zip(&mut self.live) {
            let mut so_far = Lanes::splat(0u8);
            for cell in cells {
                let mut is_live = Lanes::splat(0);
                for slot in &liveness[cell.slots.clone()] {
                    is_live = Lanes::from_fn(|lane| is_live[lane] | slot[lane]);
                }
                cell.rank = Lanes::splat(DEAD).blend(&is_live, &so_far);
                so_far = Lanes::from_fn(|lane| so_far[lane].wrapping_sub(is_live[lane]));
            }
            *count = so_far;
        }
    }

    /// The number of live cells in each chain.
    #[inline(always)]
    pub fn live_cells(&self) -> Lanes<u16> {
        let add = |sum: Lanes<u16>, block: &Lanes<u8>| {
            Lanes::from_fn(|lane| sum[lane].saturating_add(block[lane].into()))
        };
        self.live.iter().fold(Lanes::splat(0), add)
    }

    pub fn stir(&mut self, rng: &mut SmallRng) {
        self.bytes.stir(rng, |bits| bits as u8);
        self.fractions.stir(rng, |bits| bits as u16);
        self.steps
            .iter_mut()
            .for_each(|(size, pool)| pool.stir(rng, step(*size)));
        self.moves.iter_mut().for_each(|moves| moves.stir(rng));
    }

    /// Keeps the `accepted` candidates, and gives the chains that are `done` new ones.
    #[inline(always)]
    pub fn propose(
        &self,
        kept: &mut [Lanes<W>],
        candidates: &mut [Lanes<W>],
        accepted: &Mask,
        done: &Mask,
        rng: &mut SmallRng,
    ) {
        let mut place: u64 = rng.random();
        let mut draw = || {
            place = place.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            place >> 40
        };
        let (dice, blocks) = (
            *self.bytes.window(draw()),
            [(); PICKS].map(|()| draw() as usize % self.live.len().max(1)),
        );
        let rewritten = match self.cells[draw() as usize % self.cells.len()].line {
            Some(line) if draw() & 255 < REWRITE => {
                line..line + 1 + usize::from(draw() & 255 < TWO_LINES)
            }
            _ => 0..0,
        };
        for (block, cells) in self.cells.chunks(BLOCK).enumerate() {
            let mut picks = [Lanes::splat(NO_CELL); PICKS];
            for pick in (0..PICKS).filter(|&pick| rewritten.is_empty() && blocks[pick] == block) {
                let (fractions, live) = (self.fractions.window(draw()), &self.live[block]);
                let ranks = Lanes::from_fn(|lane| {
                    ((u32::from(fractions[lane]) * u32::from(live[lane])) >> 16) as u8
                });
                let most = CHANCES[pick];
                picks[pick] = picks[pick].blend(&Mask::test(|lane| dice[lane] <= most), &ranks);
            }
            let [first, second, third, fourth] = picks;
            let stride = draw() | 1;
            let mut place = draw();
            // One move on two numbers may cancel out, where either alone is fatal.
            let shared = Some(place).filter(|place| place >> 20 & 1 == 1);
            for cell in cells {
                place += stride;
                let dice = self.bytes.window(place >> 10);
                let is_rewritten = cell.line.is_some_and(|line| rewritten.contains(&line));
                let chance = if is_rewritten { REWRITTEN } else { 0 };
                let changed = Mask::test(|lane| {
                    let rank = cell.rank[lane];
                    (rank == first[lane])
                        | (rank == second[lane])
                        | (rank == third[lane])
                        | (rank == fourth[lane])
                        | (dice[lane] < chance)
                        | ((rank == DEAD) & (dice[lane] < DRIFT))
                });
                match cell.kind {
                    Kind::Choice(last, steps) => {
                        let steps = self.steps[steps].1.window(place);
                        let slot = cell.slots.start;
                        let (kept, candidate) = (&mut kept[slot], &mut candidates[slot]);
                        let old = kept.blend(accepted, candidate);
                        let moved = Lanes::from_fn(|lane| old[lane].rotate(steps[lane], last));
                        *candidate = candidate.blend(done, &old.blend(&changed, &moved));
                        *kept = old;
                    }
                    Kind::Number(moves) => {
                        let kept = &mut kept[cell.slots.clone()];
                        let candidates = &mut candidates[cell.slots.clone()];
                        for (kept, candidate) in kept.iter_mut().zip(&mut *candidates) {
                            *kept = kept.blend(accepted, candidate);
                            *candidate = candidate.blend(done, kept);
                        }
                        let lanes = Lanes::from_fn(|lane| changed[lane] & done[lane]);
                        self.moves[moves].apply(shared.unwrap_or(place), candidates, &lanes);
                    }
                }
            }
        }
    }
}
