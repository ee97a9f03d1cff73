//! How look-ups and selects are simplified, in the graph view and the words view alike.

use rustc_hash::FxHashMap;

use super::fold::{Binding, rebind};
use super::graph::NodeId;
use super::table::{Table, TableId};

/// What simplifying needs to know of a node.
pub(super) enum Shape<'a> {
    Const(u32),
    /// A table of one argument.
    Map(TableId, NodeId),
    Select(NodeId, &'a [NodeId]),
    Other,
}

/// What is known of a builder's tables.
#[derive(Clone, Debug, Default)]
pub(super) struct Folds {
    ids: FxHashMap<Table, TableId>,
    /// One more than the largest entry of each table.
    ranges: Vec<u32>,
    /// Loops apply one table in one way many times, and tables can be large.
    folded: FxHashMap<Application, Folded>,
}

/// A table, how its arguments relate to distinct variables, and the sizes of those.
type Application = (TableId, Vec<Binding>, Vec<u32>);

#[derive(Clone, Debug)]
enum Folded {
    Const(u32),
    Variable(usize),
    Table(TableId, Vec<usize>),
}

impl Folds {
    pub fn register(&mut self, tables: &mut Vec<Table>, table: Table) -> TableId {
        *self.ids.entry(table).or_insert_with_key(|table| {
            self.ranges
                .push(table.values.iter().max().map_or(1, |largest| largest + 1));
            tables.push(table.clone());
            TableId(tables.len() as u32 - 1)
        })
    }

    fn fold(&mut self, tables: &mut Vec<Table>, key: Application) -> Folded {
        if let Some(folded) = self.folded.get(&key) {
            return folded.clone();
        }
        let (kept, table) = rebind(&tables[key.0.index()], &key.1, &key.2, tables);
        let folded = match kept[..] {
            [] => Folded::Const(table.values[0]),
            [at] if table.values.iter().copied().eq(0..table.shape[0]) => Folded::Variable(at),
            _ => Folded::Table(self.register(tables, table), kept),
        };
        self.folded.insert(key, folded.clone());
        folded
    }
}

/// A builder, as far as simplifying goes. The `add_` methods add a node as it is.
pub(super) trait Simplify {
    fn shape(&self, node: NodeId) -> Shape<'_>;
    /// The number of values of a node that is small enough to be an argument or a key.
    fn size(&self, node: NodeId) -> u32;
    fn tables(&mut self) -> (&mut Folds, &mut Vec<Table>);
    fn entry(&self, map: TableId, at: usize) -> u32;
    fn add_constant(&mut self, value: u32) -> NodeId;
    fn add_look_up(&mut self, size: u32, table: TableId, arguments: Vec<NodeId>) -> NodeId;
    fn add_select(&mut self, key: NodeId, cases: Vec<NodeId>) -> NodeId;

    fn simple_look_up(&mut self, table: TableId, arguments: &[NodeId]) -> NodeId {
        let mut variables: Vec<NodeId> = Vec::with_capacity(arguments.len());
        let mut place = |node| {
            variables
                .iter()
                .position(|&known| known == node)
                .unwrap_or_else(|| {
                    variables.push(node);
                    variables.len() - 1
                })
        };
        let root = |&argument: &NodeId| match self.shape(argument) {
            Shape::Const(_) => None,
            Shape::Map(_, inner) => Some(inner),
            _ => Some(argument),
        };
        let mut roots = arguments.iter().filter_map(root);
        let one_root = roots
            .next()
            .is_none_or(|first| roots.all(|root| root == first));
        let bind = |&argument: &NodeId| match self.shape(argument) {
            Shape::Const(value) => Binding::Const(value),
            // Absorbing a one-argument table saves a node, but must not make this table larger.
            Shape::Map(map, inner) if one_root || self.size(inner) <= self.size(argument) => {
                Binding::Through(place(inner), map)
            }
            _ => Binding::Direct(place(argument)),
        };
        let bindings = arguments.iter().map(bind).collect();
        let sizes = variables
            .iter()
            .map(|&variable| self.size(variable))
            .collect();
        let (folds, tables) = self.tables();
        match folds.fold(tables, (table, bindings, sizes)) {
            Folded::Const(value) => self.add_constant(value),
            Folded::Variable(at) => variables[at],
            Folded::Table(table, kept) => {
                let size = folds.ranges[table.index()];
                self.add_look_up(size, table, kept.iter().map(|&at| variables[at]).collect())
            }
        }
    }

    fn simple_map(&mut self, node: NodeId, mut function: impl FnMut(u32) -> u32) -> NodeId {
        if let Shape::Const(value) = self.shape(node) {
            return self.add_constant(function(value));
        }
        let size = self.size(node);
        let table = Table::new(vec![size], (0..size).map(function).collect::<Vec<_>>());
        let (folds, tables) = self.tables();
        let table = folds.register(tables, table);
        self.simple_look_up(table, &[node])
    }

    fn simple_select(&mut self, key: NodeId, cases: &[NodeId]) -> NodeId {
        if let Shape::Const(value) = self.shape(key) {
            return cases[value as usize];
        }
        let narrow = |(value, &case): (usize, &NodeId)| match self.shape(case) {
            Shape::Select(inner, cases) if inner == key => cases[value],
            _ => case,
        };
        let cases = &cases[..self.size(key) as usize];
        let cases: Vec<NodeId> = cases.iter().enumerate().map(narrow).collect();
        if cases.iter().all(|&case| case == cases[0]) {
            return cases[0];
        }
        let known = |(value, &case): (usize, &NodeId)| match self.shape(case) {
            Shape::Const(constant) => Some(constant),
            Shape::Map(map, inner) if inner == key => Some(self.entry(map, value)),
            _ => (case == key).then_some(value as u32),
        };
        let values: Option<Vec<u32>> = cases.iter().enumerate().map(known).collect();
        match values {
            Some(values) => self.simple_map(key, |value| values[value as usize]),
            None => self.add_select(key, cases),
        }
    }
}
