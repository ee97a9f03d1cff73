//! The cross-entropy of the examples and its derivatives by the params' marginals, in every lane.

use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::Job;

use crate::circuit::{Circuit, CircuitBuilder, FIRST_INPUT, LANES, Lanes, ONE};
use crate::marginals;

pub(crate) struct Objective {
    /// For each example, the probability of each thing that it demands.
    circuits: Vec<Circuit>,
    /// The examples take turns with these, so that they stay in the cache.
    values: Vec<Lanes>,
    slopes: Vec<Lanes>,
    inputs: usize,
    log_floor: f64,
}

impl Objective {
    pub(crate) fn new(job: &Job, monitor: &Monitor) -> Result<Self, Halt> {
        let problem = &*job.problem;
        let inputs = problem.params.iter().map(|cell| cell.size as usize).sum();
        let mut allowance = job.options.integer("max_terms")? as usize;
        let mut circuits = Vec::new();
        for example in &problem.examples {
            let mut builder = CircuitBuilder::new(inputs, allowance, monitor)?;
            let demands = marginals::demands(&mut builder, problem, example)?;
            let circuit = builder.finish(&demands);
            allowance -= circuit.terms();
            circuits.push(circuit);
        }
        let wires = circuits.iter().map(Circuit::wires).max();
        let wires = wires.unwrap_or(FIRST_INPUT + inputs);
        let mut values = vec![Lanes::default(); wires];
        values[ONE.index()] = Lanes([1.0; LANES]);
        Ok(Self {
            circuits,
            values,
            slopes: vec![Lanes::default(); wires],
            inputs,
            log_floor: job.options.number("log_floor")?,
        })
    }

    /// Begins a minibatch, with these marginals in the lanes.
    pub(crate) fn load<'a>(&mut self, lanes: impl Iterator<Item = &'a [f64]>) {
        for (lane, marginals) in lanes.enumerate() {
            for (value, &weight) in self.values[FIRST_INPUT..].iter_mut().zip(marginals) {
                value.0[lane] = weight;
            }
        }
        self.slopes[..FIRST_INPUT + self.inputs].fill(Lanes::default());
    }

    /// Returns the summed loss of the examples, and sets the derivatives of its mean.
    pub(crate) fn evaluate(
        &mut self,
        examples: impl ExactSizeIterator<Item = usize>,
        monitor: &Monitor,
    ) -> Result<[f64; LANES], Halt> {
        let share = 1.0 / examples.len() as f64;
        let mut losses = [0.0; LANES];
        for example in examples {
            monitor.checkpoint()?;
            self.add(example, share, &mut losses);
        }
        Ok(losses)
    }

    fn add(&mut self, example: usize, share: f64, losses: &mut [f64; LANES]) {
        let circuit = &self.circuits[example];
        circuit.forward(&mut self.values);
        for demand in circuit.outputs() {
            let (values, slopes) = (
                self.values[demand.index()],
                &mut self.slopes[demand.index()],
            );
            for (lane, probability) in values.0.into_iter().enumerate() {
                losses[lane] -= probability.max(self.log_floor).ln();
                if probability > self.log_floor {
                    slopes.0[lane] -= share / probability;
                }
            }
        }
        circuit.backward(&self.values, &mut self.slopes);
    }

    /// The derivative of the minibatch's loss by each marginal.
    pub(crate) fn slopes(&self, lane: usize) -> impl Iterator<Item = f64> + '_ {
        let slopes = &self.slopes[FIRST_INPUT..][..self.inputs];
        slopes.iter().map(move |slope| slope.0[lane])
    }
}
