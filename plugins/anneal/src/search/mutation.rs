//! Proposes candidates: each chain's program with a few live cells changed, and some dead ones.

use rand::Rng;
use rand::rngs::SmallRng;

use super::noise::{Pool, below};
use crate::lanes::{Lanes, Mask, Word};

/// A byte can rank this many cells, with two values left over.
const BLOCK: usize = 254;
const DEAD: u8 = 255;
const NO_CELL: u8 = 254;
/// The most live cells that one proposal changes.
const PICKS: usize = 4;
/// Each of them is changed if a random byte is at most this.
const CHANCES: [u8; PICKS] = [255, 101, 40, 15];
/// The chance that a dead cell changes, in 256ths. That costs nothing, and when a move brings the
/// cell to life it has a fresh value to try.
const DRIFT: u8 = 90;

pub struct Mutator<W> {
    cells: Vec<Cell<W>>,
    /// For each block of cells, the number of live ones in each chain.
    live: Vec<Lanes<u8>>,
    /// For each size of domain, steps from one value to another.
    steps: Vec<(u32, Pool<W>)>,
    bytes: Pool<u8>,
    fractions: Pool<u16>,
}

struct Cell<W> {
    /// Its position among the live cells of its block, in each chain.
    rank: Lanes<u8>,
    last: W,
    steps: usize,
}

fn step<W: Word>(size: u32) -> impl Fn(u32) -> W {
    move |bits| W::truncate(1 + below(bits, size - 1))
}

impl<W: Word> Mutator<W> {
    pub fn new(sizes: impl Iterator<Item = u32>, rng: &mut SmallRng) -> Self {
        let mut steps: Vec<(u32, Pool<W>)> = Vec::new();
        let cell = |size: u32| {
            let known = steps
                .iter()
                .position(|&(other, _)| other == size)
                .unwrap_or_else(|| {
                    steps.push((size, Pool::new(rng, step(size))));
                    steps.len() - 1
                });
            Cell {
                rank: Lanes::splat(0),
                last: W::truncate(size - 1),
                steps: known,
            }
        };
        let cells: Vec<_> = sizes.map(cell).collect();
        let mut mutator = Self {
            live: vec![Lanes::splat(0); cells.len().div_ceil(BLOCK)],
            steps,
            bytes: Pool::new(rng, |bits| bits as u8),
            fractions: Pool::new(rng, |bits| bits as u16),
            cells,
        };
        mutator.rank(&vec![Lanes::splat(u8::MAX); mutator.cells.len()]);
        mutator
    }

    /// Takes note of which cells are live in each chain.
    #[inline(always)]
    pub fn rank(&mut self, liveness: &[Mask]) {
        for ((cells, liveness), count) in self
            .cells
            .chunks_mut(BLOCK)
            .zip(liveness.chunks(BLOCK))
            .zip(&mut self.live)
        {
            let mut so_far = Lanes::splat(0u8);
            for (cell, is_live) in cells.iter_mut().zip(liveness) {
                cell.rank = Lanes::splat(DEAD).blend(is_live, &so_far);
                so_far = Lanes::from_fn(|lane| so_far[lane].wrapping_sub(is_live[lane]));
            }
            *count = so_far;
        }
    }

    pub fn stir(&mut self, rng: &mut SmallRng) {
        self.bytes.stir(rng, |bits| bits as u8);
        self.fractions.stir(rng, |bits| bits as u16);
        self.steps
            .iter_mut()
            .for_each(|(size, pool)| pool.stir(rng, step(*size)));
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
        let programs = kept.chunks_mut(BLOCK).zip(candidates.chunks_mut(BLOCK));
        for (block, (cells, (kept, candidates))) in
            self.cells.chunks(BLOCK).zip(programs).enumerate()
        {
            let mut picks = [Lanes::splat(NO_CELL); PICKS];
            for pick in (0..PICKS).filter(|&pick| blocks[pick] == block) {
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
            for ((cell, kept), candidate) in cells.iter().zip(kept).zip(candidates) {
                place += stride;
                let (steps, dice) = (
                    self.steps[cell.steps].1.window(place),
                    self.bytes.window(place >> 10),
                );
                let changed = Mask::test(|lane| {
                    let rank = cell.rank[lane];
                    (rank == first[lane])
                        | (rank == second[lane])
                        | (rank == third[lane])
                        | (rank == fourth[lane])
                        | ((rank == DEAD) & (dice[lane] < DRIFT))
                });
                let (old, last) = (kept.blend(accepted, candidate), cell.last);
                let moved = Lanes::from_fn(|lane| old[lane].rotate(steps[lane], last));
                *candidate = candidate.blend(done, &old.blend(&changed, &moved));
                *kept = old;
            }
        }
    }
}
