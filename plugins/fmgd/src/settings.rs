//! The options, and the hyperparameters of one run. The aliases are upstream TerpreT's keys.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use terpd_plugin_api::{Error, OptionSpec, Options};

pub(crate) fn declarations() -> Vec<OptionSpec> {
    let count =
        |name, default, least, help| OptionSpec::integer(name, default, least..=i64::MAX, help);
    let amount = |name, default, help| OptionSpec::number(name, default, 0.0..=1e6, help);
    let fraction = |name, default, help| OptionSpec::number(name, default, 0.0..=1.0, help);
    let optimizers = ["rmsprop", "adam", "sgd", "momentum"];
    vec![
        OptionSpec::flag(
            "vanilla",
            false,
            "No search, clipping, noise or entropy bonus, unless given",
        ),
        OptionSpec::flag(
            "search",
            true,
            "Draw the hyperparameters that are not given anew for each run",
        ),
        count(
            "restarts",
            0,
            0,
            "Give up after this many runs; 0 for never",
        ),
        count("num_epochs", 2000, 1, "Epochs in a run"),
        amount(
            "stop_below_loss",
            0.01,
            "A run has converged, and ends, below this loss",
        ),
        count(
            "minibatch_size",
            16,
            -1,
            "Examples in a step; -1 or 0 for all",
        ),
        OptionSpec::choice(
            "optimizer",
            "rmsprop",
            &optimizers,
            "The update rule; `momentum` is SGD with momentum",
        ),
        amount("learning_rate", 0.1, "The size of a step"),
        fraction(
            "learning_rate_decay",
            0.9,
            "How much of its mean square RMSProp keeps at each step",
        ),
        fraction(
            "momentum",
            0.0,
            "For `rmsprop`, `sgd` and `momentum`; 0.9 for the last unless given",
        ),
        OptionSpec::number(
            "init_scale",
            1.0,
            0.001..=1e6,
            "The Dirichlet concentration of the initial marginals",
        )
        .alias("dirichletInitScale"),
        amount(
            "clip",
            1.0,
            "The largest L2 norm of a gradient; 0 for no limit",
        )
        .alias("gradientClipC2"),
        amount(
            "noise",
            0.01,
            "The variance of the gradient noise at the start",
        )
        .alias("fGradientNoise"),
        amount(
            "noise_decay",
            0.55,
            "That variance is divided by (1 + epoch) to this power",
        )
        .alias("fGradientNoiseGamma"),
        amount(
            "entropy",
            0.1,
            "The weight of the entropy bonus at the start",
        )
        .alias("fEntropyBonus"),
        amount(
            "entropy_decay",
            0.02,
            "That weight is multiplied by exp(-this) at each epoch",
        )
        .alias("fEntropyBonusDecayRate"),
        OptionSpec::number(
            "log_floor",
            1e-10,
            1e-100..=0.1,
            "The least argument of a logarithm",
        ),
        count(
            "check_every",
            10,
            1,
            "Epochs between tries of the likeliest program",
        )
        .alias("print_frequency"),
        count(
            "validate_frequency",
            100,
            0,
            "No effect: held-out batches are scored once, at the end",
        )
        .alias("test_frequency"),
        count(
            "max_terms",
            10_000_000,
            1,
            "Give up if the marginals of all examples take more products",
        ),
    ]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Optimizer {
    RmsProp,
    Adam,
    Sgd,
}

/// See [`declarations`] for the meanings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub(crate) epochs: usize,
    pub(crate) stop_below_loss: f64,
    pub(crate) optimizer: Optimizer,
    pub(crate) learning_rate: f64,
    pub(crate) learning_rate_decay: f64,
    pub(crate) momentum: f64,
    pub(crate) init_scale: f64,
    pub(crate) clip: f64,
    pub(crate) noise: f64,
    pub(crate) noise_decay: f64,
    pub(crate) entropy: f64,
    pub(crate) entropy_decay: f64,
}

impl Settings {
    /// What the user gave, with the rest drawn at random or left at the default.
    pub(crate) fn draw(options: &Options, random: &mut SmallRng) -> Result<Self, Error> {
        let is_vanilla = options.flag("vanilla")?;
        let is_searching = options.flag("search")? && !is_vanilla;
        let is_drawn = |name| is_searching && !options.is_given(name);
        let optimizer = match ["rmsprop", "rmsprop", "adam", "momentum"].choose(random) {
            Some(drawn) if is_drawn("optimizer") => drawn,
            _ => options.text("optimizer")?,
        };
        // Log-uniform between the bounds.
        let mut number = |name, low: f64, high: f64| {
            let is_heuristic = ["clip", "noise", "entropy"].contains(&name);
            if is_drawn(name) {
                Ok(random.random_range(low.ln()..high.ln()).exp())
            } else if is_vanilla && is_heuristic && !options.is_given(name) {
                Ok(0.0)
            } else {
                options.number(name)
            }
        };
        Ok(Self {
            epochs: options.integer("num_epochs")? as usize,
            stop_below_loss: options.number("stop_below_loss")?,
            optimizer: match optimizer {
                "rmsprop" => Optimizer::RmsProp,
                "adam" => Optimizer::Adam,
                _ => Optimizer::Sgd,
            },
            learning_rate: number("learning_rate", 0.02, 1.0)?,
            learning_rate_decay: options.number("learning_rate_decay")?,
            momentum: match optimizer {
                "momentum" if !options.is_given("momentum") => 0.9,
                _ => options.number("momentum")?,
            },
            init_scale: number("init_scale", 0.3, 10.0)?,
            clip: number("clip", 0.3, 10.0)?,
            noise: number("noise", 1e-5, 0.3)?,
            noise_decay: number("noise_decay", 0.4, 1.0)?,
            entropy: number("entropy", 1e-3, 1.0)?,
            entropy_decay: number("entropy_decay", 0.004, 0.1)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    fn draw(given: &[(&str, &str)], seed: u64) -> Settings {
        let options = Options::resolve(&declarations(), given.iter().copied()).unwrap();
        Settings::draw(&options, &mut SmallRng::seed_from_u64(seed)).unwrap()
    }

    #[test]
    fn the_search_keeps_what_is_given_under_upstreams_keys_and_draws_the_rest() {
        let given = [("fGradientNoise", ".3"), ("gradientClipC2", "2")];
        let (first, second) = (draw(&given, 1), draw(&given, 2));
        assert_eq!((first.noise, first.clip), (0.3, 2.0));
        assert_ne!(first.learning_rate, second.learning_rate);
    }

    #[test]
    fn vanilla_turns_the_heuristics_off() {
        let settings = draw(&[("vanilla", "true")], 1);
        assert_eq!([settings.clip, settings.noise, settings.entropy], [0.0; 3]);
        assert_eq!(settings.optimizer, Optimizer::RmsProp);
        assert_eq!(settings.init_scale, 1.0);
    }
}
