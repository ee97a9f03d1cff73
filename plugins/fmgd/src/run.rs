//! One descent from one random start. The update rules are dfdx's.

use dfdx::prelude::{AdamConfig, Cpu, Momentum, RMSpropConfig, SgdConfig, Tensor, TensorFromVec};
use dfdx::tensor::Storage;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::{Gamma, StandardNormal};
use terpd_plugin_api::{Cell, Error, Program};

use crate::settings::{Optimizer, Settings};

type Buffer = <Cpu as Storage<f64>>::Vec;

/// What the logit of a starting program's value is raised by.
const HINT: f64 = 3.0;

/// Flat arrays hold each value of each param, in order.
pub(crate) struct Run<'a> {
    pub(crate) number: usize,
    pub(crate) epoch: usize,
    /// The mean cross-entropy of the examples, over the last epoch.
    pub(crate) loss: f64,
    params: &'a [Cell],
    settings: Settings,
    pub(crate) logits: Tensor<(usize,), f64, Cpu>,
    marginals: Vec<f64>,
    log_marginals: Vec<f64>,
    pub(crate) gradient: Buffer,
    /// The optimiser's running means: of the gradient, of its square, and one that is not used.
    means: [Buffer; 3],
    steps: i32,
    random: SmallRng,
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        number: usize,
        settings: Settings,
        params: &'a [Cell],
        hint: Option<&Program>,
        random: &mut SmallRng,
    ) -> Result<Self, Error> {
        // Gamma variates are Dirichlet once normalised, which the softmax does.
        let gamma = Gamma::new(settings.init_scale, 1.0).map_err(Error::failed)?;
        let mut logits = Vec::new();
        for (at, cell) in params.iter().enumerate() {
            for value in 0..cell.size {
                let weight: f64 = random.sample(gamma);
                let is_hinted = hint.is_some_and(|program| program.0[at] == value);
                logits.push(weight.max(1e-30).ln() + if is_hinted { HINT } else { 0.0 });
            }
        }
        let (device, count) = (Cpu::default(), logits.len());
        let zeros = || Storage::<f64>::try_alloc_len(&device, count).map_err(Error::failed);
        let mut means = [zeros()?, zeros()?, zeros()?];
        if settings.optimizer == Optimizer::RmsProp {
            means[1].fill(1.0);
        }
        let mut run = Self {
            number,
            epoch: 0,
            loss: f64::INFINITY,
            params,
            settings,
            logits: device.tensor_from_vec(logits, (count,)),
            marginals: Vec::new(),
            log_marginals: Vec::new(),
            gradient: zeros()?,
            means,
            steps: 0,
            random: SmallRng::from_rng(random),
        };
        run.normalise();
        Ok(run)
    }

    pub(crate) fn marginals(&self) -> &[f64] {
        &self.marginals
    }

    pub(crate) fn has_converged(&self) -> bool {
        self.loss < self.settings.stop_below_loss
    }

    pub(crate) fn is_over(&self) -> bool {
        self.has_converged() || self.epoch >= self.settings.epochs || self.loss.is_nan()
    }

    /// The likeliest value of each param.
    pub(crate) fn likeliest(&self) -> Program {
        let likeliest = |span| {
            let weights = (0..).zip(&self.marginals[span]);
            let best = weights.max_by(|a: &(u32, &f64), b| a.1.total_cmp(b.1));
            best.map_or(0, |(value, _)| value)
        };
        Program(spans(self.params).map(likeliest).collect())
    }

    /// Takes one step, given the derivative of the loss by each marginal.
    pub(crate) fn step(&mut self, slopes: impl Iterator<Item = f64>) -> Result<(), Error> {
        self.differentiate(slopes);
        self.clip_and_add_noise();
        self.update()?;
        self.normalise();
        Ok(())
    }

    /// Sets the gradient, by the logits, of the loss less the entropy bonus.
    pub(crate) fn differentiate(&mut self, slopes: impl Iterator<Item = f64>) {
        let decay = (-self.settings.entropy_decay * self.epoch as f64).exp();
        let bonus = self.settings.entropy * decay;
        let sources = slopes.zip(&self.log_marginals);
        for (entry, (slope, log)) in self.gradient.iter_mut().zip(sources) {
            *entry = slope + bonus * log;
        }
        for span in spans(self.params) {
            let (gradient, marginal) = (&mut self.gradient[span.clone()], &self.marginals[span]);
            let mean: f64 = gradient.iter().zip(marginal).map(|(g, m)| g * m).sum();
            for (entry, weight) in gradient.iter_mut().zip(marginal) {
                *entry = weight * (*entry - mean);
            }
        }
    }

    fn clip_and_add_noise(&mut self) {
        let settings = &self.settings;
        let norm = self.gradient.iter().map(|g| g * g).sum::<f64>().sqrt();
        if settings.clip > 0.0 && norm > settings.clip {
            let scale = settings.clip / norm;
            self.gradient.iter_mut().for_each(|entry| *entry *= scale);
        }
        if settings.noise > 0.0 {
            let variance = settings.noise / (1.0 + self.epoch as f64).powf(settings.noise_decay);
            let deviation = variance.sqrt();
            for entry in self.gradient.iter_mut() {
                *entry += deviation * self.random.sample::<f64, _>(StandardNormal);
            }
        }
    }

    fn update(&mut self) -> Result<(), Error> {
        let lr = self.settings.learning_rate;
        let momentum = Some(self.settings.momentum).filter(|&momentum| momentum > 0.0);
        let (logits, gradient) = (&mut self.logits, &self.gradient);
        let [mean, square, unused] = &mut self.means;
        self.steps = self.steps.saturating_add(1);
        let result = match self.settings.optimizer {
            Optimizer::RmsProp => RMSpropConfig {
                lr,
                momentum,
                alpha: self.settings.learning_rate_decay,
                eps: 1e-10,
                ..Default::default()
            }
            .try_update(logits, mean, square, unused, gradient),
            Optimizer::Adam => AdamConfig {
                lr,
                ..Default::default()
            }
            .try_update(self.steps, logits, mean, square, gradient),
            Optimizer::Sgd => SgdConfig {
                lr,
                momentum: momentum.map(Momentum::Classic),
                weight_decay: None,
            }
            .try_update(logits, mean, gradient),
        };
        result.map_err(Error::failed)
    }

    /// The softmax. Its logarithm comes from the logits, so the entropy needs no floor.
    pub(crate) fn normalise(&mut self) {
        self.log_marginals = self.logits.as_vec();
        self.marginals.resize(self.log_marginals.len(), 0.0);
        for span in spans(self.params) {
            let logs = &mut self.log_marginals[span.clone()];
            let weights = &mut self.marginals[span];
            let largest = logs.iter().copied().fold(f64::MIN, f64::max);
            for (weight, logit) in weights.iter_mut().zip(&*logs) {
                *weight = (logit - largest).exp();
            }
            let total: f64 = weights.iter().sum();
            let offset = largest + total.ln();
            weights.iter_mut().for_each(|weight| *weight /= total);
            logs.iter_mut().for_each(|log| *log -= offset);
        }
    }
}

/// Where each param lies in the flat arrays.
pub(crate) fn spans(params: &[Cell]) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
    params.iter().scan(0, |end, cell| {
        *end += cell.size as usize;
        Some(*end - cell.size as usize..*end)
    })
}
