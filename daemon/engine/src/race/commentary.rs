//! The detailed events of a race, for a subscriber that has asked for them.

use std::cell::RefCell;
use std::sync::Arc;

use terpd_plugin_api::{Marginals, Problem};

use super::context::Context;
use super::relay::SeedId;
use crate::report::event::Event;

pub(super) struct Commentary<'a> {
    context: &'a Context<'a>,
    /// Who held the cores, as last told.
    held: RefCell<Vec<(String, usize)>>,
}

impl<'a> Commentary<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let held = RefCell::default();
        Self { context, held }
    }

    /// Tells how many cores each member holds, if that is news. Those left out hold none.
    pub fn cores(&self, cores: &[usize]) {
        if !self.context.plan.detailed_events {
            return;
        }
        let holders = cores.iter().enumerate().filter(|&(_, &cores)| cores > 0);
        let held = Vec::from_iter(holders.map(|(member, &cores)| (self.label(member), cores)));
        if self.held.replace(held.clone()) != held {
            let seconds = self.context.clock.elapsed().as_secs_f64();
            self.context.emit(Event::Cores { seconds, held });
        }
    }

    /// Passes on marginals that fit the Problem.
    pub fn marginals(
        &self,
        id: SeedId,
        is_foremost: bool,
        problem: &Arc<Problem>,
        marginals: Marginals,
    ) {
        let values: usize = problem.params.iter().map(|cell| cell.size as usize).sum();
        if self.context.plan.detailed_events && marginals.probabilities.len() == values {
            self.context.emit(Event::Marginals {
                backend: self.label(id.member),
                instance: id.instance,
                is_foremost,
                problem: Arc::clone(problem),
                marginals,
            });
        }
    }

    fn label(&self, member: usize) -> String {
        self.context.portfolio.backends[member].member.label.clone()
    }
}
