//! The gates view of a derived Problem, which has no source to take its gates from.

use terpd_plugin_api::{Arm, Gates, Graph, NodeId, Op, Origin, Statement, Variable, VariableId};

/// One variable for each node, and for each select a switch whose arms only yield.
pub(super) fn of_graph(graph: Graph) -> Gates {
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
                let arm = |(value, case)| Arm::new(vec![value], vec![], vec![Some(variable(case))]);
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
