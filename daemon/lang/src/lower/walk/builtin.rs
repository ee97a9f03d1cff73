//! Calls of built-ins and methods: their keywords, and those that call a function of the model.

use std::rc::Rc;

use super::Walk;
use super::call::Call;
use crate::diagnostic::Diagnostic;
use crate::lower::builtins::ordering::{Keyed, loaded};
use crate::lower::builtins::{dictionary, functions, indexing, methods, operand};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{BUILTINS, Builtin, Expr, Method, Span, keywords, wrong_arity};

impl Walk<'_> {
    pub(super) fn call_builtin(&mut self, builtin: Builtin, call: Call) -> Result<Value> {
        let positional = &call.values[..call.values.len() - call.keywords.len()];
        let &(name, _, fewest, most) = BUILTINS
            .iter()
            .find(|known| known.1 == builtin)
            .ok_or(Stop::Quiet)?;
        if let Some(error) = wrong_arity(name, fewest, most, positional.len()) {
            return Err(Stop::of(Class::Error, error));
        }
        match builtin {
            Builtin::Sorted => {
                let items = self.sorted(name, &positional[0], call)?;
                Ok(self.store.heap.object(ObjectKind::List, items))
            }
            Builtin::Min | Builtin::Max => {
                let [key, default] = self.options(name, call, ["key", "default"])?;
                let several = Value::tuple(positional.to_vec());
                let keyed = self.keyed(
                    if let [only] = positional {
                        only
                    } else {
                        &several
                    },
                    key,
                    call.span,
                )?;
                keyed.extreme(&mut self.store, builtin == Builtin::Max, default)
            }
            Builtin::Map | Builtin::Filter => {
                self.options(name, call, [])?;
                let items = self.transform(builtin, &positional[0], &positional[1..], call.span)?;
                Ok(self.store.heap.object(ObjectKind::List, items))
            }
            Builtin::Dict => {
                let made = functions::call(&mut self.store, builtin, positional)?;
                for (&keyword, value) in call.named() {
                    let key = self.store.heap.string(self.model.name(keyword));
                    let object = made.object(ObjectKind::Dict).ok_or(Stop::Quiet)?;
                    dictionary::put(&mut self.store, object, &key, value)?;
                }
                Ok(made)
            }
            Builtin::Enumerate | Builtin::Sum if positional.len() == 1 => {
                self.options(name, call, ["start"])?;
                functions::call(&mut self.store, builtin, call.values)
            }
            _ => {
                self.options(name, call, [])?;
                functions::call(&mut self.store, builtin, positional)
            }
        }
    }

    pub(super) fn call_method(
        &mut self,
        method: Method,
        receiver: &Expr,
        arguments: &[Expr],
        span: Span,
    ) -> Result<Value> {
        let (receiver, values) = (self.evaluate(receiver)?, self.evaluate_all(arguments)?);
        let keywords = keywords(arguments);
        let call = Call {
            keywords: &keywords,
            ..Call::of(&values, span)
        };
        if method == Method::Sort {
            return self.sort(&receiver, call);
        }
        self.options("this method", call, [])?;
        methods::call(&mut self.store, method, &receiver, &values)
    }

    fn sort(&mut self, list: &Value, call: Call) -> Result<Value> {
        if let Value::Choice(choice) = list {
            return self.each_option(choice, |this, list| this.sort(list, call));
        }
        let object = list
            .object(ObjectKind::List)
            .ok_or_else(|| indexing::unchangeable(list))?;
        let items = self.sorted("sort", list, call)?;
        self.store.replace(object, items).map(|()| Value::None)
    }

    fn sorted(&mut self, name: &str, items: &Value, call: Call) -> Result<Rc<Sequence>> {
        let [key, reverse] = self.options(name, call, ["key", "reverse"])?;
        let keyed = self.keyed(items, key, call.span)?;
        let descending = operand::truth(&mut self.store, reverse.unwrap_or(&Value::None))?;
        let sort = |this: &mut Self, descending| {
            keyed.sorted(&mut this.store, descending).map(Value::Tuple)
        };
        let sorted = self.when(&descending, sort)?;
        operand::sequence(&mut self.store, &sorted)
    }

    /// The value of each of the `known` keywords, if it is given.
    fn options<'v, const N: usize>(
        &self,
        name: &str,
        call: Call<'v>,
        known: [&str; N],
    ) -> Result<[Option<&'v Value>; N]> {
        let mut found = [None; N];
        for (&keyword, value) in call.named() {
            let keyword = self.model.name(keyword);
            let Some(at) = known.iter().position(|&known| known == keyword) else {
                let name = if name.contains(' ') {
                    name.into()
                } else {
                    format!("`{name}`")
                };
                let error =
                    Diagnostic::error(format!("{name} has no argument `{keyword}` in a model"));
                return Err(Stop::of(Class::Error, error.suggest(keyword, known)));
            };
            found[at] = Some(value);
        }
        Ok(found)
    }

    fn keyed(&mut self, source: &Value, key: Option<&Value>, span: Span) -> Result<Keyed> {
        let key = key.filter(|key| !matches!(key, Value::None));
        // Among equal keys the order matters.
        let items = match key {
            Some(_) => operand::sequence(&mut self.store, source)?,
            None => operand::unordered(&mut self.store, source)?,
        };
        let items = loaded(&mut self.store, &items)?;
        let key_of = |key| {
            let each = |this: &mut Self, _, item: &Value| {
                let key = this.call_value(key, Call::of(std::slice::from_ref(item), span))?;
                operand::read(&mut this.store, &key)
            };
            operand::map(self, &items, each)
        };
        let keys = key.map(key_of).transpose()?;
        Ok(Keyed { items, keys })
    }

    /// `map` or `filter`.
    fn transform(
        &mut self,
        builtin: Builtin,
        function: &Value,
        lists: &[Value],
        span: Span,
    ) -> Result<Rc<Sequence>> {
        let rows = functions::zip(&mut self.store, lists)?;
        let results = operand::map(self, &rows, |this, _, row| {
            let row = operand::sequence(&mut this.store, row)?;
            let result = match function {
                Value::None if builtin == Builtin::Filter => row.items[0].clone(),
                _ => this.call_value(function, Call::of(&row.items, span))?,
            };
            match builtin {
                Builtin::Filter => Ok(Value::tuple(vec![
                    operand::boolean(&mut this.store, &result)?,
                    row.items[0].clone(),
                ])),
                _ => Ok(result),
            }
        })?;
        if builtin == Builtin::Map {
            return Ok(results);
        }
        let mut kept = Sequence::of(Vec::new());
        for (at, result) in results.items.iter().enumerate() {
            if let Value::Tuple(pair) = result
                && let [Value::Number(passes), item] = &pair.items[..]
            {
                let is_there = self.circuit().has(&results.length, at)?;
                let passes = self.circuit().pick(&is_there, passes, &Number::Int(0))?;
                operand::push_if(&mut self.store, &mut kept, &passes, item.clone())?;
            }
        }
        Ok(Rc::new(kept))
    }
}
