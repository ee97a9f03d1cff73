//! Passes programs from stage to stage. Each stage waits for a full batch, so the few programs that
//! survive one example still fill the lanes for the next.

use terpd_plugin_api::{Cell, Program, Words};

use super::budget::{Break, Budget, Tally};
use super::judge::Judge;
use super::matrix::{Matrix, Solutions};
use super::system::{Systems, each_solution};
use crate::lanes::compile::compile;
use crate::lanes::kernel::InstructionSet;
use crate::lanes::lane::{LANES, Lane};
use crate::lanes::machine::{Batch, Machine};
use crate::plan::Plan;
use crate::plan::stage::{Stage, System};

/// A program waits for a full batch for this many steps, or for an eighth of those so far.
const PATIENCE: u64 = 1 << 23;

/// The steps to move one value from a lane to another.
const MOVE_COST: usize = 8;

pub(crate) struct Pipeline<'a, 'j> {
    cells: &'a [Cell],
    words: &'a Words,
    plan: &'a Plan,
    set: InstructionSet,
    budget: Budget<'a>,
    judge: &'a mut Judge<'j>,
    next_drain: u64,
}

/// A stage at work. There is one more than there are stages: the last holds whole programs.
struct Station<'a, T> {
    number: usize,
    batch: Batch<T>,
    capacity: usize,
    /// The params of which its programs have any bit set.
    set: Vec<usize>,
    /// It is compiled when the first programs come.
    machine: Option<Machine<T>>,
    systems: Option<Systems<'a>>,
}

impl<'a, 'j> Pipeline<'a, 'j> {
    pub fn new(
        (cells, words): (&'a [Cell], &'a Words),
        plan: &'a Plan,
        set: InstructionSet,
        budget: Budget<'a>,
        judge: &'a mut Judge<'j>,
    ) -> Self {
        Self {
            cells,
            words,
            plan,
            set,
            budget,
            judge,
            next_drain: PATIENCE,
        }
    }

    /// Puts every program that meets the plan's demands before the judge.
    pub fn search<T: Lane>(mut self) -> Result<(), Break> {
        let mut stations = Vec::new();
        let mut set = Vec::new();
        for number in 0..=self.plan.stages.len() {
            let stage = self.plan.stages.get(number);
            let systems = match stage {
                Some(Stage::Sieve(system) | Stage::Solve(system)) => Some(Systems::new(system)),
                _ => None,
            };
            stations.push(Station::<T> {
                number,
                batch: Batch::new(self.cells.len()),
                capacity: systems.as_ref().map_or(LANES, Systems::capacity),
                set: set.clone(),
                machine: None,
                systems,
            });
            set.extend(stage.iter().flat_map(|stage| stage.params()));
            set.sort_unstable();
            set.dedup();
        }
        stations[0].batch.count = 1;
        self.drain(&mut stations)
    }

    fn drain<T: Lane>(&mut self, stations: &mut [Station<T>]) -> Result<(), Break> {
        (0..stations.len()).try_for_each(|first| self.run(&mut stations[first..]))
    }

    fn drain_if_due<T: Lane>(&mut self, stations: &mut [Station<T>]) -> Result<(), Break> {
        let steps = self.budget.steps();
        if steps < self.next_drain {
            return Ok(());
        }
        self.next_drain = steps + PATIENCE.max(steps / 8);
        self.drain(stations)
    }

    /// Empties the first station's batch.
    fn run<T: Lane>(&mut self, stations: &mut [Station<T>]) -> Result<(), Break> {
        let Some((station, later)) = stations.split_first_mut() else {
            return Ok(());
        };
        if station.batch.count == 0 {
            return Ok(());
        }
        match self.plan.stages.get(station.number) {
            Some(stage @ Stage::Filter(..)) => self.filter(stage, station, later)?,
            Some(stage @ (Stage::Sieve(system) | Stage::Solve(system))) => {
                self.eliminate(stage, system, station, later)?;
            }
            None => self.conclude(&station.batch)?,
        }
        station.batch.count = 0;
        Ok(())
    }

    fn machine<T: Lane>(&self, stage: &Stage, set: &[usize]) -> Machine<T> {
        Machine::new(compile(self.cells, self.words, stage, set), self.set)
    }

    fn filter<T: Lane>(
        &mut self,
        stage: &Stage,
        station: &mut Station<T>,
        later: &mut [Station<T>],
    ) -> Result<(), Break> {
        let machine = (station.machine).get_or_insert_with(|| self.machine(stage, &station.set));
        let mut survivors = [0; LANES];
        let mut turn = Some(machine.start(&station.batch));
        while let Some(cost) = turn {
            let count = zeros(machine.row(machine.code.results[0]), &mut survivors);
            let tally = Tally {
                runs: machine.lanes as u64,
                programs: count as f64,
                steps: cost + (MOVE_COST * count * machine.code.outputs.len()) as u64,
            };
            self.budget.record(station.number, tally)?;
            let mut rest = &survivors[..count];
            while !rest.is_empty() {
                let next = &mut later[0];
                let now;
                (now, rest) = rest.split_at(rest.len().min(next.capacity - next.batch.count));
                for &(param, register) in &machine.code.outputs {
                    let row = machine.row(register);
                    for (value, &lane) in next.batch.room(param).iter_mut().zip(now) {
                        *value = row[usize::from(lane)];
                    }
                }
                self.admit(later, now.len())?;
            }
            self.drain_if_due(later)?;
            turn = machine.advance();
        }
        Ok(())
    }

    fn eliminate<T: Lane>(
        &mut self,
        stage: &Stage,
        system: &System,
        station: &mut Station<T>,
        later: &mut [Station<T>],
    ) -> Result<(), Break> {
        let machine = (station.machine).get_or_insert_with(|| self.machine(stage, &station.set));
        let Some(systems) = &mut station.systems else {
            unreachable!("a stage with a system has room for it");
        };
        systems.clear(station.batch.count);
        let mut turn = Some(machine.start(&station.batch));
        while let Some(cost) = turn {
            let tally = Tally {
                runs: machine.lanes as u64,
                programs: 0.0,
                steps: cost + systems.gather(machine),
            };
            self.budget.record(station.number, tally)?;
            turn = machine.advance();
        }

        let mut matrix = Matrix::new(system.unknowns.len());
        for lane in 0..station.batch.count {
            let values = systems.of(lane);
            let solutions = match stage {
                Stage::Solve(_) => matrix.solutions(values),
                _ => matrix.has_solution(values).then(|| Solutions {
                    first: Vec::new(),
                    differences: Vec::new(),
                }),
            };
            let freedom = solutions.as_ref().map(|all| all.differences.len());
            let tally = Tally {
                runs: 0,
                programs: freedom.map_or(0.0, |bits| (bits.min(200) as f64).exp2()),
                steps: matrix.cost(values),
            };
            self.budget.record(station.number, tally)?;
            if let Some(solutions) = solutions {
                each_solution(system, &solutions, self.cells.len(), |solved| {
                    self.extend(&station.batch, lane, solved, later)
                })?;
            }
        }
        self.drain_if_due(later)
    }

    /// Passes on the program in one lane with the bits that are `solved`, if they are in range.
    fn extend<T: Lane>(
        &mut self,
        batch: &Batch<T>,
        lane: usize,
        solved: &[u32],
        later: &mut [Station<T>],
    ) -> Result<(), Break> {
        self.budget
            .spend((8 * MOVE_COST * (solved.len() + 4)) as u64)?;
        let is_past = |(&value, cell): (&u32, &Cell)| value >= cell.size;
        if solved.iter().zip(self.cells).any(is_past) {
            return Ok(());
        }
        let next = &mut later[0];
        for &param in &next.set {
            next.batch.room(param)[0] = batch.get(param, lane) | T::of(solved[param].into());
        }
        self.admit(later, 1)?;
        self.drain_if_due(later)
    }

    /// Counts programs that were just put in the first station's batch, and runs it if it is full.
    fn admit<T: Lane>(&mut self, stations: &mut [Station<T>], count: usize) -> Result<(), Break> {
        stations[0].batch.count += count;
        if stations[0].batch.count < stations[0].capacity {
            return Ok(());
        }
        self.run(stations)
    }

    fn conclude<T: Lane>(&mut self, batch: &Batch<T>) -> Result<(), Break> {
        for lane in 0..batch.count {
            let values = (0..self.cells.len()).map(|param| batch.get(param, lane).index() as u32);
            (self.judge).consider(Program(values.collect()), &mut self.budget)?;
        }
        Ok(())
    }
}

/// Lists the lanes that are 0, and counts them. Most chunks have none.
fn zeros<T: Lane>(row: &[T], lanes: &mut [u16; LANES]) -> usize {
    const CHUNK: usize = 32;
    let mut count = 0;
    for (number, chunk) in row.chunks(CHUNK).enumerate() {
        if chunk
            .iter()
            .fold(false, |any, &value| any | (value == T::ZERO))
        {
            for (lane, &value) in (number * CHUNK..).zip(chunk) {
                lanes[count % LANES] = lane as u16;
                count += usize::from(value == T::ZERO);
            }
        }
    }
    count
}
