//! Checksums and generators with far too many programs to try one by one.

use terpd_enumerate::Enumerate;
use terpd_plugin_api::Operator::*;
use terpd_plugin_api::{Backend, NodeId, Outcome, Problem};
use terpd_sat::Sat;

use super::host;
use super::planting::Planter;

/// It solves the Problem, and refutes it once an output is corrupt.
fn decides(backend: &dyn Backend, problem: impl Fn(bool) -> Problem) {
    let (outcome, offers) = host::run(backend, &[], &problem(false), 1);
    assert_eq!(outcome, Outcome::Stopped);
    assert!(host::fits(&problem(false), &offers[0]));
    let (outcome, _) = host::run(backend, &[], &problem(true), 1);
    assert_eq!(outcome, Outcome::Unsatisfiable);
}

fn is_too_large(options: &[(&str, &str)], problem: &Problem) -> bool {
    let (outcome, _) = host::run(&Enumerate, options, problem, 1);
    matches!(outcome, Outcome::GaveUp(reason) if reason.contains("max_steps"))
}

pub fn congruential(width: u8, is_corrupt: bool) -> Problem {
    let mut planter = Planter::new(1);
    let state = planter.word(width, Planter::input);
    let [multiplier, increment] = [(); 2].map(|()| planter.word(width, Planter::param));
    let product = planter.builder.apply(Multiply, width, multiplier, state);
    let following = planter.builder.apply(Add, width, product, increment);
    planter.observe(following);
    planter.finish(6, is_corrupt)
}

/// A CRC of messages of 5 to 8 bytes, with an unknown start and final mask.
fn crc(width: u8, polynomial: fn(&mut Planter) -> NodeId, is_corrupt: bool) -> Problem {
    let mut planter = Planter::new(2);
    let polynomial = polynomial(&mut planter);
    let [mut register, last] = [(); 2].map(|()| planter.word(width, Planter::param));
    let mut states = Vec::new();
    for _ in 0..8 {
        let byte = planter.input(256);
        let byte = planter.by_constant(ShiftLeft, width, byte, (width - 8).into());
        register = planter.builder.apply(Xor, width, register, byte);
        for _ in 0..8 {
            let top = planter.by_constant(And, width, register, 1 << (width - 1));
            let is_clear = planter.by_constant(Equal, width, top, 0);
            let shifted = planter.by_constant(ShiftLeft, width, register, 1);
            let reduced = planter.builder.apply(Xor, width, shifted, polynomial);
            register = planter.builder.select(is_clear, &[reduced, shifted]);
        }
        states.push(register);
    }
    let length = planter.input(4);
    let register = planter.builder.select(length, &states[4..]);
    let checksum = planter.builder.apply(Xor, width, register, last);
    planter.observe(checksum);
    planter.finish(24, is_corrupt)
}

#[test]
fn a_congruential_generator_is_solved_from_its_low_bits() {
    decides(&Enumerate, |is_corrupt| congruential(32, is_corrupt));
    decides(&Sat, |is_corrupt| congruential(16, is_corrupt));
}

#[test]
fn a_crc_is_solved_by_trying_only_its_polynomials() {
    let any = |planter: &mut Planter| planter.param(1 << 14);
    decides(&Enumerate, |is_corrupt| crc(14, any, is_corrupt));
    assert!(is_too_large(
        &[("eliminate", "never"), ("max_steps", "1000000000")],
        &crc(14, any, false)
    ));
}

#[test]
fn a_crc_on_32_bits_is_solved_if_its_polynomial_is_one_of_few() {
    let listed = |planter: &mut Planter| {
        let cases = [0x04c1_1db7, 0x1edc_6f41, 0x741b_8cd7].map(|n| planter.builder.constant(n));
        let key = planter.param(3);
        planter.builder.select(key, &cases)
    };
    decides(&Enumerate, |is_corrupt| crc(32, listed, is_corrupt));
    let any = |planter: &mut Planter| planter.word(32, Planter::param);
    assert!(is_too_large(&[], &crc(32, any, false)));
}

#[test]
fn a_xorshift_is_solved_for_its_seed_and_its_shifts() {
    decides(&Enumerate, |is_corrupt| {
        let mut planter = Planter::new(3);
        let mut state = planter.word(64, Planter::param);
        let steps = [ShiftLeft, ShiftRight, ShiftLeft].map(|way| (way, planter.param(15)));
        for _ in 0..24 {
            for (way, by) in steps {
                let by = planter.by_constant(Add, 8, by, 5);
                let moved = planter.builder.apply(way, 64, state, by);
                state = planter.builder.apply(Xor, 64, state, moved);
            }
            let byte = planter.builder.limb(state, 7);
            planter.observe(byte);
        }
        planter.finish(1, is_corrupt)
    });
}

#[test]
fn a_shift_register_of_200_single_bits_is_solved_from_its_stream() {
    decides(&Enumerate, |is_corrupt| {
        let mut planter = Planter::new(4);
        let mut bits = Vec::from_iter((0..200).map(|_| planter.param(2)));
        for at in 0..800 {
            let bit = planter.builder.apply(Xor, 1, bits[at], bits[at + 163]);
            bits.push(bit);
        }
        bits[400..].iter().for_each(|&bit| planter.observe(bit));
        planter.finish(1, is_corrupt)
    });
}

#[test]
fn examples_beyond_the_sample_count_even_if_each_reads_other_params() {
    decides(&Enumerate, |is_corrupt| {
        let mut planter = Planter::new(5);
        let entries = Vec::from_iter((0..12).map(|_| planter.param(200)));
        let mut keys = vec![entries[0]; 600];
        keys[100..112].copy_from_slice(&entries);
        let key = planter.input(600);
        let entry = planter.builder.select(key, &keys);
        planter.observe(entry);
        planter.finish(20_000, is_corrupt)
    });
}
