//! Pushes marginals forward through the gates, for one example.
//!
//! A factor takes its arguments to be independent, and a switch mixes what its arms yield. Weight
//! that leaks out of a domain is dropped, and the rest is scaled up. If all of it leaks, the fault
//! is certain, and counts against the gates around it.

use std::collections::BTreeMap;
use std::rc::Rc;

use terpd_bridge::Halt;
use terpd_plugin_api::{Arm, Example, Gates, Origin, Problem, Statement, Table, VariableId};

use crate::circuit::{CircuitBuilder, ONE, Wire, ZERO};
use crate::run::spans;

/// The weight of each possible value, in ascending order. They sum to 1.
type Marginal = Rc<[(u32, Wire)]>;

/// For each value, the products whose sum is its weight.
type Mixture = BTreeMap<u32, Vec<[Wire; 2]>>;

/// The probability of each observation, and of each outermost statement passing its requirements.
pub(crate) fn demands(
    circuit: &mut CircuitBuilder,
    problem: &Problem,
    example: &Example,
) -> Result<Vec<Wire>, Halt> {
    let gates = problem.gates()?;
    let params = spans(&problem.params).map(|span| (0..).zip(span.map(Wire::input)).collect());
    let params: Vec<Marginal> = params.collect();
    let unset = certain(0);
    let initial = gates
        .variables
        .iter()
        .map(|variable| match variable.origin {
            Origin::Const(value) => certain(value),
            Origin::Input(input) => certain(example.inputs[input.index()]),
            Origin::Param(param) => params[param.index()].clone(),
            Origin::Computed => unset.clone(),
        });
    let mut pass = Pass {
        circuit,
        gates,
        marginals: initial.collect(),
    };
    let mut demands = Vec::new();
    for statement in &gates.body {
        demands.push(pass.statement(statement)?);
    }
    for (&output, expected) in gates.outputs.iter().zip(&example.outputs) {
        demands.extend(expected.map(|expected| pass.weight(output, expected)));
    }
    demands.retain(|&demand| demand != ONE);
    Ok(demands)
}

fn certain(value: u32) -> Marginal {
    Rc::new([(value, ONE)])
}

struct Pass<'a, 'm> {
    circuit: &'a mut CircuitBuilder<'m>,
    gates: &'a Gates,
    marginals: Vec<Marginal>,
}

impl Pass<'_, '_> {
    fn weight(&self, variable: VariableId, value: u32) -> Wire {
        let marginal = &self.marginals[variable.index()];
        let found = marginal.binary_search_by_key(&value, |&(value, _)| value);
        found.map_or(ZERO, |at| marginal[at].1)
    }

    /// Runs a statement, and returns the probability that it passes.
    fn statement(&mut self, statement: &Statement) -> Result<Wire, Halt> {
        match statement {
            Statement::Factor {
                result,
                table,
                arguments,
            } => self.factor(*result, &self.gates.tables[table.index()], arguments),
            Statement::Switch { key, arms, results } => self.switch(*key, arms, results),
            Statement::Require(condition) => Ok(self.weight(*condition, 1)),
        }
    }

    fn factor(
        &mut self,
        result: VariableId,
        table: &Table,
        arguments: &[VariableId],
    ) -> Result<Wire, Halt> {
        // Each reachable row, by its place in the table, with its weight as a product of two.
        let mut rows = vec![(0, [ONE, ONE])];
        for (argument, &size) in arguments.iter().zip(&table.shape) {
            let marginal = &self.marginals[argument.index()];
            self.circuit.make_room(rows.len() * marginal.len())?;
            let mut longer = Vec::with_capacity(rows.len() * marginal.len());
            for (place, [a, b]) in rows {
                let place = |value| place * size as usize + value as usize;
                if let [(value, _)] = marginal[..] {
                    longer.push((place(value), [a, b]));
                } else {
                    let before = self.circuit.product(a, b)?;
                    longer.extend(marginal.iter().map(|&(v, wire)| (place(v), [before, wire])));
                }
            }
            rows = longer;
        }
        let mut mixture = Mixture::new();
        for (place, weight) in rows {
            mixture.entry(table.values[place]).or_default().push(weight);
        }
        let leaked = mixture.split_off(&self.gates.variables[result.index()].size);
        let passes = if mixture.is_empty() { ZERO } else { ONE };
        self.marginals[result.index()] = self.marginal(mixture, !leaked.is_empty())?;
        Ok(passes)
    }

    fn switch(
        &mut self,
        key: VariableId,
        arms: &[Arm],
        results: &[VariableId],
    ) -> Result<Wire, Halt> {
        let outer = self.marginals[key.index()].clone();
        let shares = |arm: &Arm| {
            let weights = arm.values.iter().map(|&v| (v, self.weight(key, v)));
            weights.filter(|share| share.1 != ZERO).collect::<Vec<_>>()
        };
        let mut open: Vec<_> = arms.iter().map(|arm| (arm, shares(arm))).collect();
        open.retain(|(_, shares)| !shares.is_empty());
        let has_leaked = open.iter().map(|arm| arm.1.len()).sum::<usize>() < outer.len();
        let weights = (0..).zip(open.iter().map(|(_, shares)| terms(shares)));
        let weights = self.marginal(weights.collect(), has_leaked)?;

        let mut passing = Vec::new();
        let mut yields = vec![Vec::new(); results.len()];
        for ((arm, shares), &(_, weight)) in open.iter().zip(weights.iter()) {
            let known = shares
                .iter()
                .map(|&(value, wire)| (value, vec![[ONE, wire]]));
            self.marginals[key.index()] =
                self.marginal(known.collect(), shares.len() < outer.len())?;
            let mut passes = ONE;
            for statement in &arm.body {
                let next = self.statement(statement)?;
                passes = self.circuit.product(passes, next)?;
            }
            passing.push([weight, passes]);
            for (source, yields) in arm.yields.iter().zip(&mut yields) {
                yields.extend(source.map(|id| (self.marginals[id.index()].clone(), weight)));
            }
        }
        self.marginals[key.index()] = outer;
        for (result, yields) in results.iter().zip(yields) {
            let has_leaked = yields.len() < open.len();
            self.marginals[result.index()] = self.mix(yields, has_leaked)?;
        }
        match passing[..] {
            [[_, first], ..] if passing.iter().all(|pair| pair[1] == first) => Ok(first),
            _ => self.circuit.dot(passing),
        }
    }

    /// The weighted mean of `parts`. Equal marginals are weighed together.
    fn mix(
        &mut self,
        mut parts: Vec<(Marginal, Wire)>,
        has_leaked: bool,
    ) -> Result<Marginal, Halt> {
        parts.sort_unstable();
        let groups: Vec<_> = parts.chunk_by(|a, b| a.0 == b.0).collect();
        if let [only] = groups[..] {
            return Ok(only[0].0.clone());
        }
        let mut mixture = Mixture::new();
        for group in groups {
            let weight = self.circuit.sum(group.iter().map(|part| part.1))?;
            for &(value, wire) in group[0].0.iter() {
                mixture.entry(value).or_default().push([weight, wire]);
            }
        }
        self.marginal(mixture, has_leaked)
    }

    fn marginal(&mut self, mixture: Mixture, has_leaked: bool) -> Result<Marginal, Halt> {
        if mixture.len() <= 1 {
            return Ok(certain(mixture.into_keys().next().unwrap_or(0)));
        }
        let mut weights = Vec::with_capacity(mixture.len());
        for (value, terms) in mixture {
            weights.push((value, self.circuit.dot(terms)?));
        }
        if has_leaked {
            let total = self.circuit.sum(weights.iter().map(|weight| weight.1))?;
            let scale = self.circuit.reciprocal(total);
            for (_, weight) in &mut weights {
                *weight = self.circuit.product(*weight, scale)?;
            }
        }
        Ok(weights.into())
    }
}

fn terms(shares: &[(u32, Wire)]) -> Vec<[Wire; 2]> {
    shares.iter().map(|&(_, wire)| [ONE, wire]).collect()
}
