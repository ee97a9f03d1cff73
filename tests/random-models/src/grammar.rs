//! Writes random text from templates, in which `$X` stands for more text of the kind `X`.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// A kind, its templates that end the nesting soon, and its others.
pub type Rule = (char, &'static [&'static str], &'static [&'static str]);

pub struct Grammar {
    pub rng: SmallRng,
    rules: Vec<Rule>,
}

impl Grammar {
    pub fn new(seed: u64, rules: impl IntoIterator<Item = Rule>) -> Self {
        Self {
            rng: SmallRng::seed_from_u64(seed),
            rules: rules.into_iter().collect(),
        }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).expect("there is a choice")
    }

    /// `template`, with kinds nested at most about `depth` deep.
    pub fn expand(&mut self, template: &str, depth: u32) -> String {
        let mut parts = template.split('$');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let rule = self.rules.iter().find(|rule| part.starts_with(rule.0));
            let (_, leaves, branches) = *rule.unwrap_or_else(|| panic!("no rule for ${part}"));
            let ends = depth == 0 || branches.is_empty() || self.rng.random_bool(0.35);
            let chosen = self.pick(if ends { leaves } else { branches });
            text += &self.expand(chosen, depth.saturating_sub(1));
            text += &part[1..];
        }
        text
    }
}
