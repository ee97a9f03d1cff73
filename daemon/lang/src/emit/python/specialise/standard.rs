//! Calls Python's standard library where a model calls terpd's copy of it.

use super::bounds::Bounds;
use super::marks::Step;
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::Value;
use crate::emit::python::code::{Effect, Expr, Op};
use crate::syntax::{Function, Symbol};

const FUNCTIONS: [&str; 23] = [
    "bisect.bisect_left",
    "bisect.bisect_right",
    "functools.reduce",
    "itertools.accumulate",
    "itertools.chain",
    "itertools.combinations",
    "itertools.combinations_with_replacement",
    "itertools.compress",
    "itertools.dropwhile",
    "itertools.pairwise",
    "itertools.permutations",
    "itertools.product",
    "itertools.starmap",
    "itertools.takewhile",
    "itertools.zip_longest",
    "math.comb",
    "math.factorial",
    "math.gcd",
    "math.isqrt",
    "math.lcm",
    "math.perm",
    "math.prod",
    "bisect.insort",
];

/// The methods that are functions to the parser, and give a string, a set and a truth.
const OF_TEXT: [&str; 5] = ["center", "ljust", "removeprefix", "removesuffix", "rjust"];
const OF_SETS: [&str; 4] = [
    "difference",
    "intersection",
    "symmetric_difference",
    "union",
];
const TESTS: [&str; 3] = ["isdisjoint", "issubset", "issuperset"];

impl Specialiser<'_> {
    /// Writes the call, if `function` is one that Python has.
    pub fn call_standard(
        &mut self,
        function: &Function,
        values: &[Value],
        keywords: &[Symbol],
    ) -> Step<Option<Value>> {
        let model = self.subject.model;
        let (source, name) = (
            &model.sources[usize::from(function.span.file)],
            model.name(function.name),
        );
        let path = source.path().to_string_lossy();
        let module = path.strip_prefix('<').and_then(|it| it.strip_suffix('>'));
        let Some(module) = module.filter(|_| function.span.file > 0 && !source.is_file()) else {
            return Ok(None);
        };
        if module == "built-ins" {
            return if keywords.is_empty() {
                self.call_implicit(name, values)
            } else {
                Ok(None)
            };
        }
        let Some(full) = FUNCTIONS
            .into_iter()
            .find(|it| it.split_once('.') == Some((module, name)))
        else {
            return Ok(None);
        };
        // The others may change a list, hand it back, or call a function.
        let only_looks = module == "math"
            || matches!(
                name,
                "bisect_left"
                    | "bisect_right"
                    | "chain"
                    | "combinations"
                    | "combinations_with_replacement"
                    | "pairwise"
                    | "permutations"
                    | "product"
            );
        if !only_looks && self.unknown() != Cells::Nowhere {
            return Ok(None);
        }
        let (mut codes, mut items) = (Vec::new(), Vec::new());
        for value in values {
            let (code, kind) = match value {
                _ if value.is_starred() || !only_looks => self.lift(value)?,
                _ => self.view_read(value)?,
            };
            codes.push(code);
            items.extend(
                (kind.bounds().is_none() || value.is_starred()).then(|| kind.item(self.unknown())),
            );
        }

        self.name_keywords(&mut codes, keywords, false);
        let code = Expr::call(full, codes).with(if only_looks {
            Effect::FAULTS | Effect::READS
        } else {
            Effect::ANY_CALL
        });
        let item = Type::of_all(items, self.unknown());
        Ok(Some(match (module, name) {
            (_, "prod") => self.compute(code, Type::Int(Bounds::ALL, true)),
            ("math", _) | (_, "bisect_left" | "bisect_right") => self.compute(code, Type::NATURAL),
            (_, "chain") => self.compute(Op::Listed.of([code]), Type::list(item)),
            ("itertools", _) => self.compute(Op::Listed.of([code]), Type::list(self.any())),
            _ => self.compute(code, self.any()),
        }))
    }

    fn call_implicit(&mut self, name: &str, values: &[Value]) -> Step<Option<Value>> {
        if name == "formatted" {
            return self.call_format(values);
        }
        let among = |names: &[&'static str]| names.iter().copied().find(|known| *known == name);
        let (name, kind) = match values.len() {
            _ if let Some(name) = among(&OF_TEXT) => (name, Type::Text),
            _ if let Some(name) = among(&OF_SETS) => (name, Type::Table),
            _ if let Some(name) = among(&TESTS) => (name, Type::BOOL),
            _ if let Some(name) = among(&["partition", "rpartition"]) => {
                (name, Type::Tuple(vec![Type::Text; 3].into()))
            }
            _ if name == "rfind" => ("rfind", Type::between(-1, i128::MAX)),
            // Python 3.10 has no defaults for these two.
            3 if name == "from_bytes" => ("from_bytes", Type::NATURAL),
            3 if name == "to_bytes" => ("to_bytes", Type::Any(Cells::Nowhere)),
            _ => return Ok(None),
        };
        let codes = values.iter().map(|value| Ok(self.view_read(value)?.0));
        let mut codes = codes.collect::<Step<Vec<_>>>()?;
        let code = codes.remove(0).method(name, codes).with(Effect::FAULTS);
        Ok(Some(self.compute(
            if name == "to_bytes" {
                Expr::call("tuple", [code])
            } else {
                code
            },
            kind,
        )))
    }

    /// Puts together the specification that the parser has taken apart.
    fn call_format(&mut self, values: &[Value]) -> Step<Option<Value>> {
        let text = |at: usize| match values.get(at)? {
            Value::Known(
                Expr {
                    op: Op::Text(text), ..
                },
                _,
            ) => Some(text.clone()),
            _ => None,
        };
        let width = values
            .get(5)
            .and_then(Value::as_small)
            .filter(|&width| width >= 0);
        let (Some(kind), Some(sign), Some(base), Some(padding), Some(width)) =
            (text(1), text(2), text(3), text(4), width)
        else {
            return Ok(None);
        };
        let alignment = match padding.chars().collect::<Vec<_>>()[..] {
            [' ', '>', '<'] => ["".into(), "".into()],
            ['0', '=', '<'] => ["".into(), "0".into()],
            [' ', side, _] => [side.to_string(), String::new()],
            [fill, side, other] if side == other => [format!("{fill}{side}"), String::new()],
            _ => return Ok(None),
        };
        let width = if width > 0 {
            width.to_string()
        } else {
            String::new()
        };
        let alternate = if base.is_empty() { "" } else { "#" };
        let specification = format!(
            "{}{sign}{alternate}{}{width}{kind}",
            alignment[0], alignment[1]
        );
        if specification.is_empty() {
            return Ok(None);
        }
        let code = Expr::call(
            "format",
            [self.view(&values[0])?.0, Expr::text(&specification)],
        );
        Ok(Some(self.compute(code.with(Effect::FAULTS), Type::Text)))
    }
}
