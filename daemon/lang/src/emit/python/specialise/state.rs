//! The state of a pass: the code so far, and what each variable is known to hold.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Bounds;
use super::facts::Facts;
use super::marks::{Mark, Marks, Step, Stop};
use super::stability::{Slot, Stability};
use super::types::{Cells, Type};
use super::value::{Form, Value};
use crate::emit::Subject;
use crate::emit::python::code::{Block, Effect, Expr, Op, Role, Spelling, Stmt, Var, Variable};
use crate::syntax::{FunctionId, Span};

pub struct Specialiser<'a> {
    pub subject: &'a Subject<'a>,
    pub stability: &'a Stability,
    pub marks: &'a mut Marks,
    /// The first are the model's globals, by their symbols.
    pub variables: Vec<Variable>,
    /// For each variable that is one of the model's: which, and the expanded call that it is of.
    pub homes: FxHashMap<Var, (Slot, Option<Span>)>,
    pub tables: Vec<(Var, Expr)>,
    /// The arrays that are made before the model runs, by name.
    pub arrays: FxHashMap<String, Value>,
    /// The globals that are bound then too, so that a function can use one that comes after it.
    pub early: FxHashSet<Var>,
    pub known: Knowledge,
    pub facts: Facts,
    /// The block being written.
    pub out: Block,
    /// Counts the blocks and the functions of the code. These two are the ones being written.
    pub regions: u32,
    pub region: u32,
    pub scope: u32,
    pub frame: Frame,
    /// The functions that are being expanded or written, each with the region that it started in.
    pub calls: Vec<(FunctionId, u32)>,
    pub unrollings: Vec<Unrolling>,
    /// The outermost loop or call that is being unrolled or expanded, and the steps before it.
    pub venture: Option<(Span, u64)>,
    pub steps: u64,
    /// The operations that have been written, copies apart.
    pub cost: usize,
    /// How often a Param has decided something.
    pub choices: usize,
}

/// A running function, or the model itself.
#[derive(Default)]
pub struct Frame {
    pub slots: Vec<Var>,
    /// The call and its region, if the function is being expanded.
    pub expanded_at: Option<(Span, u32)>,
    pub loops: Vec<Enclosing>,
    /// How many loops of the code are around it, those of its callers too.
    pub rounds: usize,
    /// Whether a function that computes with integers is running.
    pub is_computing: bool,
    /// Whether that one has a decorator, and so cannot meet a cell.
    pub is_table: bool,
    /// The types of what a function in the code returns.
    pub results: Vec<Type>,
    /// Whether it returns `...` for nothing, to tell that from `None`.
    pub marks_nothing: bool,
}

/// The variables that have been assigned on some path to here.
pub type Knowledge = FxHashMap<Var, Content>;

#[derive(Clone)]
pub struct Content {
    /// `None` if the paths differ, and the code does not have the value.
    pub value: Option<Value>,
    /// The type of the variable in the code, if it has the value there.
    pub stored: Option<Type>,
    /// Whether every path has assigned it.
    pub is_certain: bool,
}

/// A block of code, and unless that never ends, what it gives and what is known then.
pub type Apart<T> = (Block, Option<(T, Knowledge)>);

/// A loop around the statement being written.
pub enum Enclosing {
    /// With its region.
    Unrolled(Span, u32),
    /// With what is known at each `break`, and at each `continue`.
    Written(Vec<Knowledge>, Vec<Knowledge>),
}

/// What has been seen of a loop that is being unrolled.
pub struct Unrolling {
    pub site: Span,
    /// The cost and the choices before it, and the cost before this round.
    pub start: (usize, usize),
    pub last_cost: usize,
    pub rounds: usize,
    /// The rounds that have left code.
    pub costly: usize,
    /// For each place where a Param is looked up, the latest round and its first Param there.
    pub selections: FxHashMap<Span, (usize, (usize, usize))>,
    /// Whether its rounds look at different Params.
    pub walks: bool,
    /// Whether it has a loop of the code in it, which would be repeated.
    pub has_loop: bool,
}

impl Specialiser<'_> {
    pub fn variable(&mut self, name: impl Into<String>, role: Role) -> Var {
        self.variables.push(Variable {
            name: name.into(),
            role,
            scope: self.scope,
            is_shared: false,
            remark: None,
        });
        Var(self.variables.len() as u32 - 1)
    }

    pub fn about(&mut self, variable: Var) -> &mut Variable {
        &mut self.variables[variable.0 as usize]
    }

    pub fn is_kept(&self, site: Span) -> bool {
        self.marks.contains(&Mark::Kept(site))
    }

    /// Where a value of which nothing is known may have cells.
    pub fn unknown(&self) -> Cells {
        match self.marks.contains(&Mark::Cells) && !self.frame.is_table {
            true => Cells::Anywhere,
            false => Cells::Nowhere,
        }
    }

    pub fn any(&self) -> Type {
        Type::Any(self.unknown())
    }

    pub fn write(&mut self, statement: Stmt) {
        self.cost += 1;
        self.out.push(statement);
    }

    /// Has the code evaluate this here. Tidying puts expressions together again.
    pub fn compute(&mut self, code: Expr, kind: Type) -> Value {
        Value::Dynamic(self.temporary(code), kind)
    }

    pub fn temporary(&mut self, code: Expr) -> Expr {
        let variable = self.variable("value", Role::Temporary);
        self.cost += usize::from(code.as_var().is_none());
        self.out.push(Stmt::Assign(variable.into(), code));
        variable.into()
    }

    pub fn fault<T>(&mut self, message: impl Into<String>) -> Step<T> {
        self.write(Stmt::Raise("ValueError", message.into()));
        Err(Stop::Gone)
    }

    /// Has the code fault unless `test` holds.
    pub fn require(&mut self, test: Expr, message: String) {
        let raise = vec![Stmt::Raise("ValueError", message)];
        self.write(Stmt::If(test.negated(), raise, Vec::new()));
    }

    /// Gives the variable of a value that is put away a name to go by.
    pub fn hold(&mut self, value: Value, name: impl FnOnce() -> String) -> Value {
        let Value::Dynamic(code, kind) = value else {
            return value;
        };
        if let Some(variable) = code.as_var().map(|variable| self.about(variable))
            && variable.role == Role::Temporary
        {
            (variable.role, variable.name) = (Role::Held, name());
        }
        Value::Dynamic(code, kind.named(self.unknown()))
    }

    /// Writes a block that a run may or may not enter. What is known stays as it is.
    pub fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<Apart<T>> {
        self.regions += 1;
        let (out, known) = (std::mem::take(&mut self.out), self.known.clone());
        let region = std::mem::replace(&mut self.region, self.regions);
        let ended = work(self);
        self.region = region;
        let block = std::mem::replace(&mut self.out, out);
        let known = std::mem::replace(&mut self.known, known);
        match ended {
            Ok(result) => Ok((block, Some((result, known)))),
            Err(Stop::Gone) => Ok((block, None)),
            Err(stop) => Err(stop),
        }
    }

    /// Goes on where these paths meet.
    pub fn meet(&mut self, paths: impl IntoIterator<Item = Knowledge>) -> Step<()> {
        let paths = paths.into_iter();
        let joined = paths.reduce(|all, one| self.join(&all, &one, Bounds::hull));
        self.known = joined.ok_or(Stop::Gone)?;
        Ok(())
    }

    pub fn join(
        &self,
        a: &Knowledge,
        b: &Knowledge,
        unite: fn(Bounds, Bounds) -> Bounds,
    ) -> Knowledge {
        let join = |a: &Type, b: &Type| a.join(b, self.unknown(), unite);
        let mut joined = a.clone();
        joined.extend(b.iter().map(|(variable, it)| (*variable, it.clone())));
        for (variable, content) in &mut joined {
            let mut same = None;
            if let (Some(a), Some(b)) = (a.get(variable), b.get(variable)) {
                content.is_certain = a.is_certain && b.is_certain;
                let stored = a.stored.as_ref().zip(b.stored.as_ref());
                content.stored = stored.map(|(a, b)| join(a, b));
                same = match (&a.value, &b.value) {
                    (Some(Value::Dynamic(code, a)), Some(Value::Dynamic(other, b))) => {
                        (code == other).then(|| Value::Dynamic(code.clone(), join(a, b)))
                    }
                    (Some(a), Some(b)) => a.is_same(b).then(|| a.clone()),
                    _ => None,
                };
            } else {
                content.is_certain = false;
            }
            let own = content.stored.clone();
            let own = own.map(|kind| Value::Dynamic((*variable).into(), kind));
            content.value = same.filter(|_| content.is_certain).or(own);
        }
        joined
    }

    /// The type of a value, once it is in the code.
    pub fn type_of(&self, value: &Value) -> Type {
        match value {
            Value::Known(literal, _) => match &literal.op {
                Op::Int(value, spelling) => {
                    Type::Int(Bounds::of(value), *spelling == Spelling::Bool)
                }
                Op::Text(_) => Type::Text,
                _ => Type::None,
            },
            Value::Range(parts) => {
                let (start, stop) = (
                    Bounds::of(&parts[0]),
                    Bounds::of(&(&parts[1] - parts[2].signum())),
                );
                Type::list(Type::Int(start.hull(stop), false))
            }
            Value::Object(object) => {
                // An item that is a list is not looked into, since it may be this one.
                let of_item = |item: &Value| match item.form() {
                    Some(Form::List) => Type::list(self.any()),
                    _ => self.type_of(item),
                };
                let items = object.items.borrow();
                let all = || Type::of_all(items.iter().map(of_item), self.unknown());
                match object.form {
                    Form::List => Type::list(all()),
                    Form::Tuple => Type::Tuple(items.iter().map(of_item).collect()),
                    Form::Dict | Form::Set => Type::Table,
                    Form::Row(is_ragged) => Type::row(items.len() as u32, is_ragged, all()),
                }
            }
            Value::Builtin(_) | Value::Function(_) => Type::Any(Cells::Nowhere),
            Value::Cells(..) => self.any(),
            Value::Hole(_) => Type::Cell(Rc::new(Type::Any(Cells::Nowhere))),
            Value::Dynamic(_, kind) => kind.clone(),
        }
    }

    /// What looking into a value of this type does.
    pub fn looking(&self, kind: &Type) -> Effect {
        Effect::READS.when(kind.can_change())
    }
}

/// Whether a further round of a loop would find nothing new.
pub fn is_settled(before: &Knowledge, after: &Knowledge) -> bool {
    let is_same = |a: &Content, b: &Content| {
        let same_value = match (&a.value, &b.value) {
            (Some(Value::Dynamic(a, kind)), Some(Value::Dynamic(b, other))) => {
                a == b && kind == other
            }
            (Some(a), Some(b)) => a.is_same(b),
            (a, b) => a.is_none() && b.is_none(),
        };
        same_value && a.stored == b.stored && a.is_certain == b.is_certain
    };
    let mut contents = after.iter();
    contents.all(|(variable, new)| before.get(variable).is_some_and(|old| is_same(old, new)))
}
