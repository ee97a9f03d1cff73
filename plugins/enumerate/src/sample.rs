//! The examples that run in lanes, specialised to their inputs. A few usually leave so few programs
//! that the others can be tried on those one by one.

use rustc_hash::FxHashSet;
use terpd_bridge::WordInstances;
use terpd_plugin_api::{Example, Words};

use crate::demand::{self, Contradiction, Demand};

pub(crate) struct Sample<'a> {
    template: &'a Words,
    examples: &'a [Example],
    instances: WordInstances<'a>,
    is_taken: Vec<bool>,
    /// Each example's demands, after the nodes that it added. The smallest come first.
    taken: Vec<(usize, Vec<Demand>)>,
    known: FxHashSet<Demand>,
    evidence: f64,
}

impl<'a> Sample<'a> {
    pub fn new(template: &'a Words, examples: &'a [Example]) -> Self {
        Self {
            template,
            examples,
            instances: WordInstances::new(template),
            is_taken: vec![false; examples.len()],
            taken: Vec::new(),
            known: FxHashSet::default(),
            evidence: 0.0,
        }
    }

    pub fn words(&self) -> &Words {
        self.instances.words()
    }

    /// The demands of each example, in the order in which to try them. None is repeated.
    pub fn demands(&self) -> impl Iterator<Item = &[Demand]> {
        self.taken.iter().map(|(_, demands)| &demands[..])
    }

    /// The positions of the examples that it lacks.
    pub fn others(&self) -> Vec<usize> {
        let positions = 0..self.examples.len();
        positions.filter(|&at| !self.is_taken[at]).collect()
    }

    /// The nodes that were read to make it.
    pub fn effort(&self) -> usize {
        self.taken.len() * self.template.nodes.len().max(1)
    }

    /// The sum of [`Demand::evidence`].
    pub fn evidence(&self) -> f64 {
        self.evidence
    }

    pub fn take(&mut self, at: usize) -> Result<(), Contradiction> {
        let before = self.words().nodes.len();
        let example = &self.examples[at];
        let claims = Vec::from_iter(self.template.demands(example));
        let claims = self.instances.specialise(example, &claims);
        let conditions = self.template.conditions.len();
        let demand = |(at, (node, value))| Demand::new(node, u64::from(value), at >= conditions);
        let demands = claims.into_iter().enumerate().map(demand).collect();
        let mut demands = demand::simplify(self.instances.builder(), demands)?;
        demands.retain(|&demand| self.known.insert(demand));

        self.evidence += demands.iter().map(Demand::evidence).sum::<f64>();
        self.is_taken[at] = true;
        let size = self.words().nodes.len() - before;
        let place = self.taken.partition_point(|&(other, _)| other <= size);
        self.taken.insert(place, (size, demands));
        Ok(())
    }
}
