//! Builds graphs, sharing equal nodes and folding what is constant.

use rustc_hash::FxHashMap;

use super::graph::{Graph, Node, NodeId, Op};
use super::simplify::{Folds, Shape, Simplify};
use super::table::{Table, TableId};
use super::{InputId, ParamId};

/// Builds a [`Graph`], or derives one from another: with an example's inputs filled in, say.
///
/// Ids that it hands out refer to [`GraphBuilder::graph`], which only ever grows.
#[derive(Clone, Debug, Default)]
pub struct GraphBuilder {
    graph: Graph,
    nodes: FxHashMap<Node, NodeId>,
    folds: Folds,
}

impl GraphBuilder {
    /// An empty builder.
    pub fn new() -> Self {
        Self::default()
    }

    /// The nodes and tables so far, unused ones too, without outputs or conditions.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The node's value, if it is a constant.
    pub fn value(&self, node: NodeId) -> Option<u32> {
        match self.graph.node(node).op {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The node with this value.
    pub fn constant(&mut self, value: u32) -> NodeId {
        self.intern(value + 1, Op::Const(value))
    }

    /// The node of a param with `size` values.
    pub fn param(&mut self, param: ParamId, size: u32) -> NodeId {
        if size > 1 {
            self.intern(size, Op::Param(param))
        } else {
            self.constant(0)
        }
    }

    /// The node of an input with `size` values.
    pub fn input(&mut self, input: InputId, size: u32) -> NodeId {
        if size > 1 {
            self.intern(size, Op::Input(input))
        } else {
            self.constant(0)
        }
    }

    /// Registers a table for [`GraphBuilder::look_up`].
    pub fn table(&mut self, table: Table) -> TableId {
        self.folds.register(&mut self.graph.tables, table)
    }

    /// `table[arguments]`. No argument may be larger in size than the table's shape allows.
    pub fn look_up(&mut self, table: TableId, arguments: &[NodeId]) -> NodeId {
        self.simple_look_up(table, arguments)
    }

    /// `function(node)`.
    pub fn map(&mut self, node: NodeId, function: impl FnMut(u32) -> u32) -> NodeId {
        self.simple_map(node, function)
    }

    /// `cases[key]`. There must be a case for each value of the key.
    pub fn select(&mut self, key: NodeId, cases: &[NodeId]) -> NodeId {
        self.simple_select(key, cases)
    }

    /// Copies what `roots` depend on in `graph`, and returns their images, in order.
    ///
    /// `leaf` is asked about each param and input node. It returns a node of no larger size to
    /// stand in its place, or `None` to keep it.
    pub fn import(
        &mut self,
        graph: &Graph,
        roots: &[NodeId],
        mut leaf: impl FnMut(&mut Self, &Node) -> Option<NodeId>,
    ) -> Vec<NodeId> {
        let needed = graph.cone(roots.iter().copied());
        let mut images = vec![NodeId(0); graph.nodes.len()];
        let mut tables = vec![None; graph.tables.len()];
        let mut operands = Vec::new();
        for (at, node) in graph.nodes.iter().enumerate().filter(|&(at, _)| needed[at]) {
            operands.clear();
            operands.extend(node.op.operands().map(|operand| images[operand.index()]));
            images[at] = match node.op {
                Op::Const(value) => self.constant(value),
                Op::Param(_) | Op::Input(_) => {
                    leaf(self, node).unwrap_or_else(|| self.intern(node.size, node.op.clone()))
                }
                Op::Table(table, _) => {
                    let register = || self.table(graph.tables[table.index()].clone());
                    let table = *tables[table.index()].get_or_insert_with(register);
                    self.look_up(table, &operands)
                }
                Op::Select(..) => self.select(operands[0], &operands[1..]),
            };
        }
        roots.iter().map(|root| images[root.index()]).collect()
    }

    /// The graph of these outputs and conditions, renumbered, without anything they do not need.
    pub fn finish(self, outputs: &[NodeId], conditions: &[NodeId]) -> Graph {
        let mut seen = vec![false; self.graph.nodes.len()];
        let mut conditions = conditions.to_vec();
        conditions.retain(|&condition| {
            !std::mem::replace(&mut seen[condition.index()], true)
                && self.value(condition) != Some(1)
        });
        let needed = self.graph.cone(outputs.iter().chain(&conditions).copied());
        let mut images = vec![NodeId(0); needed.len()];
        let mut tables = vec![None; self.graph.tables.len()];
        let mut graph = Graph::default();
        for (at, mut node) in self
            .graph
            .nodes
            .into_iter()
            .enumerate()
            .filter(|n| needed[n.0])
        {
            let rename = |id: &mut NodeId| *id = images[id.index()];
            match &mut node.op {
                Op::Const(_) | Op::Param(_) | Op::Input(_) => {}
                Op::Table(table, arguments) => {
                    *table = *tables[table.index()].get_or_insert_with(|| {
                        graph.tables.push(self.graph.tables[table.index()].clone());
                        TableId(graph.tables.len() as u32 - 1)
                    });
                    arguments.iter_mut().for_each(rename);
                }
                Op::Select(key, cases) => cases.iter_mut().chain([key]).for_each(rename),
            }
            images[at] = NodeId(graph.nodes.len() as u32);
            graph.nodes.push(node);
        }
        graph.outputs = outputs.iter().map(|id| images[id.index()]).collect();
        graph.conditions = conditions.iter().map(|id| images[id.index()]).collect();
        graph
    }

    fn intern(&mut self, size: u32, op: Op) -> NodeId {
        *self
            .nodes
            .entry(Node { size, op })
            .or_insert_with_key(|node| {
                self.graph.nodes.push(node.clone());
                NodeId(self.graph.nodes.len() as u32 - 1)
            })
    }
}

impl Simplify for GraphBuilder {
    fn shape(&self, node: NodeId) -> Shape<'_> {
        match &self.graph.node(node).op {
            Op::Const(value) => Shape::Const(*value),
            Op::Table(map, arguments) if arguments.len() == 1 => Shape::Map(*map, arguments[0]),
            Op::Select(key, cases) => Shape::Select(*key, cases),
            _ => Shape::Other,
        }
    }

    fn size(&self, node: NodeId) -> u32 {
        self.graph.node(node).size
    }

    fn tables(&mut self) -> (&mut Folds, &mut Vec<Table>) {
        (&mut self.folds, &mut self.graph.tables)
    }

    fn entry(&self, map: TableId, at: usize) -> u32 {
        self.graph.tables[map.index()].values[at]
    }

    fn add_constant(&mut self, value: u32) -> NodeId {
        self.constant(value)
    }

    fn add_look_up(&mut self, size: u32, table: TableId, arguments: Vec<NodeId>) -> NodeId {
        self.intern(size, Op::Table(table, arguments))
    }

    fn add_select(&mut self, key: NodeId, cases: Vec<NodeId>) -> NodeId {
        let size = cases.iter().map(|&case| self.size(case)).max().unwrap_or(1);
        self.intern(size, Op::Select(key, cases))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum_of_two_params(builder: &mut GraphBuilder) -> (TableId, [NodeId; 2]) {
        let values: Vec<u32> = (0..9).map(|at| at / 3 + at % 3).collect();
        let table = builder.table(Table::new(vec![3, 3], values));
        (table, [0, 1].map(|id| builder.param(ParamId(id), 3)))
    }

    #[test]
    fn adding_zero_folds_to_the_other_argument() {
        let mut builder = GraphBuilder::new();
        let (sum, [a, _]) = sum_of_two_params(&mut builder);
        let zero = builder.constant(0);
        assert_eq!(builder.look_up(sum, &[zero, a]), a);
    }

    #[test]
    fn arguments_with_one_root_fold_to_a_constant() {
        let mut builder = GraphBuilder::new();
        let (sum, [a, _]) = sum_of_two_params(&mut builder);
        let complement = builder.map(a, |value| 2 - value);
        let total = builder.look_up(sum, &[a, complement]);
        assert_eq!(builder.value(total), Some(2));
    }

    #[test]
    fn finishing_drops_unused_nodes_and_true_conditions() {
        let mut builder = GraphBuilder::new();
        let (sum, [a, b]) = sum_of_two_params(&mut builder);
        builder.look_up(sum, &[a, b]);
        let always = builder.constant(1);
        let graph = builder.finish(&[b], &[always]);
        assert_eq!(
            (
                graph.nodes.len(),
                graph.tables.len(),
                graph.conditions.len()
            ),
            (1, 0, 0)
        );
    }
}
