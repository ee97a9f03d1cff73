//! Runs a model, and writes its journal.

use serde_json::Value as Json;

use super::Trial;
use super::failure::Outcome;
use super::journal::{Journal, Step, StepKind};
use super::machine::Machine;
use super::statement::Exit;
use super::value::Value;
use crate::cells::Kind;
use crate::limits;
use crate::syntax::{Expr, ExprKind, Function, Method, Name, Span, Stmt, StmtKind, Target};

/// The most numbers and strings of one value that are recorded.
const ITEMS: usize = 256;

/// Runs the trial for its journal.
pub fn record(trial: &Trial) -> Journal {
    let mut machine = Machine::new(trial);
    let starts = |text: &str| Vec::from_iter(text.match_indices('\n').map(|(at, _)| at + 1));
    let is_declaration = |it: &&Stmt| matches!(&it.kind, StmtKind::Declare(it) if it.kind == Kind::Param || it.kind == Kind::Input);
    let last = trial.model.body.iter().rfind(is_declaration);
    machine.journal = Some(Box::new(Journal {
        lines: trial
            .model
            .sources
            .iter()
            .map(|source| starts(source.text()))
            .collect(),
        stage: last.map_or(0, |last| last.span.start),
        ..Journal::default()
    }));
    // How it ends is for `run` to say.
    drop(limits::with_stack(|| machine.block(&trial.model.body)));
    machine.journal.map(|journal| *journal).unwrap_or_default()
}

impl<'a> Machine<'a> {
    /// As `block`, with a journal.
    #[cold]
    #[inline(never)]
    pub fn recorded_block(&mut self, block: &[Stmt]) -> Outcome<Option<Exit>> {
        let (model, address) = (self.trial.model, block.as_ptr().addr());
        let function = model
            .functions
            .iter()
            .find(|it| !block.is_empty() && it.body.as_ptr().addr() == address);
        if function.is_some_and(|function| !self.is_shown(function)) {
            let journal = self.journal.take();
            let exit = self.block(block);
            self.journal = journal;
            return exit;
        }
        let round = self
            .journal()
            .loops
            .get_mut(&address)
            .map(|(span, names, rounds)| {
                *rounds += 1;
                (*span, names.clone(), StepKind::Round { round: *rounds - 1 })
            });
        let call = function.map(|function| {
            let slots = (0..).zip(&function.arguments);
            let name = |(slot, &symbol)| Name {
                symbol,
                local: Some(slot),
                boxed: function.boxed.contains(&slot),
            };
            let kind = StepKind::Call {
                function: model.name(function.name).into(),
            };
            (function.span, slots.map(name).collect(), kind)
        });
        let opening = round
            .or(call)
            .map(|(span, names, kind)| self.step(span, kind, &names));
        let is_opened = opening.is_some();
        self.journal().open.extend(opening.map(Some));
        let mut exit = None;
        for statement in block {
            exit = self.recorded(statement)?;
            if exit.is_some() {
                break;
            }
        }
        self.journal().open.pop_if(|_| is_opened);
        Ok(exit)
    }

    fn journal(&mut self) -> &mut Journal {
        self.journal.get_or_insert_default()
    }

    /// Whether it is a `def` of the user's, and no table.
    fn is_shown(&self, function: &Function) -> bool {
        let model = self.trial.model;
        let is_own =
            function.span.file == 0 || model.sources[usize::from(function.span.file)].is_file();
        is_own
            && function.domains.is_none()
            && model.name(function.name) != "lambda"
            && function.body.iter().any(|it| it.span != function.span)
    }

    fn recorded(&mut self, statement: &Stmt) -> Outcome<Option<Exit>> {
        if let StmtKind::Return(result) = &statement.kind {
            return self.recorded_return(result, statement.span);
        }
        let (span, mut names) = (statement.span, Vec::new());
        let mut outer = None;
        match &statement.kind {
            StmtKind::Assign(targets, value) => {
                targets
                    .iter()
                    .for_each(|target| assigned(target, &mut names));
                changed(value, &mut names);
            }
            StmtKind::Update(target, _, value) => {
                names.extend(root(target));
                changed(value, &mut names);
            }
            StmtKind::Evaluate(value) => changed(value, &mut names),
            StmtKind::For(_, _, repeated) | StmtKind::While(_, repeated)
                if !repeated.body.is_empty() =>
            {
                let (mut own, body) = (Vec::new(), repeated.body.as_ptr().addr());
                if let StmtKind::For(target, ..) = &statement.kind {
                    assigned(target, &mut own);
                }
                outer = Some((body, self.journal().loops.insert(body, (span, own, 0))));
            }
            StmtKind::Set(target, _) | StmtKind::Observe(target, _) if span.file == 1 => {
                let target = self.value(target)?;
                self.note_cells(&target, matches!(statement.kind, StmtKind::Set(..)));
            }
            _ => {}
        }
        let exit = self.plain_block(std::slice::from_ref(statement))?;
        // A recursive call may have run the same loop.
        if let Some((body, Some(outer))) = outer {
            self.journal().loops.insert(body, outer);
        }
        let is_staging = self.frame == 0 && (span.file > 0 || span.start < self.journal().stage);
        let step = self.step(span, StepKind::Assign, &names);
        if !step.values.is_empty() && !is_staging {
            self.journal().add(step);
        }
        Ok(exit)
    }

    /// The parser makes one expression of the `if`s that end a function. This finds its `return`.
    fn recorded_return(&mut self, mut result: &Expr, span: Span) -> Outcome<Option<Exit>> {
        while let (ExprKind::Conditional(parts), true) = (&result.kind, result.span == span) {
            result = &parts[if self.holds(&parts[0])? { 1 } else { 2 }];
        }
        let (value, mut step) = (
            self.value(result)?,
            self.step(result.span, StepKind::Return, &[]),
        );
        if !matches!(result.kind, ExprKind::Nothing) {
            step.values
                .insert("result".into(), self.json(&value, &mut { ITEMS }));
            self.journal().add(step);
        }
        Ok(Some(Exit::Return(value)))
    }

    fn note_cells(&mut self, target: &Value, is_set: bool) {
        match *target {
            Value::Cell(cell) if self.memory.array_of(cell).kind == Kind::Var => {
                let note = (
                    self.memory.array_of(cell).name.into(),
                    self.memory.cell_index(cell),
                    is_set,
                );
                self.journal().snippet.push(note);
            }
            Value::Row(row) => {
                let items = Vec::from_iter(
                    (0..self.memory.room(row)).filter_map(|at| self.memory.item(row, at)),
                );
                items.iter().for_each(|item| self.note_cells(item, is_set));
            }
            _ => {}
        }
    }

    /// The step with the values of `names`, but for functions, and other names for Vars.
    fn step(&mut self, span: Span, kind: StepKind, names: &[Name]) -> Step {
        let (model, mut values) = (self.trial.model, serde_json::Map::new());
        for &name in names {
            let Some(value) = self.variable(name).clone() else {
                continue;
            };
            let is_shown = match value {
                Value::Builtin(_) | Value::Function(_) | Value::Closure(_) => false,
                Value::Cell(cell) => {
                    self.memory.array_of(cell).kind != Kind::Var
                        && self.memory.content(cell).is_some()
                }
                _ => true,
            };
            if is_shown && model.name(name.symbol) != "_" {
                values.insert(
                    model.name(name.symbol).into(),
                    self.json(&value, &mut { ITEMS }),
                );
            }
        }
        let (file, journal) = (usize::from(span.file), self.journal());
        Step {
            file: (file > 0).then(|| {
                model.sources[file]
                    .path()
                    .file_name()
                    .unwrap_or_default()
                    .display()
                    .to_string()
            }),
            line: 1 + journal.lines[file].partition_point(|&start| start <= span.start as usize),
            depth: journal.open.len(),
            kind,
            values,
        }
    }

    /// `room` is for so many more parts.
    fn json(&self, value: &Value, room: &mut usize) -> Json {
        *room = room.saturating_sub(1);
        let mut list = |items: &mut dyn Iterator<Item = Value>| {
            let mut shown = Vec::new();
            for item in items {
                if *room == 0 {
                    shown.push("<more>".into());
                    break;
                }
                shown.push(self.json(&item, room));
            }
            shown
        };
        match value {
            Value::None => Json::Null,
            Value::Cell(cell) => self
                .memory
                .content(*cell)
                .map_or(Json::Null, |it| self.json(&it, &mut 1)),
            Value::Row(row) => {
                let length = self
                    .memory
                    .length(*row, self.memory.array(*row).span)
                    .unwrap_or(0);
                list(&mut (0..length).filter_map(|at| self.memory.item(*row, at))).into()
            }
            Value::Sequence(items) => {
                list(&mut (0..items.len()).filter_map(|at| items.get(at))).into()
            }
            Value::Table(table) if table.is_set => {
                list(&mut table.entries.borrow().keys().map(|key| key.0.clone())).into()
            }
            Value::Table(table) => {
                let entries = table.entries.borrow();
                let parts = list(
                    &mut entries
                        .iter()
                        .flat_map(|(key, value)| [key.0.clone(), value.clone()]),
                );
                let key = |key: &Json| key.as_str().map_or_else(|| key.to_string(), String::from);
                Json::from_iter(
                    parts
                        .chunks(2)
                        .map(|pair| (key(&pair[0]), pair.get(1).cloned().unwrap_or_default())),
                )
            }
            _ => match value
                .to_datum()
                .and_then(|datum| serde_json::to_value(datum).ok())
            {
                Some(json) => json,
                None => format!("<{value}>").into(),
            },
        }
    }
}

/// The variable that `x`, `x[i]` or `x[i][j]` is of.
fn root(expression: &Expr) -> Option<Name> {
    match &expression.kind {
        ExprKind::Name(name) => Some(*name),
        ExprKind::Index(base, _) => root(base),
        _ => None,
    }
}

fn assigned(target: &Target, names: &mut Vec<Name>) {
    match target {
        Target::Name(name) => names.push(*name),
        Target::Item(base, _) | Target::Slice(base, _) => names.extend(root(base)),
        Target::Unpack(targets) => targets.iter().for_each(|target| assigned(target, names)),
        Target::Starred(target) => assigned(target, names),
    }
}

/// The variable that a call such as `stack.pop()` changes.
fn changed(expression: &Expr, names: &mut Vec<Name>) {
    use Method::*;
    if let ExprKind::Method(
        Add | Append | Clear | Discard | Extend | Insert | Pop | Remove | Reverse | Setdefault
        | Sort | Update,
        receiver,
        _,
    ) = &expression.kind
    {
        names.extend(root(receiver));
    }
}
