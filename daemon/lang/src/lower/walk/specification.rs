//! Runs `ensure`, `assume`, `minimize` and `maximize`.

use dashu_int::IBig;
use terpd_plugin_api::{Cell, NodeId};

use super::Walk;
use crate::lower::builtins::operand;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::request::Leniency;
use crate::lower::specification::StatedCost;
use crate::lower::stop::{Result, Stop};
use crate::syntax::{Expr, Operator, Span, Specifier};

impl Walk<'_> {
    pub(super) fn specify(&mut self, what: Specifier, argument: &Expr, span: Span) -> Result<()> {
        let arrays = &self.store.arrays;
        if arrays.surveying || arrays.request.leniency == Some(Leniency::Specification) {
            return Ok(());
        } else if self.computing {
            let error = Stop::error(format!(
                "`{}` is reached from a function that computes with integers",
                what.name()
            ));
            return Err(error.with_help("decorate that function with `@Inline()`"));
        }
        // A call that gets here does more than give a result, and so must not be remembered.
        self.store.version += 1;
        match what {
            Specifier::Ensure => self.ensure(argument, span),
            Specifier::Assume => self.assume(argument, span),
            Specifier::Minimize | Specifier::Maximize => self.state_cost(what, argument, span),
        }
    }

    fn ensure(&mut self, test: &Expr, span: Span) -> Result<()> {
        self.observes = true;
        self.stated.ensures.push((span, self.store.deciders()));
        let truth = self.test(test)?;
        if self.store.arrays.request.excuses(Leniency::Asserts) {
            return Ok(());
        }
        let fails = || Stop::fault("this `ensure` fails").at_run_time();
        self.store.demand(&truth, fails)
    }

    fn assume(&mut self, test: &Expr, span: Span) -> Result<()> {
        if self.circuit().structured {
            return Err(Stop::Unsuited);
        }
        let truth = self.test(test)?;
        if self.store.assume(&truth)? {
            self.stated.assumptions.push(span);
        }
        Ok(())
    }

    fn state_cost(&mut self, what: Specifier, cost: &Expr, span: Span) -> Result<()> {
        if self.store.is_gated() {
            let error = Stop::error(format!("`{}` cannot stand under a gate", what.name()));
            return Err(error.with_help("add up the cost in a variable, and state it afterwards"));
        } else if self.stated.cost.is_some() {
            let error = Stop::error("a model has one `minimize` or `maximize`");
            return Err(error.with_help("weigh the parts, as in `minimize(100 * size + time)`"));
        }
        let value = self.evaluate(cost)?;
        let number = operand::number(&mut self.store, &value).map_err(|stop| stop.at(cost.span))?;
        // Other views need only the faults on the way here.
        if self.store.arrays.known_params.is_some() {
            return Ok(());
        }
        let is_gain = what == Specifier::Maximize;
        let bounds = self.circuit().bounds(&number)?;
        let fits = |end: &i128| (i64::MIN.into()..=u64::MAX.into()).contains(end);
        let ends = [&bounds.least, &bounds.most].map(|end| i128::try_from(end).ok().filter(fits));
        let worst = u64::try_from(&bounds.most - &bounds.least).ok();
        let ([Some(least), Some(most)], Some(worst)) = (ends, worst) else {
            let error = Stop::error("this can have more than 64 bits");
            let help = "bound it, as in `min(cost, 2**63 - 1)`";
            return Err(error.with_help(help).at(cost.span));
        };
        let ideal = if is_gain { most } else { least };
        let best = Number::exactly(IBig::from(ideal));
        let (larger, smaller) = match is_gain {
            true => (&best, &number),
            false => (&number, &best),
        };
        let rank = (self.circuit()).calculate(Operator::Subtract, larger, smaller)?;
        let nodes = self.nodes_of_rank(&rank, worst)?;
        self.stated.cost = Some(StatedCost {
            span,
            nodes,
            ideal,
            is_gain,
        });
        Ok(())
    }

    /// The node of a number from 0 to `worst`, or its bytes.
    fn nodes_of_rank(&mut self, rank: &Number, worst: u64) -> Result<Vec<NodeId>> {
        let circuit = self.circuit();
        if worst >= Cell::MOST_VALUES.into() {
            let bytes = (u64::BITS - worst.leading_zeros()).div_ceil(8) as u8;
            let byte = |number| circuit.node_of(rank, Some(number), 256);
            return (0..bytes).map(byte).collect();
        }
        Ok(vec![match rank {
            Number::Word(_) => circuit.node_of(rank, None, worst as u32 + 1)?,
            Number::Varying(..) => {
                let column = circuit.column(rank)?;
                let code = |rank| {
                    u32::try_from(rank)
                        .ok()
                        .filter(|&it| u64::from(it) <= worst)
                };
                circuit.encode(&column, code)
            }
            _ => circuit.no,
        }])
    }
}
