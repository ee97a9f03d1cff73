//! Between integers and the strings that write them: `str`, `bin`, `hex` and `int`.

use std::rc::Rc;

use dashu_int::IBig;

use super::list;
use super::operand::{self, fold, number};
use super::text::of_character;
use crate::lower::circuit::Operation;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::strings::character;
use crate::lower::values::value::{Sequence, Value};
use crate::syntax::{Comparison, Operator};

/// `value` in this radix, with `prefix` after its sign.
pub fn write(store: &mut Store, value: &Number, radix: u32, prefix: &str) -> Result<Value> {
    let written = |value: &IBig| {
        let digits = value.in_radix(radix as _).to_string();
        match digits.strip_prefix('-') {
            Some(digits) => format!("-{prefix}{digits}"),
            None => format!("{prefix}{digits}"),
        }
    };
    if let Some(value) = value.integer() {
        return Ok(store.heap.string(&written(&value)));
    } else if let Number::Varying(..) = value {
        let column = store.circuit().column(value)?;
        let strings = &mut store.heap.strings;
        return Ok(Value::Str(
            column.map(|value| strings.code(&written(&value.into()))),
        ));
    }

    let circuit = store.circuit();
    let is_negative = circuit.compare(Comparison::Less, value, &Number::Int(0))?;
    let (mut rest, base) = (
        circuit.apply(Operation::Abs, &[value])?,
        Number::Int(radix.into()),
    );
    let (mut digits, mut length) = (Vec::new(), Number::Int(1));
    while digits.is_empty() || rest.constant() != Some(0) {
        let digit = circuit.calculate(Operator::Modulo, &rest, &base)?;
        let spell =
            |digit: i64| char::from_digit(digit as u32, radix).map_or(0, |c| u32::from(c).into());
        digits.push(Value::Str(circuit.column(&digit)?.map(spell)));
        length = circuit.pick(&rest, &Number::count(digits.len()), &length)?;
        rest = circuit.calculate(Operator::Divide, &rest, &base)?;
    }
    let digits = list::reversed(
        store,
        &Sequence {
            items: digits,
            length,
        },
    )?;
    let [plain, signed] = ["", "-"].map(|sign| store.heap.string(&format!("{sign}{prefix}")));
    let start = store.heap.pick(&is_negative, &signed, &plain)?;
    let mut text = Rc::unwrap_or_clone(operand::sequence(store, &start)?);
    list::extend(store, &mut text, &digits)?;
    Ok(store.heap.text(Rc::new(text)))
}

/// `int(text, radix)`.
pub fn parse(store: &mut Store, text: &Value, radix: u32) -> Result<Value> {
    let refusal = || Stop::raise("this string is no integer");
    if let Value::Str(code) = text {
        return store.each_value(
            code,
            |code| code,
            |store, own| {
                let value = integer(&store.heap.strings.text(own), radix);
                let refusal = || refusal().in_source_if(code.is_in_source());
                value
                    .map(|value| Number::exactly(value).into())
                    .ok_or_else(refusal)
            },
        );
    }
    let text = operand::sequence(store, text)?;
    let is_unusual = |code: i64| {
        character(code).is_some_and(|c| {
            let is_prefix = matches!(
                (c.to_ascii_lowercase(), radix),
                ('b', 2) | ('o', 8) | ('x', 16)
            );
            is_prefix || c == '_' || c.is_whitespace() || !c.is_ascii() && c.is_numeric()
        })
    };
    for item in &text.items {
        if let Value::Str(code) = item
            && store
                .circuit()
                .whole_column(code)?
                .live()
                .any(|(_, code)| is_unusual(code))
        {
            let stop = Stop::symbolic(
                "`int` cannot read characters from cells that may be spaces, `_` or a prefix",
            );
            return Err(stop.with_help("add up the digits: `total = 10 * total + int(digit)`"));
        }
    }
    let first = |store: &mut Store, signs: &'static str| match text.items.first() {
        Some(first) => of_character(store, first, |c| signs.contains(c).into()),
        None => Ok(Number::Int(0)),
    };
    store.demand(&text.length, refusal)?;
    let (has_sign, is_negative) = (first(store, "+-")?, first(store, "-")?);
    let has_digits = store
        .circuit()
        .compare(Comparison::Greater, &text.length, &has_sign)?;
    store.demand(&has_digits, refusal)?;
    let total = fold(store, &text, Value::int(0), |store, total, at, item| {
        let sign = |c: char| (at == 0 && "+-".contains(c)).then_some(0);
        let digit = of_character(store, item, |c| {
            c.to_digit(radix).or(sign(c)).map_or(-1, i64::from)
        })?;
        let is_digit =
            store
                .circuit()
                .compare(Comparison::GreaterOrEqual, &digit, &Number::Int(0))?;
        store.demand(&is_digit, refusal)?;
        let total = number(store, total)?;
        let shifted =
            store
                .circuit()
                .calculate(Operator::Multiply, &total, &Number::Int(radix.into()))?;
        store
            .circuit()
            .calculate(Operator::Add, &shifted, &digit)
            .map(Value::Number)
    })?;
    let total = number(store, &total)?;
    let negated = store
        .circuit()
        .calculate(Operator::Subtract, &Number::Int(0), &total)?;
    store
        .circuit()
        .pick(&is_negative, &negated, &total)
        .map(Value::Number)
}

/// As Python reads one: with spaces around it, a sign, the radix's prefix, and `_` between digits.
fn integer(text: &str, radix: u32) -> Option<IBig> {
    let text = text.trim().to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let prefix = [(2, "0b"), (8, "0o"), (16, "0x")]
        .into_iter()
        .find(|known| known.0 == radix);
    let after = prefix.and_then(|(_, prefix)| unsigned.strip_prefix(prefix));
    let digits = after.map_or(unsigned, |after| after.strip_prefix('_').unwrap_or(after));
    let is_run = |run: &str| !run.is_empty() && run.chars().all(|c| c.is_digit(radix));
    if digits.len() > crate::limits::INTEGER_BITS || !digits.split('_').all(is_run) {
        return None;
    }
    let magnitude = IBig::from_str_radix(&digits.replace('_', ""), radix as _).ok()?;
    Some(if text.starts_with('-') {
        -magnitude
    } else {
        magnitude
    })
}
