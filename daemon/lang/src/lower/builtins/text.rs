//! The methods of strings, on characters that may depend on cells.

use std::rc::Rc;

use super::comparison::{ALL, ANY, and_then, combine, equal};
use super::list::{self, extend};
use super::operand::{self, fold, number, push_if, read, sequence, unexpected};
use super::slices;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::strings::character;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Comparison, Method, Operator};

/// The characters of what must be a string.
pub fn characters(store: &mut Store, value: &Value) -> Result<Rc<Sequence>> {
    match read(store, value)? {
        Value::Choice(choice) => {
            let each =
                |store: &mut Store, option: &Value| characters(store, option).map(Value::Tuple);
            let merged = store.each_option(&choice, each)?;
            sequence(store, &merged)
        }
        text if text.is_string() => sequence(store, &text),
        other => Err(unexpected("a string", &other)),
    }
}

/// `function` of a character.
pub fn of_character(
    store: &mut Store,
    item: &Value,
    function: impl Fn(char) -> i64,
) -> Result<Number> {
    let Value::Str(code) = read(store, item)? else {
        return Err(Stop::Quiet);
    };
    let function = |code| character(code).map_or(0, &function);
    Ok(match code {
        Number::Int(code) => Number::Int(function(code)),
        _ => store.circuit().column(&code)?.map(function),
    })
}

/// `None` if strings have no such method.
pub fn method(
    store: &mut Store,
    method: Method,
    text: &Sequence,
    arguments: &[Value],
) -> Option<Result<Value>> {
    let argument = arguments
        .first()
        .filter(|argument| !matches!(argument, Value::None));
    let first = arguments.first().unwrap_or(&Value::None);
    let truth = |result: Result<Number>| result.map(Value::Number);
    Some(match method {
        Method::Upper | Method::Lower | Method::Swapcase | Method::Title | Method::Capitalize => {
            recase(store, method, text)
        }
        Method::Isalnum => truth(consists_of(store, text, char::is_alphanumeric)),
        Method::Isalpha => truth(consists_of(store, text, char::is_alphabetic)),
        Method::Isdigit => truth(consists_of(store, text, char::is_numeric)),
        Method::Isspace => truth(consists_of(store, text, is_space)),
        Method::Islower => truth(is_cased(
            store,
            text,
            char::is_lowercase,
            char::is_uppercase,
        )),
        Method::Isupper => truth(is_cased(
            store,
            text,
            char::is_uppercase,
            char::is_lowercase,
        )),
        Method::Startswith | Method::Endswith => truth(has_end(store, method, text, first)),
        Method::Find => truth(find(store, text, first)),
        Method::Index => find(store, text, first).and_then(|found| {
            let confined = store
                .circuit()
                .confine(&found, &Bounds::new(0, text.items.len()))?;
            let absent =
                || Stop::raise("this is not in the string").in_source_if(found.is_in_source());
            confined.map(Value::Number).ok_or_else(absent)
        }),
        Method::Count => cuts(store, text, first).and_then(|cuts| {
            let mut starts = cuts.iter().map(|cut| &cut.starts);
            truth(starts.try_fold(Number::Int(0), |count, one| {
                store.circuit().calculate(Operator::Add, &count, one)
            }))
        }),
        Method::Replace => replace(store, text, first, &arguments[1]),
        Method::Split => split(store, text, argument),
        Method::Strip | Method::Lstrip | Method::Rstrip => strip(store, method, text, argument),
        Method::Join => join(store, text, first),
        Method::Zfill => zero_fill(store, text, first),
        _ => return None,
    })
}

/// The first position of `part` in `text`, or -1.
pub fn find(store: &mut Store, text: &Sequence, part: &Value) -> Result<Number> {
    let (part, mut found) = (characters(store, part)?, Number::Int(-1));
    for at in (0..=text.items.len()).rev() {
        let is_here = stands_at(store, text, &part, at)?;
        found = store.circuit().pick(&is_here, &Number::count(at), &found)?;
    }
    Ok(found)
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

fn stands_at(store: &mut Store, text: &Sequence, part: &Sequence, at: usize) -> Result<Number> {
    let end = store.circuit().add(&part.length, at as i64)?;
    let fits = store
        .circuit()
        .compare(Comparison::LessOrEqual, &end, &text.length)?;
    and_then(store, &fits, |store| {
        combine(store, part, ALL, |store, offset, item| {
            match text.items.get(at + offset) {
                Some(own) => equal(store, own, item),
                None => Ok(Number::Int(0)),
            }
        })
    })
}

fn recase(store: &mut Store, method: Method, text: &Sequence) -> Result<Value> {
    fn only(mut characters: impl ExactSizeIterator<Item = char>, own: char) -> i64 {
        let single = (characters.len() == 1).then(|| characters.next()).flatten();
        u32::from(single.unwrap_or(own)).into()
    }
    let recased = operand::map(store, text, |store, at, item| {
        let is_lowered = match (method, at.checked_sub(1)) {
            (Method::Swapcase, _) => of_character(store, item, |c| c.is_uppercase().into())?,
            (Method::Title, Some(before)) => of_character(store, &text.items[before], |c| {
                (c.is_uppercase() || c.is_lowercase()).into()
            })?,
            (Method::Lower, _) | (Method::Capitalize, Some(_)) => Number::Int(1),
            _ => Number::Int(0),
        };
        let lower = Value::Str(of_character(store, item, |c| only(c.to_lowercase(), c))?);
        let upper = Value::Str(of_character(store, item, |c| only(c.to_uppercase(), c))?);
        store.heap.pick(&is_lowered, &lower, &upper)
    })?;
    Ok(store.heap.text(recased))
}

fn consists_of(store: &mut Store, text: &Sequence, class: fn(char) -> bool) -> Result<Number> {
    let has_any = store.circuit().has(&text.length, 0)?;
    and_then(store, &has_any, |store| {
        combine(store, text, ALL, |store, _, item| {
            of_character(store, item, |c| class(c).into())
        })
    })
}

fn is_cased(
    store: &mut Store,
    text: &Sequence,
    own: fn(char) -> bool,
    other: fn(char) -> bool,
) -> Result<Number> {
    let mut has = |class: fn(char) -> bool| {
        combine(store, text, ANY, |store, _, item| {
            of_character(store, item, |c| class(c).into())
        })
    };
    let (has_own, has_other) = (has(own)?, has(other)?);
    store
        .circuit()
        .compare(Comparison::Greater, &has_own, &has_other)
}

fn has_end(store: &mut Store, method: Method, text: &Sequence, end: &Value) -> Result<Number> {
    if let Value::Tuple(ends) = end {
        return combine(store, ends, ANY, |store, _, end| {
            has_end(store, method, text, end)
        });
    }
    let end = characters(store, end)?;
    if method == Method::Startswith {
        return stands_at(store, text, &end, 0);
    }
    let (text, end) = (list::reversed(store, text)?, list::reversed(store, &end)?);
    stands_at(store, &text, &end, 0)
}

/// What becomes of one position when occurrences of a part are cut out, from the left.
struct Cut {
    starts: Number,
    /// Whether there is a character here that is in no occurrence.
    is_kept: Number,
}

/// One for each position, and one for the end.
fn cuts(store: &mut Store, text: &Sequence, part: &Value) -> Result<Vec<Cut>> {
    let part = characters(store, part)?;
    let (mut cuts, mut covered) = (Vec::new(), Number::Int(0));
    for at in 0..=text.items.len() {
        let is_free = store.circuit().not(&covered)?;
        let starts = and_then(store, &is_free, |store| stands_at(store, text, &part, at))?;
        let circuit = store.circuit();
        covered = circuit.pick(&starts, &part.length, &covered)?;
        let (is_free, is_there) = (circuit.not(&covered)?, circuit.has(&text.length, at)?);
        let is_kept = circuit.calculate(Operator::BitAnd, &is_free, &is_there)?;
        let fewer = circuit.add(&covered, -1)?;
        covered = circuit.pick(&is_free, &Number::Int(0), &fewer)?;
        covered = circuit.suppose_within(&covered, &Bounds::new(0, part.items.len()))?;
        cuts.push(Cut { starts, is_kept });
    }
    Ok(cuts)
}

/// Appends `more` on the runs where `test`, which is 0 or 1, holds.
fn extend_if(store: &mut Store, text: &mut Sequence, test: &Number, more: &Sequence) -> Result<()> {
    let length = store.circuit().pick(test, &more.length, &Number::Int(0))?;
    let more = store.current(Rc::new(Sequence {
        items: more.items.clone(),
        length,
    }))?;
    extend(store, text, &more)
}

fn replace(store: &mut Store, text: &Sequence, old: &Value, new: &Value) -> Result<Value> {
    let (new, mut result) = (characters(store, new)?, Sequence::of(Vec::new()));
    for (at, cut) in cuts(store, text, old)?.iter().enumerate() {
        extend_if(store, &mut result, &cut.starts, &new)?;
        if let Some(item) = text.items.get(at) {
            push_if(store, &mut result, &cut.is_kept, item.clone())?;
        }
    }
    Ok(store.heap.text(Rc::new(result)))
}

fn split(store: &mut Store, text: &Sequence, separator: Option<&Value>) -> Result<Value> {
    let cuts = match separator {
        Some(separator) => {
            let length = characters(store, separator)?.length.clone();
            store.demand(&length, || Stop::raise("the separator is empty"))?;
            cuts(store, text, separator)?
        }
        None => {
            let mut cuts = Vec::new();
            for (at, item) in text.items.iter().enumerate() {
                let is_there = store.circuit().has(&text.length, at)?;
                let is_kept = and_then(store, &is_there, |store| {
                    of_character(store, item, |c| (!is_space(c)).into())
                })?;
                cuts.push(Cut {
                    starts: store.circuit().not(&is_kept)?,
                    is_kept,
                });
            }
            cuts
        }
    };
    let end = Cut {
        starts: Number::Int(1),
        is_kept: Number::Int(0),
    };
    let (mut words, mut word) = (Sequence::of(Vec::new()), Sequence::of(Vec::new()));
    for (at, cut) in cuts.iter().chain([&end]).enumerate() {
        let is_word = match separator {
            Some(_) => cut.starts.clone(),
            None => and_then(store, &cut.starts, |store| {
                store.circuit().boolean(&word.length)
            })?,
        };
        if is_word.constant() != Some(0) {
            let finished = store.heap.text(Rc::new(word.clone()));
            push_if(store, &mut words, &is_word, finished)?;
        }
        word.length = store
            .circuit()
            .pick(&cut.starts, &Number::Int(0), &word.length)?;
        if let Some(item) = text.items.get(at) {
            push_if(store, &mut word, &cut.is_kept, item.clone())?;
        }
    }
    Ok(store.heap.object(ObjectKind::List, Rc::new(words)))
}

fn strip(
    store: &mut Store,
    method: Method,
    text: &Sequence,
    stripped: Option<&Value>,
) -> Result<Value> {
    let stripped = stripped
        .map(|stripped| characters(store, stripped))
        .transpose()?;
    let (mut start, mut stop, mut kept) = (text.length.clone(), Number::Int(0), Vec::new());
    for (at, item) in text.items.iter().enumerate() {
        let is_there = store.circuit().has(&text.length, at)?;
        kept.push(and_then(store, &is_there, |store| {
            let goes = match &stripped {
                Some(stripped) => combine(store, stripped, ANY, |store, _, other| {
                    equal(store, item, other)
                })?,
                None => of_character(store, item, |c| is_space(c).into())?,
            };
            store.circuit().not(&goes)
        })?);
        stop = store
            .circuit()
            .pick(&kept[at], &Number::count(at + 1), &stop)?;
    }
    for (at, is_kept) in kept.iter().enumerate().rev() {
        start = store.circuit().pick(is_kept, &Number::count(at), &start)?;
    }
    let end = |end: Number, unless| {
        if method == unless {
            Value::None
        } else {
            end.into()
        }
    };
    let parts = [
        end(start, Method::Rstrip),
        end(stop, Method::Lstrip),
        Value::None,
    ];
    let rest = slices::slice(store, text, &parts)?;
    Ok(store.heap.text(rest))
}

fn join(store: &mut Store, separator: &Sequence, parts: &Value) -> Result<Value> {
    let parts = sequence(store, parts)?;
    let parts = operand::map(store, &parts, |store, _, part| {
        characters(store, part).map(Value::Tuple)
    })?;
    let only = |part: &Value| match part {
        Value::Tuple(part) if part.length.constant() == Some(1) => part.items.first().cloned(),
        _ => None,
    };
    let singles: Option<Vec<Value>> = parts.items.iter().map(only).collect();
    if let Some(items) = singles.filter(|_| separator.items.is_empty()) {
        let length = parts.length.clone();
        return Ok(store.heap.text(Rc::new(Sequence { items, length })));
    }
    let joined = fold(
        store,
        &parts,
        Value::tuple(Vec::new()),
        |store, so_far, at, part| {
            let (mut text, part) = (
                Rc::unwrap_or_clone(sequence(store, so_far)?),
                sequence(store, part)?,
            );
            if at > 0 {
                extend(store, &mut text, separator)?;
            }
            extend(store, &mut text, &part)?;
            Ok(Value::Tuple(Rc::new(text)))
        },
    )?;
    let joined = sequence(store, &joined)?;
    Ok(store.heap.text(joined))
}

fn zero_fill(store: &mut Store, text: &Sequence, width: &Value) -> Result<Value> {
    let width = number(store, width)?;
    let missing = store
        .circuit()
        .calculate(Operator::Subtract, &width, &text.length)?;
    let zero = Sequence::of(vec![store.heap.string("0")]);
    let zeros = list::repeat(store, &zero, &missing)?;
    let has_any = store.circuit().has(&text.length, 0)?;
    let is_signed = and_then(store, &has_any, |store| {
        of_character(store, text.items.first().ok_or(Stop::Quiet)?, |c| {
            "+-".contains(c).into()
        })
    })?;
    let after_sign = [is_signed.clone().into(), is_signed.into(), Value::None];
    let filled = slices::splice(store, text, &after_sign, &zeros)?;
    Ok(store.heap.text(filled))
}
