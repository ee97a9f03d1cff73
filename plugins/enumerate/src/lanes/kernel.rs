//! Runs tapes. The loops are plain, and are compiled once for each instruction set.

use terpd_plugin_api::{Error, Operator};

use super::lane::{LANES, Lane, Row};
use super::tape::{Action, FEW_CASES, Step};

/// Lanes are run in multiples of this, so that loops have no remainder.
const CHUNK: usize = 32;

/// One that this processor has: it can be got only from [`InstructionSet::named`].
#[derive(Clone, Copy)]
pub(crate) struct InstructionSet(Kind);

#[derive(Clone, Copy)]
enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

/// Registers, and one more that each step writes to and then swaps in.
pub(super) struct Bank<T> {
    pub rows: Vec<Box<Row<T>>>,
    pub spare: Box<Row<T>>,
}

impl InstructionSet {
    /// `auto` is the fastest.
    pub fn named(wanted: &str) -> Result<Self, Error> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            ("avx512", Kind::Avx512, has_avx512()),
            #[cfg(target_arch = "x86_64")]
            ("avx2", Kind::Avx2, is_x86_feature_detected!("avx2")),
            ("portable", Kind::Portable, true),
        ];
        let mut sets = sets.into_iter().filter(|&(_, _, is_there)| is_there);
        let found = sets.find(|&(name, ..)| wanted == "auto" || wanted == name);
        let missing = || format!("this processor cannot run the {wanted} kernel");
        found.map_or_else(|| Err(Error::Unavailable(missing())), |set| Ok(Self(set.1)))
    }

    /// Runs the steps on at least so many lanes.
    pub(super) fn run<T: Lane>(self, steps: &[Step], bank: &mut Bank<T>, lanes: usize) {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `named` gives this set only where the processor has its features.
            Kind::Avx512 => unsafe { run_avx512(steps, bank, lanes) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: likewise.
            Kind::Avx2 => unsafe { run_avx2(steps, bank, lanes) },
            Kind::Portable => run(steps, bank, lanes),
        }
    }
}

#[cfg(target_arch = "x86_64")]
fn has_avx512() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
fn run_avx512<T: Lane>(steps: &[Step], bank: &mut Bank<T>, lanes: usize) {
    run(steps, bank, lanes);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn run_avx2<T: Lane>(steps: &[Step], bank: &mut Bank<T>, lanes: usize) {
    run(steps, bank, lanes);
}

#[inline(always)]
fn run<T: Lane>(steps: &[Step], bank: &mut Bank<T>, lanes: usize) {
    let lanes = lanes.div_ceil(CHUNK).min(LANES / CHUNK) * CHUNK;
    for step in steps {
        execute(step, &bank.rows, &mut bank.spare.0[..lanes]);
        std::mem::swap(&mut bank.spare, &mut bank.rows[step.result]);
    }
}

/// A lane may hold anything: one that is unused, or whose param is out of range, must not panic.
#[inline(always)]
fn execute<T: Lane>(step: &Step, rows: &[Box<Row<T>>], out: &mut [T]) {
    let lanes = out.len();
    let operand = |at: usize| &rows[step.operands[at]].0[..lanes];
    let a = operand(0);
    match step.action {
        Action::Apply(operator, mask) => {
            let b = operand(1);
            apply(operator, T::of(mask), out, a, |at| b[at]);
        }
        Action::ApplyConstant(operator, b, mask) => {
            let b = T::of(b);
            apply(operator, T::of(mask), out, a, |_| b);
        }
        Action::Scale(factor) => {
            let (factor, b) = (T::of(factor), operand(1));
            fill(out, |at| a[at].times(factor).plus(b[at]));
        }
        Action::Field(shift, mask) => {
            let (shift, mask) = (T::of(shift.into()), T::of(mask));
            fill(out, |at| a[at].down(shift) & mask);
        }
        Action::LookUp(ref table) => {
            let table = &table[..];
            let Some(last) = table.len().checked_sub(1) else {
                return;
            };
            fill(out, |at| T::of(table[a[at].index().min(last)].into()));
        }
        Action::Unpack { entries, scale } => {
            let mask = !(u32::MAX << (1 << scale));
            let entry = |at: T| entries.down((at.into() as u32).up(scale)) & mask;
            fill(out, |at| T::of(entry(a[at]).into()));
        }
        Action::Select => select(out, a, &step.operands[1..], rows),
        Action::Miss { mask, value } => {
            let (mask, value, b) = (T::of(mask), T::of(value), operand(1));
            fill(out, |at| b[at] | (a[at] ^ value) & mask);
        }
    }
}

#[inline(always)]
fn apply<T: Lane>(operator: Operator, mask: T, out: &mut [T], a: &[T], b: impl Fn(usize) -> T) {
    let is_zero = |at| b(at) == T::ZERO;
    match operator {
        Operator::Add => fill(out, |at| a[at].plus(b(at)) & mask),
        Operator::Subtract => fill(out, |at| a[at].minus(b(at)) & mask),
        Operator::Multiply => fill(out, |at| a[at].times(b(at)) & mask),
        Operator::Divide => fill(out, |at| if is_zero(at) { mask } else { a[at] / b(at) }),
        Operator::Remainder => fill(out, |at| if is_zero(at) { a[at] } else { a[at] % b(at) }),
        Operator::And => fill(out, |at| a[at] & b(at) & mask),
        Operator::Or => fill(out, |at| (a[at] | b(at)) & mask),
        Operator::Xor => fill(out, |at| (a[at] ^ b(at)) & mask),
        Operator::ShiftLeft => fill(out, |at| a[at].up(b(at)) & mask),
        Operator::ShiftRight => fill(out, |at| a[at].down(b(at))),
        Operator::Equal => fill(out, |at| (a[at] == b(at)).into()),
        Operator::Less => fill(out, |at| (a[at] < b(at)).into()),
    }
}

#[inline(always)]
fn select<T: Lane>(out: &mut [T], key: &[T], cases: &[usize], rows: &[Box<Row<T>>]) {
    let lanes = out.len();
    let case = |at: usize| &rows[cases[at.min(cases.len() - 1)]].0[..lanes];
    let is_mixed = || key.iter().fold(T::ZERO, |all, &k| all | k ^ key[0]) != T::ZERO;
    if cases.len() > 2 && !is_mixed() {
        return out.copy_from_slice(case(key[0].index()));
    }
    if cases.len() > FEW_CASES {
        return fill(out, |at| case(key[at].index())[at]);
    }
    let (first, second) = (case(0), case(1));
    fill(out, |at| second[at].unless(key[at] == T::ZERO, first[at]));
    for number in 2..cases.len() {
        let (case, number) = (case(number), T::of(number as u64));
        for ((out, &key), &case) in out.iter_mut().zip(key).zip(case) {
            *out = out.unless(key == number, case);
        }
    }
}

#[inline(always)]
fn fill<T>(out: &mut [T], value: impl Fn(usize) -> T) {
    #[expect(
        clippy::needless_range_loop,
        reason = "the bound frees `value` of bounds checks"
    )]
    for at in 0..out.len() {
        out[at] = value(at);
    }
}
