//! Writes the gates view from the steps of a lowering that kept its gates.
//!
//! Nodes belong to no gate, so each becomes a factor in the block where the source computes it, or
//! else where it is first needed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{
    Arm, Gates, Graph, NodeId, Op, Origin, ParamId, Statement, Table, TableId, Variable, VariableId,
};

use super::FIRST_PLACEHOLDER;
use super::path::{Step, Switch};
use crate::limits;

/// `None` if a value is used outside the gate that computes it.
pub fn emit(
    graph: &Graph,
    steps: &[Step],
    outputs: &[NodeId],
    params: &[ParamId],
) -> Option<Gates> {
    let mut emitter = Emitter {
        graph,
        params,
        needed: needed(graph, steps, outputs),
        in_scope: vec![None; graph.nodes.len()],
        journal: Vec::new(),
        tables: FxHashMap::default(),
        gates: Gates::default(),
    };
    let mut body = emitter.block(steps)?;
    let outputs = outputs
        .iter()
        .map(|&node| emitter.variable(node, &mut body))
        .collect::<Option<_>>()?;
    let mut gates = emitter.gates;
    (gates.body, gates.outputs) = (body, outputs);
    Some(gates)
}

/// For each node, whether an output or a fault depends on it.
fn needed(graph: &Graph, steps: &[Step], outputs: &[NodeId]) -> Vec<bool> {
    let (mut roots, mut sources) = (outputs.to_vec(), FxHashMap::default());
    collect(steps, &mut roots, &mut sources);
    let mut needed = vec![false; graph.nodes.len()];
    while let Some(node) = roots.pop() {
        if !std::mem::replace(&mut needed[node.index()], true) {
            roots.extend(graph.node(node).op.operands());
            roots.extend(sources.remove(&node).unwrap_or_default());
        }
    }
    needed
}

/// Adds what faults depend on to `roots`, and what each placeholder depends on to `sources`.
fn collect(steps: &[Step], roots: &mut Vec<NodeId>, sources: &mut FxHashMap<NodeId, Vec<NodeId>>) {
    for step in steps {
        match step {
            Step::Require(node) | Step::Narrow(_, node) => roots.push(*node),
            Step::Define(_) => {}
            Step::Switch(switch) => {
                let before = roots.len();
                switch
                    .arms
                    .iter()
                    .for_each(|(_, steps)| limits::with_stack(|| collect(steps, roots, sources)));
                if roots.len() > before {
                    roots.push(switch.key);
                }
                for (result, yields) in &switch.results {
                    sources.insert(
                        *result,
                        yields
                            .iter()
                            .flatten()
                            .copied()
                            .chain([switch.key])
                            .collect(),
                    );
                }
            }
        }
    }
}

fn can_fault(steps: &[Step]) -> bool {
    steps.iter().any(|step| match step {
        Step::Require(_) | Step::Narrow(..) => true,
        Step::Define(_) => false,
        Step::Switch(switch) => switch
            .arms
            .iter()
            .any(|(_, steps)| limits::with_stack(|| can_fault(steps))),
    })
}

struct Emitter<'a> {
    graph: &'a Graph,
    params: &'a [ParamId],
    needed: Vec<bool>,
    in_scope: Vec<Option<VariableId>>,
    /// The nodes computed in the open blocks.
    journal: Vec<NodeId>,
    tables: FxHashMap<TableId, TableId>,
    gates: Gates,
}

impl Emitter<'_> {
    fn block(&mut self, steps: &[Step]) -> Option<Vec<Statement>> {
        let mut block = Vec::new();
        for step in steps {
            match *step {
                Step::Require(node) => {
                    let condition = self.variable(node, &mut block)?;
                    block.push(Statement::Require(condition));
                }
                Step::Define(node) if self.needed[node.index()] => {
                    self.variable(node, &mut block)?;
                }
                Step::Define(_) => {}
                Step::Narrow(narrow, wide) => {
                    self.factor(narrow, wide, &mut block)?;
                }
                Step::Switch(ref switch) => limits::with_stack(|| self.switch(switch, &mut block))?,
            }
        }
        Some(block)
    }

    fn switch(&mut self, switch: &Switch, block: &mut Vec<Statement>) -> Option<()> {
        let results: Vec<_> = switch
            .results
            .iter()
            .filter(|(node, _)| self.needed[node.index()])
            .collect();
        if results.is_empty() && !switch.arms.iter().any(|(_, steps)| can_fault(steps)) {
            return Some(());
        }
        let key = self.variable(switch.key, block)?;
        let mut arms = Vec::new();
        for (at, (values, steps)) in switch.arms.iter().enumerate() {
            let mark = self.journal.len();
            let mut body = self.block(steps)?;
            let yields = results.iter().map(|(_, yields)| match yields[at] {
                Some(node) => self.variable(node, &mut body).map(Some),
                None => Some(None),
            });
            let yields = yields.collect::<Option<_>>()?;
            self.journal
                .drain(mark..)
                .for_each(|node| self.in_scope[node.index()] = None);
            arms.push(Arm::new(values.to_vec(), body, yields));
        }
        let results = results
            .iter()
            .map(|(node, _)| self.introduce(*node, Origin::Computed))
            .collect();
        block.push(Statement::Switch { key, arms, results });
        Some(())
    }

    /// The variable of `node`, computed at the end of `block` unless it is in scope.
    fn variable(&mut self, node: NodeId, block: &mut Vec<Statement>) -> Option<VariableId> {
        if let Some(variable) = self.in_scope[node.index()] {
            return Some(variable);
        }
        limits::with_stack(|| match &self.graph.node(node).op {
            Op::Const(value) => Some(self.introduce(node, Origin::Const(*value))),
            Op::Param(param) => {
                Some(self.introduce(node, Origin::Param(self.params[param.index()])))
            }
            Op::Input(input) => {
                (input.0 < FIRST_PLACEHOLDER).then(|| self.introduce(node, Origin::Input(*input)))
            }
            Op::Table(..) => self.factor(node, node, block),
            Op::Select(key, cases) => {
                let key = self.variable(*key, block)?;
                let mut groups: BTreeMap<VariableId, Vec<u32>> = BTreeMap::new();
                for (value, &case) in (0..).zip(cases) {
                    groups
                        .entry(self.variable(case, block)?)
                        .or_default()
                        .push(value);
                }
                let arms = groups
                    .into_iter()
                    .map(|(case, values)| Arm::new(values, Vec::new(), vec![Some(case)]));
                let result = self.introduce(node, Origin::Computed);
                block.push(Statement::Switch {
                    key,
                    arms: arms.collect(),
                    results: vec![result],
                });
                Some(result)
            }
        })
    }

    /// Defines `result` by a factor that computes `source`.
    fn factor(
        &mut self,
        result: NodeId,
        source: NodeId,
        block: &mut Vec<Statement>,
    ) -> Option<VariableId> {
        let tables = &mut self.gates.tables;
        let mut add = |table: Table| {
            tables.push(table);
            TableId(tables.len() as u32 - 1)
        };
        let node = self.graph.node(source);
        let (table, arguments) = match &node.op {
            Op::Table(table, arguments) => (
                *self
                    .tables
                    .entry(*table)
                    .or_insert_with(|| add(self.graph.tables[table.index()].clone())),
                arguments.clone(),
            ),
            _ => (
                add(Table::new(vec![node.size], Vec::from_iter(0..node.size))),
                vec![source],
            ),
        };
        let arguments = arguments
            .iter()
            .map(|&node| self.variable(node, block))
            .collect::<Option<_>>()?;
        let result = self.introduce(result, Origin::Computed);
        block.push(Statement::Factor {
            result,
            table,
            arguments,
        });
        Some(result)
    }

    fn introduce(&mut self, node: NodeId, origin: Origin) -> VariableId {
        let variable = VariableId(self.gates.variables.len() as u32);
        self.gates
            .variables
            .push(Variable::new(self.graph.node(node).size, origin));
        self.in_scope[node.index()] = Some(variable);
        if origin == Origin::Computed {
            self.journal.push(node);
        }
        variable
    }
}
