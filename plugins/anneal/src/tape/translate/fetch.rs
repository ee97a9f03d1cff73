//! Fetches two fields of an instruction at once. An interpreter spends up to half of a step on
//! selecting the params of its current line, and most of those fit four bits.

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, WordOp, Words};

use super::Translator;
use crate::tape::{Arithmetic, Op, Value};

/// With fewer cases, taking a byte apart costs what is saved.
const FEWEST_CASES: usize = 6;
/// Likewise for putting the bytes together, if they are selected from fewer times.
const FEWEST_FETCHES: usize = 6;

/// For each select that is half of a pair, both of them: that for the low bits, and that for the high.
pub fn pairs(words: &Words) -> FxHashMap<NodeId, [NodeId; 2]> {
    let is_field = |case: &NodeId| {
        let case = words.node(*case);
        case.largest < 16 && matches!(case.op, WordOp::Param(_) | WordOp::Const(_))
    };
    let mut waiting = FxHashMap::default();
    let mut columns: FxHashMap<[&[NodeId]; 2], Vec<[NodeId; 2]>> = FxHashMap::default();
    for (id, node) in (0..).map(NodeId).zip(&words.nodes) {
        if let WordOp::Select(key, cases) = &node.op
            && cases.len() >= FEWEST_CASES
            && cases.iter().all(is_field)
        {
            match waiting.remove(key) {
                Some((low, lows)) => columns.entry([lows, cases]).or_default().push([low, id]),
                None => drop(waiting.insert(key, (id, &cases[..]))),
            }
        }
    }
    let often = columns
        .into_values()
        .filter(|pairs| pairs.len() >= FEWEST_FETCHES);
    let halves = often
        .flatten()
        .flat_map(|pair| pair.map(|half| (half, pair)));
    halves.collect()
}

impl Translator<'_> {
    /// The value of a select that is half of `pair`.
    pub fn fetch(&mut self, half: NodeId, pair: [NodeId; 2]) -> Value {
        let template = self.template;
        let [mut lows, mut highs] = pair.map(|half| template.words.node(half).op.operands());
        let key = lows.next().and(highs.next()).unwrap_or(half);
        let sixteens = Vec::from_iter((0..16).map(|value| value << 4));
        let join = |(low, high)| {
            let [low, high] = [low, high].map(|field| match template.slot(field) {
                Some(slot) => self.builder.push(Op::Load(slot as u32)),
                None => self.value(field),
            });
            let high = self.look_up(&sixteens, high);
            self.builder.bytes(Arithmetic::Or, low, high)
        };
        let cases = Vec::from_iter(lows.zip(highs).map(join));
        let (both, low_bits) = (self.choose(key, &cases), self.builder.splat(15));
        match half == pair[0] {
            true => self.builder.bytes(Arithmetic::And, both, low_bits),
            false => self.builder.bytes(Arithmetic::HighHalf, both, low_bits),
        }
    }
}
