//! The gates view: the gated factor graph of the paper's section 4.1, with every `with` unrolled.

use serde::{Deserialize, Serialize};

use super::graph::{Graph, NodeId, Op};
use super::table::{Table, TableId};
use super::{Example, InputId, ParamId, Program};

index_type! {
    /// A position in [`Gates::variables`].
    VariableId
}

/// A tree of gates in single-assignment form. A computed variable is defined by exactly one
/// statement, and is in scope from there to the end of that block, nested arms included.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gates {
    /// Every variable, at any depth.
    pub variables: Vec<Variable>,
    /// The functions of the factors.
    pub tables: Vec<Table>,
    /// The statements outside any gate.
    pub body: Vec<Statement>,
    /// The variable of each of the Problem's outputs. Its size may differ from the cell's, as for
    /// [`Graph::outputs`](crate::Graph::outputs).
    pub outputs: Vec<VariableId>,
}

/// A discrete variable of the factor graph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variable {
    /// Its values are `0..size`.
    pub size: u32,
    /// Where its value comes from.
    pub origin: Origin,
}

impl Variable {
    /// A variable with `size` values.
    pub fn new(size: u32, origin: Origin) -> Self {
        Self { size, origin }
    }
}

/// Where a variable's value comes from. All but computed variables are in scope everywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// A fixed value.
    Const(u32),
    /// An unknown of the program.
    Param(ParamId),
    /// An input of the example.
    Input(InputId),
    /// The result of a [`Statement`].
    Computed,
}

/// The kinds of statement. No release adds one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Statement {
    /// `result = table[arguments]`. An entry outside the result's domain is a fault.
    Factor {
        /// The variable that this defines.
        result: VariableId,
        /// The function; its shape is the sizes of the arguments.
        table: TableId,
        /// Distinct variables.
        arguments: Vec<VariableId>,
    },
    /// Sibling gates: runs the arm that lists the key's value.
    ///
    /// Inside an arm the key is known to be one of that arm's values. A value that no arm lists
    /// cannot occur on this path, so a relaxation should condition the key on the listed ones.
    Switch {
        /// The variable that picks the arm.
        key: VariableId,
        /// The gates; no value is in two of them.
        arms: Vec<Arm>,
        /// The variables that this defines, from what the taken arm yields.
        results: Vec<VariableId>,
    },
    /// The variable must be 1 if this statement runs: an observation, or the absence of a fault.
    Require(VariableId),
}

/// One gate of a [`Statement::Switch`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Arm {
    /// The values of the key that open this gate, in ascending order.
    pub values: Vec<u32>,
    /// The statements inside it.
    pub body: Vec<Statement>,
    /// The value of each of the switch's results; none is larger in size than its result.
    /// `None` leaves that result unset, in which case any value will do (a ghost marginal).
    pub yields: Vec<Option<VariableId>>,
}

impl Arm {
    /// A gate that opens for these values of the key.
    pub fn new(values: Vec<u32>, body: Vec<Statement>, yields: Vec<Option<VariableId>>) -> Self {
        Self {
            values,
            body,
            yields,
        }
    }
}

impl Gates {
    /// Whether `program` reproduces `example` without a fault.
    pub fn fits(&self, program: &Program, example: &Example) -> bool {
        let initial = |variable: &Variable| match variable.origin {
            Origin::Const(value) => value,
            Origin::Param(param) => program.0[param.index()],
            Origin::Input(input) => example.inputs[input.index()],
            Origin::Computed => 0,
        };
        let mut values: Vec<u32> = self.variables.iter().map(initial).collect();
        let mut observed = self.outputs.iter().zip(&example.outputs);
        self.run(&self.body, &mut values)
            && observed.all(|(id, expected)| expected.is_none_or(|e| e == values[id.index()]))
    }

    fn run(&self, block: &[Statement], values: &mut [u32]) -> bool {
        block.iter().all(|statement| match statement {
            Statement::Factor {
                result,
                table,
                arguments,
            } => {
                let row = arguments.iter().map(|argument| values[argument.index()]);
                values[result.index()] = self.tables[table.index()].get(row);
                values[result.index()] < self.variables[result.index()].size
            }
            Statement::Switch { key, arms, results } => {
                let key = values[key.index()];
                let Some(arm) = arms.iter().find(|arm| arm.values.contains(&key)) else {
                    return false;
                };
                let passed = self.run(&arm.body, values);
                for (result, source) in results.iter().zip(&arm.yields) {
                    values[result.index()] = source.map_or(0, |source| values[source.index()]);
                }
                passed
            }
            Statement::Require(condition) => values[condition.index()] == 1,
        })
    }
}

/// One variable for each node, and for each select a switch whose arms only yield.
impl From<Graph> for Gates {
    fn from(graph: Graph) -> Self {
        let variable = |node: &NodeId| VariableId(node.0);
        let mut gates = Gates::default();
        for (result, node) in (0..).map(VariableId).zip(&graph.nodes) {
            let origin = match &node.op {
                Op::Const(value) => Origin::Const(*value),
                Op::Param(param) => Origin::Param(*param),
                Op::Input(input) => Origin::Input(*input),
                Op::Table(table, arguments) => {
                    gates.body.push(Statement::Factor {
                        result,
                        table: *table,
                        arguments: arguments.iter().map(variable).collect(),
                    });
                    Origin::Computed
                }
                Op::Select(key, cases) => {
                    let arm =
                        |(value, case)| Arm::new(vec![value], vec![], vec![Some(variable(case))]);
                    gates.body.push(Statement::Switch {
                        key: variable(key),
                        arms: (0..).zip(cases).map(arm).collect(),
                        results: vec![result],
                    });
                    Origin::Computed
                }
            };
            gates.variables.push(Variable::new(node.size, origin));
        }
        let conditions = graph.conditions.iter().map(variable);
        gates.body.extend(conditions.map(Statement::Require));
        gates.outputs = graph.outputs.iter().map(variable).collect();
        gates.tables = graph.tables;
        gates
    }
}
