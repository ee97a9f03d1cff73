//! What a model is lowered with.

use rustc_hash::FxHashMap;

use crate::data::Hypers;
use crate::settings::Settings;
use crate::syntax::Model;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub model: &'a Model,
    pub hypers: &'a Hypers,
    pub vars: GivenVars<'a>,
    pub settings: &'a Settings,
    pub leniency: Option<Leniency>,
}

/// The Vars that examples give values for.
#[derive(Clone, Copy)]
pub enum GivenVars<'a> {
    /// Not yet known cell by cell: any cell of an array whose name passes this test may be given.
    Perhaps(&'a dyn Fn(&str) -> bool),
    Exactly(&'a Roles),
}

/// For the name of each Var array that examples give values for, the role of each given cell.
pub type Roles = FxHashMap<String, FxHashMap<Vec<u32>, Role>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    /// An input that some examples leave unset. They give it one more value, beyond its domain.
    OptionalInput,
    Output,
}

/// Faults to overlook, so as to find a program that would fit but for them.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leniency {
    /// A Var holds any integer.
    Domains,
    /// An index wraps around.
    Indices,
    Asserts,
    All,
    /// `ensure`, `assume` and costs are left out, and no other fault is overlooked.
    Specification,
}

impl Request<'_> {
    pub fn excuses(&self, faults: Leniency) -> bool {
        self.leniency == Some(faults) || self.leniency == Some(Leniency::All)
    }
}
