//! What comes before the model in `run` and after it: its arguments, its arrays and its result.

use rustc_hash::FxHashMap;

use super::lift::array;
use super::marks::{Mark, Step};
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Layout, Store, Value};
use crate::cells::{Array, Kind, offset};
use crate::emit::python::code::{Argument, Brackets, Effect, Expr, Op, Role, Stmt, Var};
use crate::syntax::{self, BUILTINS, Declaration, Span, StmtKind};
use crate::value::Value as Datum;

impl Specialiser<'_> {
    /// Makes the task's arrays, and binds the names that only ever hold one thing.
    pub fn begin(&mut self) -> Step<Vec<Argument>> {
        let subject = self.subject;
        let mut declarations = Vec::new();
        collect(&subject.model.body, &mut declarations);
        let functions = subject.model.functions.iter();
        functions.for_each(|function| collect(&function.body, &mut declarations));
        let name_of = |declaration: &Declaration| subject.model.name(declaration.name.symbol);
        let mut globals: FxHashMap<&str, Vec<_>> = FxHashMap::default();
        for &(declaration, site) in declarations.iter().filter(|it| it.0.name.local.is_none()) {
            globals
                .entry(name_of(declaration))
                .or_default()
                .push((Var(declaration.name.symbol.0), site));
        }

        for (home, builtin) in (0..).map(Var).zip(BUILTINS) {
            self.assign_home(home, Value::Builtin(builtin.1))?;
        }
        let mut arguments = Vec::new();
        for (at, array) in (0..).zip(subject.arrays) {
            // No text has this place.
            let site = Span {
                file: u8::MAX,
                start: at,
                end: 0,
            };
            let declared = globals.get(&*array.name).map_or(&[][..], Vec::as_slice);
            let home = declared.first().map(|first| first.0);
            let value = match array.kind {
                Kind::Param => {
                    let value = subject.params.get(&array.name).unwrap_or(&Datum::Unset);
                    self.params((array, &array.into()), value, &mut Vec::new(), site)
                }
                _ if subject.is_argument(array) => {
                    let is_free = |home: &Var| {
                        !self.is_stable(*home)
                            && !self.known.contains_key(home)
                            && matches!(declared, [(_, site)] if !self.is_kept(*site))
                    };
                    let (argument, value) = self.take(array, home.filter(is_free));
                    arguments.push(argument);
                    value
                }
                _ => self.make(array.into(), site),
            };
            let is_alone = declared.iter().all(|other| Some(other.0) == home);
            if let Some(home) = home.filter(|&home| is_alone && self.is_stable(home)) {
                self.assign_home(home, value.clone())?;
                self.early.insert(home);
            }
            self.arrays.insert(array.name.clone(), value);
        }
        for statement in &subject.model.body {
            if let StmtKind::Define(name, id) = statement.kind
                && let home = self.home(name)
                && self.is_stable(home)
                && self.function(id).defaults.iter().all(Option::is_none)
            {
                self.close(id, Some(home))?;
                self.early
                    .extend(self.known.contains_key(&home).then_some(home));
            }
        }
        arguments.sort_by_key(|argument| argument.is_optional);
        Ok(arguments)
    }

    /// Returns the outputs.
    pub fn end(&mut self) -> Step<()> {
        let mut entries = Vec::new();
        for array in self.subject.results() {
            let value = match self.arrays[&array.name].clone() {
                Value::Cells(store, _) => match self.content(&store, store.whole)? {
                    Some(whole) => self.lift(&whole)?.0,
                    None => self.final_values(&store, &mut Vec::new())?,
                },
                cells if array.domains.contains(&None) => {
                    let code = self.lift(&cells)?.0;
                    padded(code, &array.into(), &mut Vec::new())
                }
                cells => Expr::call("final_values", [self.lift(&cells)?.0]).with(Effect::READS),
            };
            entries.extend([Expr::text(&array.name), value]);
        }
        self.write(Stmt::Return(Op::Dict.of(entries)));
        Ok(())
    }

    fn final_values(&mut self, store: &Store, index: &mut Vec<u32>) -> Step<Expr> {
        if let Some((cell, _)) = store.cell(index) {
            let value = self.content(store, cell)?.unwrap_or_else(Value::none);
            return Ok(self.lift(&value)?.0);
        } else if store.layout.ragged[index.len()] {
            return Ok(Expr::none());
        }
        let mut items = Vec::new();
        for at in 0..store.layout.shape[index.len()] {
            index.push(at);
            items.push(self.final_values(store, index)?);
            index.pop();
        }
        Ok(Op::List.of(items))
    }

    /// The argument for an array, which is checked, and the array. `home` may be that argument.
    fn take(&mut self, array: &Array, home: Option<Var>) -> (Argument, Value) {
        let layout = Layout::from(array);
        let is_whole = self.subject.is_given_whole(array) && !layout.has_gaps();
        let variable = home
            .filter(|_| is_whole)
            .unwrap_or_else(|| self.variable(&array.name, Role::Argument));
        self.about(variable).role = Role::Argument;
        let is_text = layout
            .domains
            .iter()
            .flatten()
            .any(|domain| domain.is_text());
        let mut annotation = String::from(if is_text { "str" } else { "int" });
        if !is_whole && array.kind == Kind::Var {
            annotation += " | None";
        }
        for depth in 0..array.shape.len() {
            let or_text = if is_text && depth == 0 && array.is_characters() {
                "str | "
            } else {
                ""
            };
            annotation = format!("{or_text}list[{annotation}]");
        }
        let is_optional = self.subject.is_optional(array);
        if is_optional && !array.shape.is_empty() {
            annotation += " | None";
        }
        let (argument, code) = (
            Argument {
                variable,
                annotation,
                is_optional,
            },
            Expr::from(variable),
        );
        if !is_whole {
            let (cells, kind) = self.make_in_code(&layout, &mut Vec::new());
            let filled = Expr::call("filled", [cells, code]).with(Effect::FAULTS);
            self.write(Stmt::Assign(variable.into(), filled));
            return (argument, Value::Dynamic(variable.into(), kind));
        }
        let (test, holds) = match layout.uniform() {
            Some(domain) => (
                self.fits(&code, &Type::Any(Cells::Nowhere), &layout, 0, domain),
                layout.describe(domain),
            ),
            None => (
                self.fits_each(&code, &layout, &mut Vec::new()),
                "as the model declares it".into(),
            ),
        };
        if let Some(test) = test {
            self.require(test, format!("{} must be {holds}", array.name));
        }
        let is_odd = self.marks.contains(&Mark::OddIndex) && layout.ragged != [true];
        if !layout.shape.is_empty() && (is_odd || array.is_characters()) {
            let rows = self.as_rows(code, &layout.ragged, is_odd);
            self.write(Stmt::Assign(variable.into(), rows));
        }
        (argument, Value::Dynamic(variable.into(), layout.kind(0)))
    }

    /// `code` as nested lists, or as `Array`s.
    fn as_rows(&mut self, code: Expr, ragged: &[bool], is_array: bool) -> Expr {
        let (mut items, is_flat) = (code, ragged.len() == 1);
        if !is_flat {
            let row = self.variable("row", Role::Held);
            items = self.as_rows(row.into(), &ragged[1..], is_array).for_each(
                Brackets::List,
                row,
                items,
            );
        }
        match (is_array, is_flat) {
            (true, _) => array(items, ragged[0]),
            (false, true) => Expr::call("list", [items]),
            (false, false) => items,
        }
    }
}

/// The final values of the row of `Cell`s at `index`, with `None` in the gaps of its shape.
fn padded(row: Expr, layout: &Layout, index: &mut Vec<u32>) -> Expr {
    let Some(&length) = layout.shape.get(index.len()) else {
        return match offset(&layout.shape, index).and_then(|at| layout.domain(at)) {
            Some(_) => Op::Attribute("content").of([row]).with(Effect::READS),
            None => Expr::none(),
        };
    };
    Op::List.of((0..length).map(|at| {
        index.push(at);
        let item = padded(Op::Index.of([row.clone(), Expr::int(at)]), layout, index);
        index.pop();
        item
    }))
}

/// The declarations in a block, each with its place.
fn collect<'m>(block: &'m [syntax::Stmt], found: &mut Vec<(&'m Declaration, Span)>) {
    for statement in block {
        match &statement.kind {
            StmtKind::Declare(declaration) => found.push((declaration, statement.span)),
            StmtKind::If(arms, otherwise) => {
                arms.iter().for_each(|(_, body)| collect(body, found));
                collect(otherwise, found);
            }
            StmtKind::For(_, _, repeated) | StmtKind::While(_, repeated) => {
                collect(&repeated.body, found);
                collect(&repeated.otherwise, found);
            }
            StmtKind::With(_, _, body) => collect(body, found),
            _ => {}
        }
    }
}
