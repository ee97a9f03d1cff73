//! The constraints of one example: local marginals for each gate, and the consistency among them.
//!
//! The paper scores a factor by whether it is obeyed. Here a row that disobeys it has no column, so
//! any integral solution is a program, and an infeasible system is a proof that there is none.
//! Nor is there a column for a value that the example's inputs rule out.

use std::collections::BTreeMap;

use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Arm, Error, Example, Gates, Job, Origin, Statement, Table, VariableId};

use crate::linear::{Column, Linear, ONE};

pub(crate) fn of_all_examples<'a>(job: &Job, monitor: &'a Monitor<'a>) -> Result<Linear<'a>, Halt> {
    let mut linear = Linear::new(job, monitor)?;
    for example in &job.problem.examples {
        constrain(&mut linear, job.problem.gates()?, example)?;
    }
    Ok(linear)
}

/// A column for each possible value, in ascending order. They sum to the gate's own marginal.
type Marginal = Vec<(u32, Column)>;

/// For each value, columns whose sum is its weight.
type Shares = BTreeMap<u32, Vec<Column>>;

pub(crate) fn constrain(linear: &mut Linear, gates: &Gates, example: &Example) -> Result<(), Halt> {
    let mut builder = Builder {
        linear,
        gates,
        example,
        path: vec![Gate::new(ONE)],
    };
    builder.block(&gates.body)?;
    for (&output, expected) in gates.outputs.iter().zip(&example.outputs) {
        if let Some(expected) = *expected {
            builder.restrict(output, |value| value == expected)?;
        }
    }
    Ok(())
}

struct Gate {
    /// The gate marginal: how far this gate is open.
    weight: Column,
    /// The local marginal of each variable that is active here.
    locals: BTreeMap<VariableId, Marginal>,
    /// Those among them that are shares of a marginal in the parent, as they were on entry.
    inherited: Vec<(VariableId, Marginal)>,
}

impl Gate {
    fn new(weight: Column) -> Self {
        Self {
            weight,
            locals: BTreeMap::new(),
            inherited: Vec::new(),
        }
    }
}

struct Builder<'a, 'm> {
    linear: &'a mut Linear<'m>,
    gates: &'a Gates,
    example: &'a Example,
    /// The global scope, then each gate down to the current one.
    path: Vec<Gate>,
}

impl Builder<'_, '_> {
    fn block(&mut self, block: &[Statement]) -> Result<(), Halt> {
        block.iter().try_for_each(|statement| match statement {
            Statement::Factor {
                result,
                table,
                arguments,
            } => self.factor(*result, &self.gates.tables[table.index()], arguments),
            Statement::Switch { key, arms, results } => self.switch(*key, arms, results),
            Statement::Require(condition) => self.restrict(*condition, |v| v == 1).map(drop),
        })
    }

    fn depth(&self) -> usize {
        self.path.len() - 1
    }

    fn define(&mut self, variable: VariableId, shares: Shares) -> Result<(), Halt> {
        let depth = self.depth();
        let mut marginal = Marginal::new();
        for (&value, parts) in &shares {
            let column = match shares.len() {
                1 => self.path[depth].weight,
                _ => self.linear.sum(parts)?,
            };
            marginal.push((value, column));
        }
        self.path[depth].locals.insert(variable, marginal);
        Ok(())
    }

    /// The variable's local marginal in the gate at `depth`, which makes it active there.
    fn marginal(&mut self, variable: VariableId, depth: usize) -> Result<Marginal, Halt> {
        if let Some(known) = self.path[depth].locals.get(&variable) {
            return Ok(known.clone());
        }
        let Some(parent) = depth.checked_sub(1) else {
            return Ok(match self.gates.variables[variable.index()].origin {
                Origin::Const(value) => vec![(value, ONE)],
                Origin::Input(input) => vec![(self.example.inputs[input.index()], ONE)],
                Origin::Param(id) => (0..).zip(self.linear.params[id.index()].clone()).collect(),
                Origin::Computed => return Err(Error::failed("a variable is out of scope").into()),
            });
        };
        let outer = self.marginal(variable, parent)?;
        let gate = &mut self.path[depth];
        let columns = self.linear.split(gate.weight, outer.len())?;
        let local: Marginal = outer.iter().map(|&(value, _)| value).zip(columns).collect();
        gate.locals.insert(variable, local.clone());
        if local.len() > 1 {
            gate.inherited.push((variable, local.clone()));
        }
        Ok(local)
    }

    /// Gives no weight to the values that `allows` refuses. Returns the marginal of the others.
    fn restrict(
        &mut self,
        variable: VariableId,
        allows: impl Fn(u32) -> bool,
    ) -> Result<Marginal, Halt> {
        let marginal = self.marginal(variable, self.depth())?.into_iter();
        let (allowed, refused): (Marginal, Marginal) = marginal.partition(|&(v, _)| allows(v));
        self.linear.equate(&columns(&refused), &[]);
        Ok(allowed)
    }

    /// Local consistency: the factor's marginal sums to that of each variable in its scope.
    fn factor(
        &mut self,
        result: VariableId,
        table: &Table,
        arguments: &[VariableId],
    ) -> Result<(), Halt> {
        let depth = self.depth();
        let marginals = arguments.iter().map(|&id| self.marginal(id, depth));
        let marginals = marginals.collect::<Result<Vec<_>, _>>()?;
        let rows: usize = marginals.iter().map(Vec::len).product();
        self.linear.make_room(rows)?;
        let size = self.gates.variables[result.index()].size;
        let mut results = Shares::new();
        let mut uses = vec![Shares::new(); marginals.len()];
        // With one uncertain argument, the factor's marginal is that argument's.
        let only_open = marginals.iter().find(|marginal| marginal.len() == rows);
        let mut values = vec![0; marginals.len()];
        for row in 0..rows {
            let mut rest = row;
            for (value, marginal) in values.iter_mut().zip(&marginals) {
                *value = marginal[rest % marginal.len()].0;
                rest /= marginal.len();
            }
            let entry = table.get(values.iter().copied());
            if entry >= size {
                continue;
            }
            let column = match only_open {
                Some(marginal) => marginal[row].1,
                None if marginals.is_empty() => self.path[depth].weight,
                None => self.linear.column()?,
            };
            results.entry(entry).or_default().push(column);
            for (shares, &value) in uses.iter_mut().zip(&values) {
                shares.entry(value).or_default().push(column);
            }
        }
        for (marginal, shares) in marginals.iter().zip(&uses) {
            if marginal.len() > 1 || rows <= 1 {
                self.tie(marginal, shares);
            }
        }
        self.define(result, results)
    }

    fn tie(&mut self, marginal: &Marginal, shares: &Shares) {
        for (value, whole) in marginal {
            let parts = shares.get(value).map_or(&[][..], Vec::as_slice);
            self.linear.equate(parts, &[*whole]);
        }
    }

    fn switch(
        &mut self,
        key: VariableId,
        arms: &[Arm],
        results: &[VariableId],
    ) -> Result<(), Halt> {
        let listed = arms.iter().enumerate();
        let listed = listed.flat_map(|(at, arm)| arm.values.iter().map(move |&value| (value, at)));
        let arm_of: BTreeMap<u32, usize> = listed.collect();
        let mut open: BTreeMap<usize, Marginal> = BTreeMap::new();
        for share in self.restrict(key, |value| arm_of.contains_key(&value))? {
            open.entry(arm_of[&share.0]).or_default().push(share);
        }

        let depth = self.depth();
        let has_siblings = open.len() > 1;
        let mut yielded = vec![(Shares::new(), Vec::new()); results.len()];
        let mut inherited: BTreeMap<VariableId, (Shares, usize)> = BTreeMap::new();
        for (&at, key_marginal) in &open {
            // A gate that is sure to open needs no marginals of its own.
            if has_siblings {
                let mut gate = Gate::new(self.linear.sum(&columns(key_marginal))?);
                gate.locals.insert(key, key_marginal.clone());
                self.path.push(gate);
            }
            self.block(&arms[at].body)?;
            let inner = self.depth();
            for (source, (shares, unset)) in arms[at].yields.iter().zip(&mut yielded) {
                match source {
                    Some(source) => add(shares, self.marginal(*source, inner)?),
                    None => unset.push(self.path[inner].weight),
                }
            }
            for (variable, local) in self.path.drain(depth + 1..).flat_map(|gate| gate.inherited) {
                let (shares, active) = inherited.entry(variable).or_default();
                add(shares, local);
                *active += 1;
            }
        }

        // Parent-child consistency. One ghost stands for all the gates where a variable is idle;
        // its normalisation follows from that of the others.
        for (variable, (mut shares, active)) in inherited {
            if active < open.len() {
                for parts in shares.values_mut() {
                    parts.push(self.linear.column()?);
                }
            }
            let whole = self.marginal(variable, depth)?;
            self.tie(&whole, &shares);
        }
        for (&result, (mut shares, unset)) in results.iter().zip(yielded) {
            if shares.len() > 1 && !unset.is_empty() {
                let weight = self.linear.sum(&unset)?;
                let ghost = self.linear.split(weight, shares.len())?;
                for (parts, column) in shares.values_mut().zip(ghost) {
                    parts.push(column);
                }
            } else if shares.is_empty() {
                shares.insert(0, unset);
            }
            self.define(result, shares)?;
        }
        Ok(())
    }
}

fn columns(marginal: &Marginal) -> Vec<Column> {
    marginal.iter().map(|&(_, column)| column).collect()
}

fn add(shares: &mut Shares, marginal: Marginal) {
    for (value, column) in marginal {
        shares.entry(value).or_default().push(column);
    }
}
