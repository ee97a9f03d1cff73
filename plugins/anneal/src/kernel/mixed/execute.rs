//! Runs the steps. All of it is inlined, to be compiled for the caller's instruction set.

use terpd_plugin_api::Operator;

use super::grade::Metric;
use super::lane::{Files, Lane, Size};
use super::steps::{Action, Code};
use crate::lanes::Lanes;

#[inline(always)]
pub fn run(code: &mut Code, files: &mut Files, metric: Metric) {
    for step in &mut code.steps {
        let registers = &code.registers[step.registers.clone()];
        if let Action::Tape(tape, results) = &mut step.action {
            let (results, operands) = registers.split_at(*results);
            for (slot, &operand) in tape.frame().iter_mut().zip(operands) {
                *slot = *files.get(operand);
            }
            tape.run();
            for (&result, value) in results.iter().zip(&tape.frame()[operands.len()..]) {
                files.set(result, *value);
            }
            continue;
        }
        match step.size {
            Size::U8 => perform::<u8>(&step.action, registers, files, metric),
            Size::U16 => perform::<u16>(&step.action, registers, files, metric),
            Size::U32 => perform::<u32>(&step.action, registers, files, metric),
            Size::U64 => perform::<u64>(&step.action, registers, files, metric),
        }
    }
}

#[inline(always)]
fn perform<T: Lane>(action: &Action, registers: &[u32], files: &mut Files, metric: Metric) {
    let [result, first, ref rest @ ..] = *registers else {
        return;
    };
    match *action {
        Action::Convert(Size::U8) => map(files, result, first, |a: u8| T::low(a.into())),
        Action::Convert(Size::U16) => map(files, result, first, |a: u16| T::low(a.into())),
        Action::Convert(Size::U32) => map(files, result, first, |a: u32| T::low(a.into())),
        Action::Convert(Size::U64) => map(files, result, first, |a: u64| T::low(a)),
        Action::Join => {
            let mut word = Lanes::splat(T::low(0));
            for &limb in registers[1..].iter().rev() {
                let limb = files.get::<u8>(limb);
                word = Lanes::from_fn(|lane| word[lane].up_by(8) | T::low(limb[lane].into()));
            }
            files.set(result, word);
        }
        Action::Broadcast => {
            let limbs = registers[1..].iter().map(|&limb| files.get::<u8>(limb)[0]);
            let word = limbs.rfold(0, |word, limb| word << 8 | u64::from(limb));
            files.set(result, Lanes::splat(T::low(word)));
        }
        Action::Apply(operator, all) => {
            apply(files, operator, [result, first, rest[0]], T::low(all))
        }
        Action::ShiftLeft(by, all) => map(files, result, first, |a: T| a.up_by(by) & T::low(all)),
        Action::ShiftRight(by) => map(files, result, first, |a: T| a.down_by(by)),
        Action::Choose(ref values) => {
            let (key, mut chosen) = (files.get::<u8>(first), *files.get::<T>(rest[0]));
            for (&value, &case) in values.iter().zip(&rest[1..]) {
                let case = files.get::<T>(case);
                chosen = Lanes::from_fn(|lane| {
                    let is_picked = u8::from(key[lane] == value).wrapping_neg();
                    chosen[lane].blend(is_picked, case[lane])
                });
            }
            files.set(result, chosen);
        }
        Action::Pick => {
            let key = files.get::<u32>(first);
            let picked = Lanes::from_fn(|lane| files.get::<T>(rest[key[lane] as usize])[lane]);
            files.set(result, picked);
        }
        Action::LookUp(ref entries) => map(files, result, first, |at: u32| entries[at as usize]),
        Action::Grade(all) => {
            let grades = metric.grade(files.get(first), files.get(rest[0]), T::low(all));
            files.set(result, grades);
        }
        Action::Tape(..) => {}
    }
}

/// Each arm is a loop of its own, so that it is vectorised.
#[inline(always)]
fn apply<T: Lane>(files: &mut Files, operator: Operator, registers: [u32; 3], all: T) {
    match operator {
        Operator::Add => zip(files, registers, |a: T, b| a.plus(b) & all),
        Operator::Subtract => zip(files, registers, |a: T, b| a.minus(b) & all),
        Operator::Multiply => zip(files, registers, |a: T, b| a.times(b) & all),
        Operator::Divide => zip(files, registers, |a: T, b| a.over(b) & all),
        Operator::Remainder => zip(files, registers, |a: T, b| a.minus(a.over(b).times(b))),
        Operator::And => zip(files, registers, |a: T, b| a & b & all),
        Operator::Or => zip(files, registers, |a: T, b| (a | b) & all),
        Operator::Xor => zip(files, registers, |a: T, b| (a ^ b) & all),
        Operator::ShiftLeft => zip(files, registers, |a: T, b| a.up(b) & all),
        Operator::ShiftRight => zip(files, registers, T::down),
        Operator::Equal => zip(files, registers, |a: T, b| u8::from(a == b)),
        Operator::Less => zip(files, registers, |a: T, b| u8::from(a < b)),
    }
}

#[inline(always)]
fn map<T: Lane, R: Lane>(files: &mut Files, result: u32, a: u32, function: impl Fn(T) -> R) {
    let a = files.get::<T>(a);
    let value = Lanes::from_fn(|lane| function(a[lane]));
    files.set(result, value);
}

#[inline(always)]
fn zip<T: Lane, R: Lane>(files: &mut Files, registers: [u32; 3], function: impl Fn(T, T) -> R) {
    let [result, a, b] = registers;
    let (a, b) = (files.get::<T>(a), files.get::<T>(b));
    let value = Lanes::from_fn(|lane| function(a[lane], b[lane]));
    files.set(result, value);
}
