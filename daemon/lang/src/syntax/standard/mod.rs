//! Parts of Python's standard library, written in the language of models.
//!
//! They are imported like any other file, so the lowering and the verifier need not know of them.
//! What Python makes lazily is a list here.

use crate::source::Source;

/// The module behind formatted strings and [`METHODS`]. No import can name it.
pub const IMPLICIT: &str = "built-ins";

const MODULES: [(&str, &str); 7] = [
    (IMPLICIT, include_str!("_implicit.py")),
    ("bisect", include_str!("_bisect.py")),
    ("functools", include_str!("_functools.py")),
    ("itertools", include_str!("_itertools.py")),
    ("math", include_str!("_math.py")),
    ("operator", include_str!("_operator.py")),
    ("string", include_str!("_string.py")),
];

/// The methods that are functions of [`IMPLICIT`], with the receiver as their first argument.
pub const METHODS: [&str; 17] = [
    "center",
    "difference",
    "from_bytes",
    "intersection",
    "isdisjoint",
    "issubset",
    "issuperset",
    "ljust",
    "partition",
    "removeprefix",
    "removesuffix",
    "rfind",
    "rjust",
    "rpartition",
    "symmetric_difference",
    "to_bytes",
    "union",
];

pub fn module(name: &str) -> Option<Source> {
    let (_, text) = MODULES.iter().find(|module| module.0 == name)?;
    Some(Source::new(format!("<{name}>"), *text))
}
