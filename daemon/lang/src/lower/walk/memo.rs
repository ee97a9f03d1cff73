//! Remembers the results of recursive calls, which many paths make with the same arguments.
//!
//! Without that, a backtracking matcher would be lowered once for each way of matching. A result
//! stands while nothing in the store has changed, wherever the facts hold that it was found with.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};
use terpd_plugin_api::NodeId;

use super::Walk;
use crate::lower::budget::Metered;
use crate::lower::circuit::facts::Fact;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::Result;
use crate::lower::values::value::{Closure, Value};

#[derive(Default)]
pub struct Memo {
    version: u64,
    calls: FxHashMap<u64, Vec<Remembered>>,
}

struct Remembered {
    closure: Rc<Closure>,
    arguments: Vec<Value>,
    facts: Vec<Fact>,
    conditions: Vec<NodeId>,
    result: Value,
}

impl Walk<'_> {
    pub(super) fn invoke_or_recall(
        &mut self,
        closure: &Rc<Closure>,
        arguments: &[Value],
    ) -> Result<Value> {
        let circuit = &self.store.heap.circuit;
        if self.running[closure.id.0 as usize] == 0
            || circuit.tabulating
            || circuit.structured
            || circuit.path.doomed
        {
            return self.invoke(closure, arguments.iter().cloned(), false);
        }
        let (version, key) = (self.store.version, fingerprint(closure, arguments));
        if std::mem::replace(&mut self.memo.version, version) != version
            && !self.memo.calls.is_empty()
        {
            self.memo.calls = FxHashMap::default();
        }
        let known = self.memo.calls.get(&key).map_or(&[][..], Vec::as_slice);
        let stands = |call: &&Remembered| {
            Rc::ptr_eq(&call.closure, closure)
                && call.arguments.iter().zip(arguments).all(|(a, b)| a.is(b))
                && call.facts.iter().all(|fact| circuit.facts.imply(fact))
        };
        if let Some(call) = known.iter().find(stands) {
            let circuit = &mut self.store.heap.circuit;
            call.conditions
                .iter()
                .for_each(|&condition| circuit.require(condition));
            return Ok(call.result.clone());
        }
        self.charge(20 + known.len())?;

        let (watch, trial) = (self.circuit().facts.watch(), self.store.begin_trial());
        let result = self.invoke(closure, arguments.iter().cloned(), false);
        let conditions = self.store.end_trial(trial, true);
        let facts = self.circuit().facts.used(watch);
        let result = result?;
        if self.store.version == version && !self.circuit().path.doomed && is_frozen(&result, 0) {
            let (closure, arguments) = (closure.clone(), arguments.to_vec());
            let call = Remembered {
                closure,
                arguments,
                facts,
                conditions,
                result: result.clone(),
            };
            self.memo.calls.entry(key).or_default().push(call);
        }
        Ok(result)
    }
}

fn fingerprint(closure: &Closure, arguments: &[Value]) -> u64 {
    use crate::lower::circuit::number::Number;
    let mut hasher = FxHasher::default();
    closure.id.hash(&mut hasher);
    for argument in arguments {
        match argument {
            Value::Number(Number::Varying(node, entries)) => (node, entries).hash(&mut hasher),
            Value::Number(Number::Word(term)) => term.hash(&mut hasher),
            Value::Number(number) | Value::Str(number) => number.constant().hash(&mut hasher),
            Value::Object(object) => object.born.hash(&mut hasher),
            Value::Tuple(items) | Value::Text(items) => Rc::as_ptr(items).hash(&mut hasher),
            _ => {}
        }
    }
    hasher.finish()
}

/// Whether two calls may give the very same value, as it has no identity.
fn is_frozen(value: &Value, depth: usize) -> bool {
    match value {
        Value::Number(_) | Value::Str(_) | Value::Text(_) | Value::None => true,
        _ if depth > 4 => false,
        Value::Tuple(items) => items.items.iter().all(|item| is_frozen(item, depth + 1)),
        Value::Choice(choice) => choice
            .options
            .iter()
            .all(|(_, option)| is_frozen(option, depth + 1)),
        _ => false,
    }
}
