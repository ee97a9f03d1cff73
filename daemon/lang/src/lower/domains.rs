//! The domains that a decorator declares. Values decide what a function does, so these only warn.

use super::names::Slot;
use super::value::Value;
use super::{Lowering, Result};
use crate::diagnostic;
use crate::syntax::{Expr, ExprKind, FunctionId, Span};

impl Lowering<'_> {
    pub(super) fn note_domains(&mut self, id: FunctionId) -> Result<()> {
        let function = self.function(id);
        let Some((inputs, output)) = &function.domains else {
            return Ok(());
        };
        let what = "the size of a domain";
        let (sizes, result) = (self.evaluate(inputs)?, self.evaluate(output)?);
        let sizes = self.items(&sizes, inputs.span)?;
        let sizes = sizes
            .iter()
            .map(|size| self.constant(size, what, inputs.span))
            .collect::<Result<Vec<_>>>()?;
        if !(function.required()..=function.arguments.len()).contains(&sizes.len()) {
            let arguments = diagnostic::count(function.arguments.len(), "argument", "arguments");
            let domains = diagnostic::count(sizes.len(), "domain", "domains");
            self.warn(
                inputs.span,
                format!(
                    "`{}` takes {arguments}, but this lists {domains}",
                    self.model.name(function.name)
                ),
            );
        }
        let result = self.constant(&result, what, output.span)?;
        self.domains.insert(id, (sizes.into(), result));
        Ok(())
    }

    /// Warns if a function's result is stored in a cell of another size than it declares.
    pub(super) fn check_result_domain(&mut self, target: &Value, value: &Expr) {
        if let (Value::Cell(cell), ExprKind::Call(callee, _)) = (target, &value.kind)
            && let ExprKind::Name(name) = callee.kind
            && let Slot::Holds(Value::Function(id)) = &self.slots[self.slot(name)]
            && let Some(&(_, declared)) = self.domains.get(id)
            && declared > self.cells[cell.index()].size.into()
        {
            let (name, size) = (self.model.name(name.symbol), self.cells[cell.index()].size);
            let cell = self.label(*cell);
            self.warn(
                value.span,
                format!(
                    "`{name}` declares {declared} values for its result, but `{cell}` has {size}"
                ),
            );
        }
    }

    /// Warns if a call's arguments or its result can leave their domains.
    pub(super) fn check_domains(
        &mut self,
        id: FunctionId,
        values: &[Value],
        numbers: &[Value],
        arguments: &[Expr],
        result: &Value,
        span: Span,
    ) -> Result<()> {
        let Some((sizes, result_size)) = self.domains.get(&id).cloned() else {
            return Ok(());
        };
        let name = self.model.name(self.function(id).name);
        for (((value, number), argument), &declared) in
            values.iter().zip(numbers).zip(arguments).zip(&*sizes)
        {
            let found = match value {
                Value::Cell(cell) if i64::from(self.cells[cell.index()].size) > declared => {
                    format!(
                        "`{}` has {}",
                        self.label(*cell),
                        self.cells[cell.index()].size
                    )
                }
                _ => match self.stray(number, declared, span)? {
                    Some(stray) => format!("it can be {stray}"),
                    None => continue,
                },
            };
            self.warn(
                argument.span,
                format!("`{name}` declares {declared} values for this argument, but {found}"),
            );
        }
        if let Some(stray) = self.stray(result, result_size, span)? {
            self.warn(
                span,
                format!(
                    "`{name}` declares {result_size} values for its result, but can return {stray}"
                ),
            );
        }
        Ok(())
    }

    /// A value outside `0..size` that `number` can have.
    fn stray(&mut self, number: &Value, size: i64, span: Span) -> Result<Option<i64>> {
        let strays = |entry: &i64| !(0..size).contains(entry);
        Ok(match number {
            Value::Varying(node, None) if i64::from(self.size(*node)) <= size => None,
            Value::Varying(..) => self
                .column(number, span)?
                .live()
                .map(|(_, entry)| entry)
                .find(strays),
            _ => number.constant().filter(strays),
        })
    }
}
