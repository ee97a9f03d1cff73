//! Finds words that are equal as polynomials, and makes them one node.
//!
//! That `(x << 4) - x` is `15 * x`, or that a product distributes, takes a solver that works on
//! bits anything from seconds to for ever. Sums, products and shifts to the left commute with
//! dropping high bits, so they are polynomials modulo a power of two in the other nodes.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use terpd_plugin_api::{NodeId, Operator, WordOp, Words, WordsBuilder};

/// A node whose polynomial would have more terms, a higher degree or a deeper recursion stays whole.
const MOST_TERMS: usize = 48;
const MOST_FACTORS: usize = 8;
const DEEPEST: usize = 100;

/// The coefficient of each product of nodes. None is 0, and the factors are in order.
type Polynomial = Rc<BTreeMap<Vec<NodeId>, u64>>;

/// A circuit whose conditions have the same values on every input.
pub(super) fn simplified(words: &Words) -> Words {
    if words.is_graph() {
        return words.clone();
    }
    let mut algebra = Algebra::default();
    let mut images: Vec<NodeId> = Vec::with_capacity(words.nodes.len());
    let tables = Vec::from_iter(
        words
            .tables
            .iter()
            .map(|one| algebra.builder.table(one.clone())),
    );
    for node in &words.nodes {
        let of = Vec::from_iter(node.op.operands().map(|operand| images[operand.index()]));
        let (builder, size) = (&mut algebra.builder, (node.largest as u32).wrapping_add(1));
        images.push(match node.op {
            WordOp::Const(value) => builder.constant(value),
            WordOp::Param(param) => builder.param(param, size),
            WordOp::Input(input) => builder.input(input, size),
            WordOp::Table(table, _) => builder.look_up(tables[table.index()], &of),
            WordOp::Select(..) => builder.select(of[0], &of[1..]),
            WordOp::Join(_) => builder.join(&of),
            WordOp::Limb(_, number) => builder.limb(of[0], number),
            WordOp::Apply(operator, width, _) => algebra.apply(operator, width, of[0], of[1]),
        });
    }
    let conditions = Vec::from_iter(words.conditions.iter().map(|node| images[node.index()]));
    algebra.builder.finish(&[], &[], &conditions)
}

#[derive(Default)]
struct Algebra {
    builder: WordsBuilder,
    /// What a node is congruent to, modulo two to the power of a width.
    polynomials: HashMap<(NodeId, u8), Polynomial>,
    /// A node whose value is exactly a polynomial's remainder at a width.
    firsts: HashMap<(Polynomial, u8), NodeId>,
}

impl Algebra {
    fn apply(&mut self, operator: Operator, width: u8, a: NodeId, b: NodeId) -> NodeId {
        if operator == Operator::Equal {
            let [left, right] = [a, b].map(|node| self.polynomial(node, width, 0));
            if let Some(gap) = constant(&sum(&left, &right, u64::MAX, width)) {
                return self.builder.constant((gap == 0).into());
            }
        }
        let node = self.builder.apply(operator, width, a, b);
        // A node is its own remainder at any width that holds it.
        let largest = self.largest(node);
        let width = match self.builder.value(b) {
            Some(mask) if operator == Operator::And => bits(mask).clamp(1, width),
            _ => width,
        };
        if largest > ones(width) {
            return node;
        }
        let polynomial = self.polynomial(node, width, 0);
        let only = polynomial
            .first_key_value()
            .filter(|_| polynomial.len() == 1);
        match (constant(&polynomial), only) {
            (Some(value), _) => self.builder.constant(value),
            (_, Some((factors, 1)))
                if factors.len() == 1 && self.largest(factors[0]) <= largest =>
            {
                factors[0]
            }
            _ => {
                let first = *self.firsts.entry((polynomial, width)).or_insert(node);
                // Tables and selects have room for no more values than the node has.
                if self.largest(first) <= largest {
                    first
                } else {
                    node
                }
            }
        }
    }

    fn polynomial(&mut self, node: NodeId, width: u8, depth: usize) -> Polynomial {
        if let Some(known) = self.polynomials.get(&(node, width)) {
            return Rc::clone(known);
        }
        let expanded = self.expand(node, width, depth).filter(|found| {
            found.len() <= MOST_TERMS && found.keys().all(|factors| factors.len() <= MOST_FACTORS)
        });
        let found = expanded.unwrap_or_else(|| Rc::new([(vec![node], 1)].into()));
        self.polynomials.insert((node, width), Rc::clone(&found));
        found
    }

    fn expand(&mut self, node: NodeId, width: u8, depth: usize) -> Option<Polynomial> {
        use Operator::*;
        let (operator, own, [a, b]) = match self.builder.words().node(node).op {
            WordOp::Const(value) => return Some(number(value, width)),
            WordOp::Apply(operator, own, operands) if depth < DEEPEST => (operator, own, operands),
            _ => return None,
        };
        let right = self.builder.value(b).map(|value| value & ones(own));
        let (most, other) = (u128::from(self.largest(a)), u128::from(self.largest(b)));
        let exact_most = match operator {
            Add => most + other,
            Multiply => most * other,
            ShiftLeft => most << other.min(64),
            _ => u128::MAX,
        };
        // A narrower operator is congruent to its exact result only if it cannot wrap.
        if own < width && exact_most.max(most).max(other) > ones(own).into() {
            return None;
        }
        let is_all_ones = right.is_some_and(|value| value & ones(width) == ones(width));
        let mut of = |node| self.polynomial(node, width, depth + 1);
        Some(match (operator, right) {
            (Add, _) => sum(&of(a), &of(b), 1, width),
            (Subtract, _) => sum(&of(a), &of(b), u64::MAX, width),
            (Multiply, _) => product(&of(a), &of(b), width),
            (ShiftLeft, Some(by @ ..64)) => product(&of(a), &number(1 << by, width), width),
            (And, _) if is_all_ones => of(a),
            (Xor, _) if is_all_ones => sum(&number(u64::MAX, width), &of(a), u64::MAX, width),
            _ => return None,
        })
    }

    fn largest(&self, node: NodeId) -> u64 {
        self.builder.words().node(node).largest
    }
}

fn bits(value: u64) -> u8 {
    (u64::BITS - value.leading_zeros()) as u8
}

fn ones(width: u8) -> u64 {
    u64::MAX >> (64 - width)
}

fn constant(polynomial: &Polynomial) -> Option<u64> {
    let is_constant = polynomial.keys().all(Vec::is_empty);
    is_constant.then(|| polynomial.values().sum())
}

fn number(value: u64, width: u8) -> Polynomial {
    collect([(Vec::new(), value)], width)
}

/// `a + factor * b`.
fn sum(a: &Polynomial, b: &Polynomial, factor: u64, width: u8) -> Polynomial {
    let left = a.iter().map(|(factors, &it)| (factors.clone(), it));
    let right = (b.iter()).map(|(factors, it)| (factors.clone(), it.wrapping_mul(factor)));
    collect(left.chain(right), width)
}

fn product(a: &Polynomial, b: &Polynomial, width: u8) -> Polynomial {
    let terms = a.iter().flat_map(|(left, x)| {
        b.iter().map(move |(right, &y)| {
            let mut factors = [&left[..], right].concat();
            factors.sort_unstable();
            (factors, x.wrapping_mul(y))
        })
    });
    collect(terms, width)
}

fn collect(terms: impl IntoIterator<Item = (Vec<NodeId>, u64)>, width: u8) -> Polynomial {
    let mut all: BTreeMap<Vec<NodeId>, u64> = BTreeMap::new();
    for (factors, coefficient) in terms {
        let total = all.entry(factors).or_default();
        *total = total.wrapping_add(coefficient) & ones(width);
    }
    all.retain(|_, coefficient| *coefficient != 0);
    Rc::new(all)
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use terpd_plugin_api::{InputId, Program};

    use super::*;

    #[test]
    fn a_product_distributes_over_a_sum() {
        use Operator::*;
        let mut builder = WordsBuilder::new();
        let [a, b, c] = [0, 1, 2].map(|at| builder.input(InputId(at), 1 << 20));
        let mut apply = |operator, a, b| builder.apply(operator, 32, a, b);
        let (total, ab, ac) = (
            apply(Add, b, c),
            apply(Multiply, a, b),
            apply(Multiply, a, c),
        );
        let (left, right) = (apply(Multiply, a, total), apply(Add, ab, ac));
        let equal = apply(Equal, left, right);
        let words = builder.finish(&[], &[], &[equal]);
        assert_eq!(words.conditions.len(), 1);
        assert_eq!(simplified(&words).conditions, []);
    }

    #[test]
    fn a_random_circuit_keeps_its_meaning() {
        use Operator::*;
        let operators = [
            Add, Add, Subtract, Multiply, ShiftLeft, And, Xor, ShiftRight,
        ];
        let (mut random, mut shrunk) = (SmallRng::seed_from_u64(1), 0);
        for _ in 0..3000 {
            let mut builder = WordsBuilder::new();
            let mut nodes = Vec::from([0, 1].map(|at| builder.input(InputId(at), 6)));
            nodes.extend([1, 2, 3, 7, 15].map(|value| builder.constant(value)));
            for at in 0..9 {
                let operator = operators.choose(&mut random).copied().filter(|_| at < 8);
                let recent = nodes[nodes.len() - random.random_range(1..=2)];
                let mut pair = [recent, *nodes.choose(&mut random).unwrap()];
                pair.rotate_left(random.random_range(0..2));
                let (operator, width) = (operator.unwrap_or(Equal), random.random_range(2..=5));
                nodes.push(builder.apply(operator, width, pair[0], pair[1]));
            }
            let words = builder.finish(&[], &[], &nodes[nodes.len() - 1..]);
            let simple = simplified(&words);
            shrunk += usize::from(simple.nodes.len() < words.nodes.len());
            for input in (0..36).map(|at| [at / 6, at % 6]) {
                let holds = |words: &Words| {
                    let values = words.evaluate(&Program::default(), &input);
                    words
                        .conditions
                        .iter()
                        .all(|node| values[node.index()] == 1)
                };
                assert_eq!(holds(&simple), holds(&words), "{words:?} on {input:?}");
            }
        }
        assert!(shrunk > 100, "{shrunk}");
    }
}
