//! The conditions that the runs on a path must meet.

use terpd_plugin_api::{NodeId, Table};

use super::Circuit;
use super::group::{Group, Short};
use super::number::{DEAD, Number};
use crate::lower::stop::Result;

/// What has happened since the innermost gate opened.
#[derive(Default)]
pub struct Path {
    pub steps: Vec<Step>,
    /// Whether every run that is still on it has faulted.
    pub doomed: bool,
    /// Whether a run has left it by a `break`, a `continue` or a `return`, if any can have.
    pub gone: Option<NodeId>,
}

/// What a block does besides computing nodes. Only the gates view has more than the first kind.
pub enum Step {
    Require(NodeId),
    /// The source computes this node here.
    Define(NodeId),
    /// The first node is the second, which must fit its size.
    Narrow(NodeId, NodeId),
    Switch(Box<Switch>),
}

pub struct Switch {
    pub key: NodeId,
    pub arms: Vec<(Group, Vec<Step>)>,
    /// Each placeholder that it defines, with its value in each arm.
    pub results: Vec<(NodeId, Vec<Option<NodeId>>)>,
}

impl Step {
    pub fn condition(&self) -> Option<NodeId> {
        match self {
            Step::Require(condition) => Some(*condition),
            _ => None,
        }
    }
}

impl Circuit {
    /// Requires of every run that gets here that this node is 1.
    pub fn require(&mut self, condition: NodeId) {
        let condition = self.or(self.path.gone, condition);
        if condition != self.yes {
            self.path.steps.push(Step::Require(condition));
        }
    }

    /// Makes it a fault to get here.
    pub fn doom(&mut self) {
        if !std::mem::replace(&mut self.path.doomed, true) {
            self.require(self.no);
        }
    }

    /// Requires of every run that gets here that `test` is not 0. Says whether it can be.
    pub fn demand(&mut self, test: &Number) -> Result<bool> {
        let truth = self.truth(test)?;
        self.demand_of(&truth, |truth| truth != 0)
    }

    /// As [`Circuit::demand`], for any test of a number that has few values.
    pub fn demand_of(&mut self, number: &Number, test: impl Fn(i64) -> bool) -> Result<bool> {
        if let Some(constant) = number.constant() {
            return Ok(test(constant));
        }
        let column = self.column(number)?;
        let passing = Short::from_iter(column.live().filter(|l| test(l.1)).map(|l| l.0));
        if !passing.is_empty() && passing.len() < column.live().count() {
            let passes = |&entry: &i64| u32::from(entry == DEAD || test(entry));
            let passes = Short::from_iter(column.entries.iter().map(passes));
            let condition = self.tables.map(&mut self.builder, column.root, &passes);
            self.require(condition);
            self.bound_terms(column.root, &passing);
        }
        Ok(!passing.is_empty())
    }

    /// Whether `test` is 0. What follows may take it that it is not.
    pub fn fails(&mut self, test: &Number) -> Result<NodeId> {
        let truth = self.truth(test)?;
        if let Some(truth) = truth.constant() {
            return Ok(if truth == 0 { self.yes } else { self.no });
        }
        let column = self.column(&truth)?;
        let fails = Short::from_iter(column.entries.iter().map(|&entry| u32::from(entry == 0)));
        let fails = self.tables.map(&mut self.builder, column.root, &fails);
        if let [(passing, true), ..] = &column.truths()[..] {
            self.suppose(column.root, passing);
        }
        Ok(fails)
    }

    /// Whether `first`, if there is one, or `second` is 1.
    pub fn or(&mut self, first: Option<NodeId>, second: NodeId) -> NodeId {
        first.map_or(second, |first| self.logic([0, 1, 1, 1], first, second))
    }

    /// Whether `first` is 1 and `second` is not.
    pub fn unless(&mut self, first: NodeId, second: NodeId) -> NodeId {
        self.logic([0, 0, 1, 0], first, second)
    }

    fn logic(&mut self, values: [u32; 4], first: NodeId, second: NodeId) -> NodeId {
        let table = self.builder.table(Table::new(vec![2, 2], values));
        self.builder.look_up(table, &[first, second])
    }
}
