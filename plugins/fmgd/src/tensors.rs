//! The same loss in dfdx's tensors, with every run and example in one batch: the reference for the
//! fused pass, in its gradient and in its speed.

use dfdx::prelude::*;
use terpd_plugin_api::{Arm, Origin, Problem, Statement, Table, VariableId};

use crate::circuit::LEAST_DIVISOR;
use crate::run::spans;

/// A row for each run and example, and a column for each value.
type Matrix = Tensor<(usize, usize), f64, Cpu>;
type Taped = Tensor<(usize, usize), f64, Cpu, OwnedTape<f64, Cpu>>;

/// For each run with these logits, the mean loss and its gradient.
pub(crate) fn differentiate(
    problem: &Problem,
    logits: &[Vec<f64>],
    log_floor: f64,
) -> Vec<(f64, Vec<f64>)> {
    let gates = problem.gates().unwrap();
    let (runs, examples) = (logits.len(), problem.examples.len());
    let mut pass = Pass {
        problem,
        device: Cpu::default(),
        tape: OwnedTape::default(),
        rows: runs * examples,
        marginals: Vec::new(),
    };
    let leaf = |span: std::ops::Range<usize>| {
        pass.matrix(runs, span.len(), |run, value| {
            logits[run][span.start + value]
        })
    };
    let leaves: Vec<Matrix> = spans(&problem.params).map(leaf).collect();
    let spread = pass.matrix(pass.rows, runs, |row, run| (row / examples == run).into());
    let example = |row: usize| &problem.examples[row % examples];
    for variable in &gates.variables {
        let marginal = match variable.origin {
            Origin::Const(value) => Some(pass.one_hot(variable.size, |_| Some(value))),
            Origin::Input(id) => {
                Some(pass.one_hot(variable.size, |row| Some(example(row).inputs[id.index()])))
            }
            Origin::Param(id) => {
                let softmax = pass.apply(&leaves[id.index()], |x| x.softmax::<Axis<1>>());
                Some(pass.apply(&spread, |x| product(x, softmax)))
            }
            Origin::Computed => None,
        };
        pass.marginals.push(marginal);
    }

    let mut demands: Vec<Matrix> = gates
        .body
        .iter()
        .filter_map(|s| pass.statement(s))
        .collect();
    for (at, &output) in gates.outputs.iter().enumerate() {
        let marginal = pass.marginal(output);
        let observed = pass.one_hot(marginal.shape().1 as u32, |row| example(row).outputs[at]);
        let is_free = pass.matrix(pass.rows, 1, |row, _| {
            example(row).outputs[at].is_none().into()
        });
        let matching = pass.apply(&marginal, |x| x * observed);
        let probability = pass.total(&matching);
        demands.push(pass.apply(&probability, |x| x + is_free));
    }
    let mut losses = pass.matrix(pass.rows, 1, |_, _| 0.0);
    for demand in demands {
        let log = pass.apply(&demand, |x| x.clamp(log_floor, f64::MAX).ln());
        losses = pass.apply(&losses, |x| x - log);
    }
    let means = pass.apply(&spread, |x| product(x.permute::<_, Axes2<1, 0>>(), losses));
    let means = pass.apply(&means, |x| x / examples as f64);
    let mut gradients = means.clone().put_tape(pass.tape).sum::<(), _>().backward();

    let mut results: Vec<_> = means
        .as_vec()
        .into_iter()
        .map(|l| (l, Vec::new()))
        .collect();
    for leaf in &leaves {
        let gradient = gradients.get_or_alloc_mut(leaf).unwrap();
        for (result, part) in results.iter_mut().zip(gradient.chunks(leaf.shape().1)) {
            result.1.extend(part);
        }
    }
    results
}

/// The matrix product. That of dfdx 0.13 is wrong without `gemm`: it keeps only the last term.
fn product(left: Taped, right: Matrix) -> Taped {
    if cfg!(feature = "gemm") {
        return left.matmul(right);
    }
    let cube = (left.shape().0, left.shape().1, right.shape().1);
    let right = right.broadcast_like::<_, Axis<0>>(&cube);
    (left.broadcast_like::<_, Axis<2>>(&cube) * right).sum::<_, Axis<1>>()
}

struct Pass<'a> {
    problem: &'a Problem,
    device: Cpu,
    tape: OwnedTape<f64, Cpu>,
    rows: usize,
    marginals: Vec<Option<Matrix>>,
}

impl Pass<'_> {
    fn apply(&mut self, input: &Matrix, operation: impl FnOnce(Taped) -> Taped) -> Matrix {
        let tape = std::mem::take(&mut self.tape);
        let (output, tape) = operation(input.clone().put_tape(tape)).split_tape();
        self.tape = tape;
        output
    }

    fn matrix(&self, rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
        let entries = (0..rows * columns).map(|at| entry(at / columns, at % columns));
        self.device
            .tensor_from_vec(entries.collect(), (rows, columns))
    }

    fn one_hot(&self, size: u32, value: impl Fn(usize) -> Option<u32>) -> Matrix {
        let entry = |row, column| (value(row) == Some(column as u32)).into();
        self.matrix(self.rows, size as usize, entry)
    }

    fn marginal(&self, variable: VariableId) -> Matrix {
        self.marginals[variable.index()].clone().unwrap()
    }

    fn size(&self, variable: VariableId) -> usize {
        self.problem.gates().unwrap().variables[variable.index()].size as usize
    }

    /// Moves the weight of each column to the column that `target` names, if there is one.
    fn project(&mut self, input: &Matrix, size: usize, target: impl Fn(usize) -> usize) -> Matrix {
        let map = self.matrix(input.shape().1, size, |from, to| {
            (target(from) == to).into()
        });
        self.apply(input, |x| product(x, map))
    }

    fn total(&mut self, input: &Matrix) -> Matrix {
        self.project(input, 1, |_| 0)
    }

    /// Multiplies each row by its entry in the single column of `factors`.
    fn scale(&mut self, input: &Matrix, factors: &Matrix) -> Matrix {
        let (shape, rows) = (*input.shape(), (self.rows,));
        let input = input.clone();
        self.apply(factors, |x| {
            x.reshape_like(&rows).broadcast_like::<_, Axis<1>>(&shape) * input
        })
    }

    /// Scales each row to sum to 1; an empty one gets the value 0. Also says which had weight.
    fn normalise(&mut self, input: &Matrix) -> (Matrix, Matrix) {
        let total = self.total(input);
        let totals = total.as_vec();
        let inverse = self.apply(&total, |x| x.clamp(LEAST_DIVISOR, f64::MAX).recip());
        let scaled = self.scale(input, &inverse);
        let fill = self.one_hot(input.shape().1 as u32, |row| {
            (totals[row] == 0.0).then_some(0)
        });
        let has_weight = self.matrix(self.rows, 1, |row, _| (totals[row] > 0.0).into());
        (self.apply(&scaled, |x| x + fill), has_weight)
    }

    /// The probability that the statement passes, unless it is sure to.
    fn statement(&mut self, statement: &Statement) -> Option<Matrix> {
        match statement {
            Statement::Factor {
                result,
                table,
                arguments,
            } => {
                let table = &self.problem.gates().unwrap().tables[table.index()];
                self.factor(*result, table, arguments)
            }
            Statement::Switch { key, arms, results } => Some(self.switch(*key, arms, results)),
            Statement::Require(condition) => {
                let marginal = self.marginal(*condition);
                Some(self.project(&marginal, 1, |value| usize::from(value != 1)))
            }
        }
    }

    fn factor(&mut self, result: VariableId, table: &Table, of: &[VariableId]) -> Option<Matrix> {
        let mut joint = self.marginal(of[0]);
        for &argument in &of[1..] {
            let cube = (self.rows, joint.shape().1, self.size(argument));
            let next = self.marginal(argument).broadcast_like::<_, Axis<1>>(&cube);
            joint = self.apply(&joint, |x| {
                let product = x.broadcast_like::<_, Axis<2>>(&cube) * next;
                product.reshape_like(&(cube.0, cube.1 * cube.2))
            });
        }
        let size = self.size(result);
        let mut marginal = self.project(&joint, size, |row| table.values[row] as usize);
        let mut passes = None;
        if table.values.iter().any(|&value| value as usize >= size) {
            let (scaled, has_weight) = self.normalise(&marginal);
            (marginal, passes) = (scaled, Some(has_weight));
        }
        self.marginals[result.index()] = Some(marginal);
        passes
    }

    fn switch(&mut self, key: VariableId, arms: &[Arm], results: &[VariableId]) -> Matrix {
        let (outer, size) = (self.marginal(key), self.size(key));
        let arm_of = |value: usize| arms.iter().position(|a| a.values.contains(&(value as u32)));
        let listed = self.project(&outer, arms.len().max(1), |v| {
            arm_of(v).unwrap_or(usize::MAX)
        });
        let (weights, has_weight) = self.normalise(&listed);
        let weights = self.scale(&weights, &has_weight);
        let zeros = |columns| self.matrix(self.rows, columns, |_, _| 0.0);
        let mut passing = zeros(1);
        let mut mixtures: Vec<Matrix> = results.iter().map(|&id| zeros(self.size(id))).collect();
        for (at, arm) in arms.iter().enumerate() {
            let weight = self.project(&weights, 1, |other| usize::from(other != at));
            self.marginals[key.index()] = Some(match arm.values[..] {
                [only] => self.one_hot(size as u32, |_| Some(only)),
                _ => {
                    let keep = |value| {
                        if arm_of(value) == Some(at) {
                            value
                        } else {
                            size
                        }
                    };
                    let inside = self.project(&outer, size, keep);
                    self.normalise(&inside).0
                }
            });
            let mut passes = weight.clone();
            for statement in &arm.body {
                if let Some(next) = self.statement(statement) {
                    passes = self.apply(&passes, |x| x * next);
                }
            }
            passing = self.apply(&passing, |x| x + passes);
            for (source, mixture) in arm.yields.iter().zip(&mut mixtures) {
                let Some(source) = *source else { continue };
                let mut part = self.marginal(source);
                if part.shape() != mixture.shape() {
                    part = self.project(&part, mixture.shape().1, |value| value);
                }
                let part = self.scale(&part, &weight);
                *mixture = self.apply(mixture, |x| x + part);
            }
        }
        self.marginals[key.index()] = Some(outer);
        let is_total = (0..size).all(|value| arm_of(value).is_some());
        for (at, (result, mixture)) in results.iter().zip(mixtures).enumerate() {
            let is_whole = is_total && arms.iter().all(|arm| arm.yields[at].is_some());
            let marginal = if is_whole {
                mixture
            } else {
                self.normalise(&mixture).0
            };
            self.marginals[result.index()] = Some(marginal);
        }
        passing
    }
}
