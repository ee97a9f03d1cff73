//! Tiny Problems with every view: `y = (x + offset) % 4 if adds else x`, where `offset` may not be 0.

use crate::{Arm, Cell, Example, Gates, Graph, GraphBuilder, InputId, Origin, ParamId, Problem};
use crate::{Program, Statement, Table, TableId, Variable, VariableId};

const SIZE: u32 = 4;

/// Only `adds = 1, offset = 3` fits. One output is left open.
pub(super) fn solvable() -> Problem {
    adder(&[(0, Some(3)), (2, Some(1)), (1, None)])
}

pub(super) fn near_miss() -> Program {
    Program(vec![1, 2])
}

pub(super) fn impossible() -> Problem {
    adder(&[(0, Some(3)), (1, Some(1))])
}

/// `y = x`.
pub(super) fn without_params() -> Problem {
    let mut problem = over(Vec::new(), &[(2, Some(2))]);
    let mut builder = GraphBuilder::new();
    let x = builder.input(InputId(0), SIZE);
    problem.graph = Some(builder.finish(&[x], &[]));
    problem.words = problem.graph.clone().map(Into::into);
    problem.gates = Some(Gates {
        variables: vec![Variable::new(SIZE, Origin::Input(InputId(0)))],
        outputs: vec![VariableId(0)],
        ..Gates::default()
    });
    problem
}

fn over(params: Vec<Cell>, examples: &[(u32, Option<u32>)]) -> Problem {
    let cell = |name| vec![Cell::new(name, Vec::new(), SIZE)];
    let examples = examples
        .iter()
        .map(|&(x, y)| Example::new(vec![x], vec![y]));
    Problem::new(params, cell("x"), cell("y"), examples.collect())
}

fn adder(examples: &[(u32, Option<u32>)]) -> Problem {
    let params = [("adds", 2), ("offset", SIZE)];
    let params = params.map(|(name, size)| Cell::new(name, Vec::new(), size));
    let mut problem = over(params.into(), examples);
    problem.graph = Some(graph());
    problem.words = Some(graph().into());
    problem.gates = Some(gates());
    problem
}

fn sums() -> Table {
    let entries = (0..SIZE * SIZE).map(|at| (at / SIZE + at % SIZE) % SIZE);
    Table::new(vec![SIZE, SIZE], Vec::from_iter(entries))
}

fn graph() -> Graph {
    let mut builder = GraphBuilder::new();
    let adds = builder.param(ParamId(0), 2);
    let offset = builder.param(ParamId(1), SIZE);
    let x = builder.input(InputId(0), SIZE);
    let table = builder.table(sums());
    let sum = builder.look_up(table, &[x, offset]);
    let y = builder.select(adds, &[x, sum]);
    let allowed = builder.map(offset, |value| u32::from(value != 0));
    builder.finish(&[y], &[allowed])
}

fn gates() -> Gates {
    let [adds, offset, x, sum, y, allowed] = [0, 1, 2, 3, 4, 5].map(VariableId);
    let add = Statement::Factor {
        result: sum,
        table: TableId(0),
        arguments: vec![x, offset],
    };
    let arms = vec![
        Arm::new(vec![0], Vec::new(), vec![Some(x)]),
        Arm::new(vec![1], vec![add], vec![Some(sum)]),
    ];
    Gates {
        variables: vec![
            Variable::new(2, Origin::Param(ParamId(0))),
            Variable::new(SIZE, Origin::Param(ParamId(1))),
            Variable::new(SIZE, Origin::Input(InputId(0))),
            Variable::new(SIZE, Origin::Computed),
            Variable::new(SIZE, Origin::Computed),
            Variable::new(2, Origin::Computed),
        ],
        tables: vec![sums(), Table::new(vec![SIZE], [0, 1, 1, 1])],
        body: vec![
            Statement::Factor {
                result: allowed,
                table: TableId(1),
                arguments: vec![offset],
            },
            Statement::Require(allowed),
            Statement::Switch {
                key: adds,
                arms,
                results: vec![y],
            },
        ],
        outputs: vec![y],
    }
}
