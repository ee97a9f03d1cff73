//! Evaluates the domains of declarations, and checks those of decorators against their calls.
//!
//! Values decide what a function does, so a decorator's domains only give warnings.

use dashu_int::IBig;

use super::Walk;
use super::call::Call;
use crate::diagnostic::{Diagnostic, count};
use crate::domain::{Domain, INTEGERS};
use crate::limits;
use crate::lower::builtins::operand;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::declare::Domains;
use crate::lower::values::value::{ObjectKind, Value};
use crate::syntax::{Declaration, Expr, ExprKind, FunctionId, Span};
use crate::value::Value as Member;

impl Walk<'_> {
    pub(super) fn declare(&mut self, declaration: &Declaration, span: Span) -> Result<()> {
        let domains = self.evaluate(&declaration.size)?;
        let domains = self
            .domains_of(&domains, declaration.depth)
            .map_err(|stop| stop.at(declaration.size.span))?;
        let shape = self.extents(&declaration.shape, "the length of an array")?;
        let element = self.extents(&declaration.element, "the index of a declared element")?;
        let names = declaration.value_names.len();
        if let Domains::One(domain) = &domains
            && names as u128 > domain.size()
            && element.is_empty()
        {
            let message = format!(
                "`# values:` names {names} values, but the domain has {}",
                domain.size()
            );
            self.report.warn(span, Diagnostic::warning(message));
        }
        let value = self
            .store
            .declare((declaration, span), domains, &shape, &element)?;
        self.bind(declaration.name, value)
    }

    fn extents(&mut self, expressions: &[Expr], what: &str) -> Result<Vec<u32>> {
        let extent = |expression: &Expr| {
            let value = self.evaluate(expression)?;
            let extent = self.extent(&value, what, limits::CELLS as u128);
            extent
                .map(|extent| extent as u32)
                .map_err(|stop| stop.at(expression.span))
        };
        expressions.iter().map(extent).collect()
    }

    fn extent(&mut self, value: &Value, what: &str, limit: u128) -> Result<u128> {
        let number = operand::number(&mut self.store, value)?;
        let value = number.integer().filter(|_| number.is_in_source());
        let value = value.ok_or_else(|| operand::not_constant(what))?;
        match u128::try_from(&value) {
            _ if value < IBig::ZERO => Err(Stop::error(format!("{what} cannot be {value}"))),
            Ok(value) if value <= limit => Ok(value),
            _ if limit == 1 << 64 => Err(Stop::limit(format!(
                "{what} is {value}, more than the limit of 2**64"
            ))
            .with_help("use an array of several words")),
            _ => Err(Stop::limit(format!(
                "{what} is {value}, more than the limit of {limit}"
            ))),
        }
    }

    fn domains_of(&mut self, value: &Value, depth: usize) -> Result<Domains> {
        let Some(inner) = depth.checked_sub(1) else {
            return self.domain(value).map(Domains::One);
        };
        let items = operand::sequence(&mut self.store, value)?;
        if !items.length.is_in_source() {
            return Err(operand::not_constant("the length of an array"));
        }
        let each = items.items.iter().map(|item| self.domains_of(item, inner));
        each.collect::<Result<_>>().map(Domains::Each)
    }

    fn domain(&mut self, value: &Value) -> Result<Domain> {
        let member = |value: &IBig| {
            let member = i128::try_from(value)
                .ok()
                .filter(|member| INTEGERS.contains(member));
            member.ok_or_else(|| {
                Stop::error(format!(
                    "a cell holds integers from -2**63 to 2**64 - 1, and not {value}"
                ))
            })
        };
        let items = match value {
            Value::Range(range) if range.length.is_zero() => return Ok(Domain::range(0, 1, 0)),
            Value::Range(range) => {
                let size = self.extent(
                    &Number::exactly(range.length.clone()).into(),
                    "the size of a domain",
                    1 << 64,
                )?;
                member(&(&range.start + &range.step * (&range.length - IBig::ONE)))?;
                return Ok(Domain::range(
                    member(&range.start)?,
                    (&range.step).try_into().unwrap_or(1),
                    size,
                ));
            }
            Value::Number(_) | Value::Cell(_) | Value::Choice(_) | Value::None => {
                return Ok(Domain::range(
                    0,
                    1,
                    self.extent(value, "the size of a domain", 1 << 64)?,
                ));
            }
            Value::Builtin(_) => {
                let help = "give its values: `range(-99, 100)`, `[\"red\", \"green\"]`, or for a \
                            text of up to 12 letters, `Input(\"abc\")[:12]`";
                return Err(Stop::error("a cell needs a finite domain").with_help(help));
            }
            _ => operand::unordered(&mut self.store, value)?,
        };
        let most = terpd_plugin_api::Cell::MOST_VALUES as usize;
        if items.items.len() > most {
            return Err(Stop::limit(format!(
                "a domain lists more values than the limit of {most}"
            ))
            .with_help("give it as a `range`"));
        }
        let varies = || operand::not_constant("a domain");
        let mut members = Vec::with_capacity(items.items.len());
        for item in &items.items {
            members.push(match item {
                Value::Number(number) if number.is_in_source() => {
                    Member::Int(member(&number.integer().ok_or_else(varies)?)?)
                }
                Value::Str(Number::Int(code)) => Member::Text(self.store.heap.strings.text(*code)),
                _ if item.is_scalar() => return Err(varies()),
                _ => {
                    let stop = Stop::error(format!(
                        "a domain holds integers or strings, and not {}",
                        item.describe()
                    ));
                    return Err(stop.with_help(
                        "let the cell pick an item: `choices[Param(len(choices))]`, in two lines",
                    ));
                }
            });
        }
        let is_text = |member: &Member| matches!(member, Member::Text(_));
        if !items.length.is_in_source() {
            return Err(varies());
        } else if members.iter().any(is_text) && !members.iter().all(is_text) {
            return Err(Stop::error("a domain cannot mix integers and strings")
                .with_help("write the integers as strings too"));
        } else if value.object(ObjectKind::Set).is_some() {
            members.sort_by_key(|member| match member {
                Member::Text(text) => (0, Some(text.clone())),
                _ => (member.to_int::<i128>().unwrap_or(0), None),
            });
        }
        Ok(
            match (0..)
                .zip(&members)
                .all(|(at, member)| *member == Member::Int(at))
            {
                true => Domain::range(0, 1, members.len() as u128),
                false => Domain::listed(members),
            },
        )
    }

    pub(super) fn note_domains(&mut self, id: FunctionId) -> Result<()> {
        let function = self.function(id);
        let Some((inputs, output)) = &function.domains else {
            return Ok(());
        };
        let (sizes, result) = (self.evaluate(inputs)?, self.evaluate(output)?);
        let sizes =
            operand::sequence(&mut self.store, &sizes).map_err(|stop| stop.at(inputs.span))?;
        if !(function.required()..=function.arguments.len()).contains(&sizes.items.len()) {
            let arguments = count(function.arguments.len(), "argument", "arguments");
            let domains = count(sizes.items.len(), "domain", "domains");
            let name = self.model.name(function.name);
            let warning = Diagnostic::warning(format!(
                "`{name}` takes {arguments}, but this lists {domains}"
            ));
            self.report.warn(inputs.span, warning);
        }
        // Only sizes are checked: a range or a list of values stands for any.
        let mut size = |value: &Value, span| match value.is_scalar() && !value.is_string() {
            true => operand::constant(&mut self.store, value, "the size of a domain")
                .map(|size| size.try_into().unwrap_or(i128::MAX))
                .map_err(|stop| stop.at(span)),
            false => Ok(i128::MAX),
        };
        let sizes = sizes
            .items
            .iter()
            .map(|own| size(own, inputs.span))
            .collect::<Result<_>>()?;
        let result = size(&result, output.span)?;
        self.domains.insert(id, (sizes, result));
        Ok(())
    }

    /// Warns if a function's result is stored in a cell of another size than it declares.
    pub(super) fn check_result_domain(&mut self, target: &Value, value: &Expr) {
        if let (Value::Cell(cell), ExprKind::Call(callee, _)) = (target, &value.kind)
            && let ExprKind::Name(name) = callee.kind
            && let Value::Function(closure) = self.store.slot(self.slot(name))
            && let Some(&(_, declared)) = self.domains.get(&closure.id)
            && let size = self.store.arrays.cell(*cell).coding.domain.size() as i128
            && (size + 1..i128::MAX).contains(&declared)
        {
            let (name, cell) = (self.model.name(name.symbol), self.store.arrays.label(*cell));
            let message = format!(
                "`{name}` declares {declared} values for its result, but `{cell}` has {size}"
            );
            self.report.warn(value.span, Diagnostic::warning(message));
        }
    }

    /// Warns if a call's arguments, which are `values` once read, or its result can leave their domains.
    pub(super) fn check_domains(
        &mut self,
        id: FunctionId,
        call: Call,
        values: &[Value],
        result: &Value,
    ) -> Result<()> {
        let Some((sizes, result_size)) = self.domains.get(&id).cloned() else {
            return Ok(());
        };
        let function = self.function(id);
        let name = self.model.name(function.name);
        for (at, (value, &declared)) in values.iter().zip(&*sizes).enumerate() {
            let own = match call.values[at] {
                Value::Cell(cell) => Some((
                    cell,
                    self.store.arrays.cell(cell).coding.domain.size() as i128,
                )),
                _ => None,
            };
            let found = match own {
                Some((cell, size)) if size > declared => {
                    format!("`{}` has {size}", self.store.arrays.label(cell))
                }
                _ if let Some(stray) = self.stray(value, declared)? => format!("it can be {stray}"),
                _ => continue,
            };
            let message =
                format!("`{name}` declares {declared} values for this argument, but {found}");
            self.report.warn(
                call.written.get(at).map_or(call.span, |own| own.span),
                Diagnostic::warning(message),
            );
        }
        if let Some(stray) = self.stray(result, result_size)? {
            let message = format!(
                "`{name}` declares {result_size} values for its result, but can return {stray}"
            );
            self.report.warn(call.span, Diagnostic::warning(message));
        }
        Ok(())
    }

    /// A value outside `0..size` that a number can have. The bounds of a word may be too wide to tell.
    fn stray(&mut self, value: &Value, size: i128) -> Result<Option<i64>> {
        let strays = |&entry: &i64| size != i128::MAX && !(0..size).contains(&entry.into());
        Ok(match value {
            Value::Number(Number::Varying(node, None))
                if i128::from(self.circuit().size(*node)) <= size =>
            {
                None
            }
            Value::Number(number @ Number::Varying(..)) => self
                .circuit()
                .column(number)?
                .live()
                .map(|(_, entry)| entry)
                .find(strays),
            Value::Number(number) => number.constant().filter(strays),
            _ => None,
        })
    }
}
