//! Reads a large memory from the log of its writes.
//!
//! A model that writes at an unknown address has a select for each cell at each step, though few
//! cells ever change. If a read looks through the earlier writes for its address instead, the cells
//! that no example observes are not needed at all.

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, Operator, WordOp, Words, WordsBuilder};

/// A memory with fewer cells is cheaper than the log of a run of any length.
const FEWEST_CELLS: usize = 32;

/// The same circuit with logs, if that is smaller.
pub fn as_logs(words: &Words) -> Option<Words> {
    let is_read =
        |op: &WordOp| matches!(op, WordOp::Select(_, cells) if cells.len() >= FEWEST_CELLS);
    if !words.nodes.iter().any(|node| is_read(&node.op)) {
        return None;
    }
    let mut rewriter = Rewriter {
        words,
        builder: WordsBuilder::new(),
        images: Vec::new(),
        histories: Histories::default(),
    };
    let tables = words
        .tables
        .iter()
        .map(|t| rewriter.builder.table(t.clone()));
    let tables = Vec::from_iter(tables);
    for node in &words.nodes {
        let operands = Vec::from_iter(node.op.operands().map(|id| rewriter.images[id.index()]));
        let (builder, size) = (&mut rewriter.builder, node.largest.wrapping_add(1) as u32);
        let image = match &node.op {
            WordOp::Select(_, cells) if is_read(&node.op) => rewriter.read(cells, operands[0]),
            WordOp::Select(..) => builder.select(operands[0], &operands[1..]),
            &WordOp::Const(value) => builder.constant(value),
            &WordOp::Param(param) => builder.param(param, size),
            &WordOp::Input(input) => builder.input(input, size),
            WordOp::Table(table, _) => builder.look_up(tables[table.index()], &operands),
            WordOp::Join(_) => builder.join(&operands),
            &WordOp::Limb(_, number) => builder.limb(operands[0], number),
            &WordOp::Apply(operator, width, _) => {
                builder.apply(operator, width, operands[0], operands[1])
            }
        };
        rewriter.images.push(image);
        if rewriter.builder.words().nodes.len() > 3 * words.nodes.len() {
            return None;
        }
    }
    let images = |ids: &[NodeId]| Vec::from_iter(ids.iter().map(|id| rewriter.images[id.index()]));
    let (outputs, conditions) = (images(&words.outputs), images(&words.conditions));
    let logged = rewriter.builder.finish(&outputs, &[], &conditions);
    let size = |words: &Words| words.nodes.iter().flat_map(|n| n.op.operands()).count();
    (size(&logged) < size(words)).then_some(logged)
}

struct Rewriter<'a> {
    words: &'a Words,
    builder: WordsBuilder,
    images: Vec<NodeId>,
    histories: Histories,
}

impl Rewriter<'_> {
    /// `cells[address]`. Only the address is a node of the builder.
    fn read(&mut self, cells: &[NodeId], address: NodeId) -> NodeId {
        let last = self.histories.trace(self.words, cells);
        let (builder, image) = (&mut self.builder, |id: &NodeId| self.images[id.index()]);
        let mut values: FxHashMap<usize, NodeId> = FxHashMap::default();
        for at in self.histories.leading_to(last) {
            let (cells, origin) = &self.histories.states[at];
            let value = match origin {
                Origin::Given => builder.select(address, &Vec::from_iter(cells.iter().map(image))),
                Origin::Choice(key, states) => builder.select(
                    image(key),
                    &Vec::from_iter(states.iter().map(|s| values[s])),
                ),
                Origin::Write(write) => {
                    let place = builder.map(address, |at| write.places[at as usize]);
                    let largest = |id| builder.words().node(id).width();
                    let width = largest(place).max(largest(image(&write.address))).max(1);
                    let hits = builder.apply(Operator::Equal, width, place, image(&write.address));
                    builder.select(hits, &[values[&write.before], image(&write.value)])
                }
            };
            values.insert(at, value);
        }
        values[&last]
    }
}

/// The states that memories go through: the cells of each, and how those came about.
#[derive(Default)]
struct Histories {
    states: Vec<(Vec<NodeId>, Origin)>,
    ids: FxHashMap<Vec<NodeId>, usize>,
}

enum Origin {
    Given,
    /// It is the one of these states that the key picks.
    Choice(NodeId, Vec<usize>),
    Write(Write),
}

struct Write {
    before: usize,
    address: NodeId,
    /// For each cell, the address that it has, or one that is out of range.
    places: Vec<u32>,
    value: NodeId,
}

impl Histories {
    /// The state with these cells.
    fn trace(&mut self, words: &Words, cells: &[NodeId]) -> usize {
        let mut next = self.states.len();
        let last = self.id(cells.to_vec());
        while let Some((cells, _)) = self.states.get(next) {
            self.states[next].1 = self.origin(words, &cells.clone()).unwrap_or(Origin::Given);
            next += 1;
        }
        last
    }

    /// A state and all that it came from, each after its own origins.
    fn leading_to(&self, last: usize) -> Vec<usize> {
        let mut is_seen = vec![false; self.states.len()];
        let (mut order, mut pending) = (Vec::new(), vec![(last, false)]);
        while let Some((at, is_ready)) = pending.pop() {
            if is_ready {
                order.push(at);
            } else if !std::mem::replace(&mut is_seen[at], true) {
                pending.push((at, true));
                match &self.states[at].1 {
                    Origin::Given => {}
                    Origin::Choice(_, states) => pending.extend(states.iter().map(|&s| (s, false))),
                    Origin::Write(write) => pending.push((write.before, false)),
                }
            }
        }
        order
    }

    fn id(&mut self, cells: Vec<NodeId>) -> usize {
        *self.ids.entry(cells).or_insert_with_key(|cells| {
            self.states.push((cells.clone(), Origin::Given));
            self.states.len() - 1
        })
    }

    /// Undoes what was done to the youngest cell, if a good many had the same done to them.
    fn origin(&mut self, words: &Words, cells: &[NodeId]) -> Option<Origin> {
        let youngest = *cells.iter().max()?;
        let is_common = |count: usize| 4 * count >= cells.len();
        if let Some((address, _, _, value)) = as_write(words, youngest) {
            let nowhere = u32::try_from(words.node(address).largest)
                .ok()?
                .checked_add(1)?;
            let undo = |&cell: &NodeId| match as_write(words, cell) {
                Some((a, place, before, v)) if (a, v) == (address, value) => (place, before),
                _ => (nowhere, cell),
            };
            let (places, before): (Vec<u32>, Vec<NodeId>) = cells.iter().map(undo).unzip();
            if is_common(places.iter().filter(|&&place| place != nowhere).count()) {
                return Some(Origin::Write(Write {
                    before: self.id(before),
                    address,
                    places,
                    value,
                }));
            }
        }
        let WordOp::Select(key, cases) = &words.node(youngest).op else {
            return None;
        };
        let cases_of = |cell: &NodeId| match &words.node(*cell).op {
            WordOp::Select(other, cases) if other == key => Some(cases),
            _ => None,
        };
        is_common(cells.iter().filter_map(cases_of).count()).then(|| {
            let state = |at: usize| {
                let case = |cell: &NodeId| cases_of(cell).map_or(*cell, |cases| cases[at]);
                self.id(cells.iter().map(case).collect())
            };
            Origin::Choice(*key, (0..cases.len()).map(state).collect())
        })
    }
}

/// If `cell` takes a value only where an address is its place: those two, its old value and the new.
fn as_write(words: &Words, cell: NodeId) -> Option<(NodeId, u32, NodeId, NodeId)> {
    let WordOp::Select(key, cases) = &words.node(cell).op else {
        return None;
    };
    let (address, place, hit) = match (&words.node(*key).op, cases.len()) {
        (WordOp::Table(table, arguments), 2) if arguments.len() == 1 => {
            let entries = &words.tables[table.index()].values;
            let hit = u32::from(2 * entries.iter().sum::<u32>() as usize <= entries.len());
            let mut places = (0..)
                .zip(entries.iter())
                .filter(|&(_, &entry)| entry == hit);
            let (place, _) = places.next().filter(|_| places.next().is_none())?;
            (arguments[0], place, hit as usize)
        }
        (&WordOp::Apply(Operator::Equal, width, [address, place]), 2)
            if let WordOp::Const(place) = words.node(place).op
                && words.node(address).width() <= width
                && place <= words.node(address).largest =>
        {
            (address, place.try_into().ok()?, 1)
        }
        _ => return None,
    };
    Some((address, place, cases[1 - hit], cases[hit]))
}
