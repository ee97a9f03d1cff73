//! The Problem of `terpd-plugin-api`, in both views.

use std::sync::Arc;

use terpd_plugin_api::{Arm, Gates, Origin, Statement, Variable, VariableId};
use terpd_plugin_api::{Cell, Example, InputId, ParamId, Problem, Program, Table, TableId};
use terpd_plugin_api::{Graph, GraphBuilder, Node, NodeId, Op};

fn xor() -> Table {
    Table::new(vec![2, 2], vec![0, 1, 1, 0])
}

/// `y = x ^ p[0]`, which only 1 fits.
pub fn problem() -> Problem {
    let bit = |name: &str| vec![Cell::new(name, Vec::new(), 2)];
    let examples = vec![Example::new(vec![0], vec![Some(1)])];
    let mut problem = Problem::new(
        vec![Cell::new("p", vec![0], 2)],
        bit("x"),
        bit("y"),
        examples,
    );
    let mut builder = GraphBuilder::new();
    let (p, x): (NodeId, NodeId) = (builder.param(ParamId(0), 2), builder.input(InputId(0), 2));
    let table: TableId = builder.table(xor());
    let y = builder.look_up(table, &[p, x]);
    problem.graph = Some(builder.finish(&[y], &[]));
    problem
}

/// An interpreter of its own, as a plugin has.
fn value(graph: &Graph, id: NodeId, program: &Program, inputs: &[u32]) -> u32 {
    let of = |id: &NodeId| value(graph, *id, program, inputs);
    match &graph.nodes[id.index()].op {
        Op::Const(value) => *value,
        Op::Param(param) => program.0[param.index()],
        Op::Input(input) => inputs[input.index()],
        Op::Table(table, arguments) => graph.tables[table.index()].get(arguments.iter().map(of)),
        Op::Select(key, cases) => of(&cases[of(key) as usize]),
    }
}

#[test]
fn a_problem_has_cells_and_examples() {
    let problem = problem();
    let param: Cell = problem.params[0].clone();
    assert_eq!(param.to_string(), "p[0]");
    assert_eq!(
        (param.name, param.index, param.size),
        ("p".to_owned(), vec![0_u32], 2_u32)
    );
    assert_eq!(
        (&*problem.inputs[0].name, &*problem.outputs[0].name),
        ("x", "y")
    );
    let example: Example = problem.examples[0].clone();
    assert_eq!(
        (example.inputs, example.outputs),
        (vec![0_u32], vec![Some(1_u32)])
    );
    assert!(problem.admits(&Program(vec![1_u32])) && !problem.admits(&Program(vec![2])));
    assert!(problem.gates.is_none() && problem.gates().is_err());
}

#[test]
fn a_graph_is_evaluated() {
    let problem = problem();
    let (graph, example): (&Graph, _) = (problem.graph().unwrap(), &problem.examples[0]);
    let (y, one): (NodeId, _) = (graph.outputs[0], Program(vec![1]));
    let values: Vec<u32> = graph.evaluate(&one, &[0]);
    assert_eq!((values[y.index()], value(graph, y, &one, &[0])), (1, 1));
    assert_eq!(graph.misses(&Program(vec![0]), example), 1_usize);
    assert_eq!(graph.demands(example).collect::<Vec<_>>(), [(y, 1_u32)]);
    assert_eq!(graph.conditions, Vec::<NodeId>::new());
    assert_eq!(graph.cone([y]), [true; 3]);
    let node: &Node = graph.node(y);
    assert_eq!(node.size, 2_u32);
    assert_eq!(
        node.op.operands().collect::<Vec<_>>(),
        [NodeId(0), NodeId(1)]
    );
}

#[test]
fn a_builder_specialises_a_graph() {
    let graph = problem().graph.unwrap();
    let mut builder = GraphBuilder::new();
    let with_x_at_one = |builder: &mut GraphBuilder, node: &Node| {
        matches!(node.op, Op::Input(_)).then(|| builder.constant(1))
    };
    let y: NodeId = builder.import(&graph, &graph.outputs, with_x_at_one)[0];
    let cases = [builder.constant(7), builder.map(y, |value: u32| value + 4)];
    let chosen = builder.select(y, &cases);
    assert_eq!(
        (builder.value(cases[0]), builder.value(chosen)),
        (Some(7_u32), None)
    );
    let values = [0, 1].map(|p| value(builder.graph(), chosen, &Program(vec![p]), &[]));
    assert_eq!(values, [5, 7]);
}

#[test]
fn a_table_lists_its_entries() {
    let table = xor();
    let mut ones = Vec::new();
    table.for_each(|row: &[u32], value: u32| ones.extend((value == 1).then(|| row.to_vec())));
    assert_eq!(ones, [[0, 1], [1, 0]]);
    let (shape, values): (Vec<u32>, Arc<[u32]>) = (table.shape, table.values);
    assert_eq!((shape, values.len()), (vec![2, 2], 4));
}

#[test]
fn gates_are_built_and_walked() {
    let [one, p, x, inner, y] = [0, 1, 2, 3, 4].map(VariableId);
    let origins = [
        Origin::Const(1),
        Origin::Param(ParamId(0)),
        Origin::Input(InputId(0)),
        Origin::Computed,
        Origin::Computed,
    ];
    let factor = Statement::Factor {
        result: inner,
        table: TableId(0),
        arguments: vec![p, x],
    };
    let arms = vec![Arm::new(vec![0, 1], vec![factor], vec![Some(inner)])];
    let mut gates = Gates::default();
    gates.variables = origins.map(|origin| Variable::new(2, origin)).into();
    gates.tables = vec![xor()];
    gates.body = vec![
        Statement::Require(one),
        Statement::Switch {
            key: x,
            arms,
            results: vec![y],
        },
    ];
    gates.outputs = vec![y];
    let fits = [0, 1].map(|p| gates.fits(&Program(vec![p]), &problem().examples[0]));
    assert_eq!(fits, [false, true]);

    let variable: &Variable = &gates.variables[y.index()];
    let is_leaf = match variable.origin {
        Origin::Const(_) | Origin::Param(_) | Origin::Input(_) => true,
        Origin::Computed => false,
    };
    assert_eq!((variable.size, is_leaf), (2_u32, false));
    let arm: Arm = match &gates.body[1] {
        Statement::Switch { arms, .. } => arms[0].clone(),
        Statement::Factor { .. } | Statement::Require(_) => panic!("it is no switch"),
    };
    assert_eq!(
        (arm.values, arm.body.len(), arm.yields),
        (vec![0_u32, 1], 1, vec![Some(inner)])
    );
}
