//! A linear program with no objective, whose variables lie between 0 and 1.

use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Error, Job, Program};

/// A variable of the linear program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Column(pub(crate) usize);

/// The column that is fixed at 1.
pub(crate) const ONE: Column = Column(0);

/// Says that the sum of these multiples of distinct columns is 0.
pub(crate) type Row = Vec<(Column, i32)>;

pub(crate) struct Linear<'a> {
    pub(crate) columns: usize,
    pub(crate) rows: Vec<Row>,
    /// For each param, the marginal of each value. These columns follow [`ONE`], in order.
    pub(crate) params: Vec<Vec<Column>>,
    max_columns: usize,
    pub(crate) monitor: &'a Monitor<'a>,
}

impl<'a> Linear<'a> {
    /// With the params' marginals, and no example.
    pub(crate) fn new(job: &Job, monitor: &'a Monitor<'a>) -> Result<Self, Halt> {
        let mut linear = Self {
            columns: 1,
            rows: Vec::new(),
            params: Vec::new(),
            max_columns: job.options.integer("max_columns")? as usize,
            monitor,
        };
        for cell in &job.problem.params {
            let marginal = linear.split(ONE, cell.size as usize)?;
            linear.params.push(marginal);
        }
        Ok(linear)
    }

    /// Gives up unless that many more columns are allowed.
    pub(crate) fn make_room(&self, columns: usize) -> Result<(), Halt> {
        if self.columns.saturating_add(columns) <= self.max_columns {
            return Ok(());
        }
        Err(Halt::GaveUp(format!(
            "the linear program has more than {} variables (option ilp.max_columns)",
            self.max_columns
        )))
    }

    pub(crate) fn column(&mut self) -> Result<Column, Halt> {
        self.make_room(1)?;
        if self.columns.is_multiple_of(1024) {
            self.monitor.checkpoint()?;
        }
        self.columns += 1;
        Ok(Column(self.columns - 1))
    }

    /// Says that the two sums are equal.
    pub(crate) fn equate(&mut self, left: &[Column], right: &[Column]) {
        let left = left.iter().map(|&column| (column, 1));
        let mut terms: Row = left.chain(right.iter().map(|&c| (c, -1))).collect();
        terms.sort_unstable();
        let total = |same: &[(Column, i32)]| (same[0].0, same.iter().map(|term| term.1).sum());
        let mut row: Row = terms.chunk_by(|a, b| a.0 == b.0).map(total).collect();
        row.retain(|&(_, factor)| factor != 0);
        if !row.is_empty() {
            self.rows.push(row);
        }
    }

    /// A column that equals the sum of `parts`.
    pub(crate) fn sum(&mut self, parts: &[Column]) -> Result<Column, Halt> {
        if let [only] = parts {
            return Ok(*only);
        }
        let whole = self.column()?;
        self.equate(parts, &[whole]);
        Ok(whole)
    }

    /// `count` columns whose sum equals `whole`.
    pub(crate) fn split(&mut self, whole: Column, count: usize) -> Result<Vec<Column>, Halt> {
        if count == 1 {
            return Ok(vec![whole]);
        }
        let parts = (0..count).map(|_| self.column());
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        self.equate(&parts, &[whole]);
        Ok(parts)
    }

    /// Says that some param differs from `program`.
    pub(crate) fn exclude(&mut self, program: &Program) -> Result<(), Halt> {
        let chosen = self.params.iter().zip(&program.0);
        let chosen: Vec<Column> = chosen.map(|(columns, &v)| columns[v as usize]).collect();
        // All the chosen values together must fit in one column fewer than there are params.
        let Some(fewer) = chosen.len().checked_sub(1) else {
            self.equate(&[ONE], &[]);
            return Ok(());
        };
        let room = (0..fewer).map(|_| self.column());
        let room = room.collect::<Result<Vec<_>, _>>()?;
        self.equate(&chosen, &room);
        Ok(())
    }

    /// The likeliest value of each param in a solution, and how many params are fractional.
    pub(crate) fn round(&self, solution: &[f64]) -> Result<(Program, usize), Error> {
        if solution.len() != self.columns {
            return Err(Error::failed("HiGHS gave an incomplete solution"));
        }
        let mut program = Program::default();
        let mut fractional = 0;
        for marginal in &self.params {
            let weights = (0..).zip(marginal.iter().map(|column| solution[column.0]));
            let likeliest = weights.max_by(|a, b| a.1.total_cmp(&b.1));
            let (value, weight) = likeliest.unwrap_or((0, 1.0));
            program.0.push(value);
            fractional += usize::from(weight < 1.0 - 1e-6);
        }
        Ok((program, fractional))
    }
}
