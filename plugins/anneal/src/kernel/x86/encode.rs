//! The few instructions that a tape needs, in their VEX (AVX2) and EVEX (AVX-512) encodings.
//!
//! The assembler crates either lack EVEX or take longer to start than a small task takes to solve.

use crate::tape::{Arithmetic, Logic, Relation};

/// How far into the frame the code's one pointer points, so that short displacements reach furthest.
pub const BASE_OFFSET: usize = 128 * 64;
/// The number of `rdi`, which holds that pointer.
const BASE: u8 = 7;
const SCRATCH: Register = 0;

pub type Register = u8;

#[derive(Clone, Copy)]
pub enum Operand {
    Register(Register),
    /// An offset in the frame.
    Memory(usize),
}

/// An opcode's map (1 for `0F`, 2 for `0F38`, 3 for `0F3A`), prefix (1 for `66`, 2 for `F3`) and byte.
#[derive(Clone, Copy)]
struct Opcode(u8, u8, u8);

const VMOVDQA_LOAD: Opcode = Opcode(1, 1, 0x6f);
const VMOVDQA_STORE: Opcode = Opcode(1, 1, 0x7f);
const VPCMPEQB: Opcode = Opcode(1, 1, 0x74);
const VPCMPUB: Opcode = Opcode(3, 1, 0x3e);
const VPTESTMB: Opcode = Opcode(2, 1, 0x26);
const VPERMB: Opcode = Opcode(2, 1, 0x8d);
const VPSHUFB: Opcode = Opcode(2, 1, 0x00);
const VPBLENDMB: Opcode = Opcode(2, 1, 0x66);
const VPBLENDVB: Opcode = Opcode(3, 1, 0x4c);
const VPSRLW: Opcode = Opcode(1, 1, 0x71);
/// It stands where other instructions have their result, and the result where they have an operand.
const SHIFT_RIGHT: Register = 2;
const KMOVQ_LOAD: Opcode = Opcode(1, 0, 0x90);
const KMOVQ_STORE: Opcode = Opcode(1, 0, 0x91);
const LESS_OR_EQUAL: u8 = 2;
/// The `W` and `L` bits of a VEX prefix.
const WIDE: u8 = 0x80;
const LONG: u8 = 0x04;

pub struct Assembler {
    avx512: bool,
    code: Vec<u8>,
}

impl Assembler {
    pub fn new(avx512: bool) -> Self {
        const ENDBR64: [u8; 4] = [0xf3, 0x0f, 0x1e, 0xfa];
        Self {
            avx512,
            code: ENDBR64.into(),
        }
    }

    /// The registers from 1 up, for vectors and for masks. In AVX2 a mask is a vector.
    pub fn register_counts(&self) -> [usize; 2] {
        if self.avx512 { [31, 7] } else { [15, 0] }
    }

    pub fn finish(mut self) -> Vec<u8> {
        const VZEROUPPER_RET: [u8; 4] = [0xc5, 0xf8, 0x77, 0xc3];
        self.code.extend(VZEROUPPER_RET);
        self.code
    }

    /// Counts the turns in `eax`. Returns the place to jump back to.
    pub fn begin_loop(&mut self, turns: u32) -> usize {
        const MOV_EAX: u8 = 0xb8;
        self.code.push(MOV_EAX);
        self.code.extend(turns.to_le_bytes());
        self.code.len()
    }

    pub fn end_loop(&mut self, top: usize) {
        const DEC_EAX_JNZ: [u8; 4] = [0xff, 0xc8, 0x0f, 0x85];
        self.code.extend(DEC_EAX_JNZ);
        let distance = top as i32 - (self.code.len() + size_of::<i32>()) as i32;
        self.code.extend(distance.to_le_bytes());
    }

    pub fn load(&mut self, register: Register, offset: usize, is_mask: bool) {
        self.transfer([VMOVDQA_LOAD, KMOVQ_LOAD], register, offset, is_mask);
    }

    pub fn store(&mut self, register: Register, offset: usize, is_mask: bool) {
        self.transfer([VMOVDQA_STORE, KMOVQ_STORE], register, offset, is_mask);
    }

    /// The operands are the index and the table in AVX-512, and the other way round in AVX2.
    pub fn look_up(&mut self, result: Register, first: Register, last: Operand) {
        self.vector(
            if self.avx512 { VPERMB } else { VPSHUFB },
            result,
            first,
            last,
        );
    }

    pub fn arithmetic(
        &mut self,
        operation: Arithmetic,
        result: Register,
        first: Register,
        last: Operand,
    ) {
        let byte = match operation {
            Arithmetic::Add => 0xfc,
            Arithmetic::Subtract => 0xf8,
            Arithmetic::And => 0xdb,
            Arithmetic::AndNot => 0xdf,
            Arithmetic::Or => 0xeb,
            Arithmetic::Xor => 0xef,
            Arithmetic::Min => 0xda,
            Arithmetic::Max => 0xde,
            Arithmetic::Average => 0xe0,
            Arithmetic::HighHalf => {
                self.vector(VPSRLW, SHIFT_RIGHT, SCRATCH, Operand::Register(first));
                self.code.push(4);
                return self.arithmetic(Arithmetic::And, result, SCRATCH, last);
            }
        };
        self.vector(Opcode(1, 1, byte), result, first, last);
    }

    pub fn compare(
        &mut self,
        relation: Relation,
        result: Register,
        first: Register,
        last: Operand,
    ) {
        match (relation, self.avx512) {
            (Relation::Equal, _) => self.vector(VPCMPEQB, result, first, last),
            (Relation::HasBit, true) => self.vector(VPTESTMB, result, first, last),
            (Relation::AtMost, true) => {
                self.vector(VPCMPUB, result, first, last);
                self.code.push(LESS_OR_EQUAL);
            }
            (Relation::HasBit, false) => {
                self.arithmetic(Arithmetic::And, SCRATCH, first, last);
                self.vector(VPCMPEQB, result, SCRATCH, last);
            }
            (Relation::AtMost, false) => {
                self.arithmetic(Arithmetic::Min, SCRATCH, first, last);
                self.vector(VPCMPEQB, result, SCRATCH, Operand::Register(first));
            }
        }
    }

    pub fn logic(&mut self, logic: Logic, result: Register, first: Register, last: Operand) {
        let (on_masks, on_vectors) = match logic {
            Logic::And => (0x41, Arithmetic::And),
            Logic::AndNot => (0x42, Arithmetic::AndNot),
            Logic::Or => (0x45, Arithmetic::Or),
        };
        if self.avx512 {
            self.vex(Opcode(1, 0, on_masks), WIDE | LONG, result, first, last);
        } else {
            self.arithmetic(on_vectors, result, first, last);
        }
    }

    pub fn blend(&mut self, result: Register, mask: Register, otherwise: Register, then: Operand) {
        if self.avx512 {
            self.evex(VPBLENDMB, mask, result, otherwise, then);
        } else {
            self.vector(VPBLENDVB, result, otherwise, then);
            self.code.push(mask << 4);
        }
    }

    pub fn mux(&mut self, result: Register, selector: Operand, otherwise: Register, then: Operand) {
        self.arithmetic(Arithmetic::Xor, SCRATCH, otherwise, then);
        self.arithmetic(Arithmetic::And, SCRATCH, SCRATCH, selector);
        self.arithmetic(
            Arithmetic::Xor,
            result,
            SCRATCH,
            Operand::Register(otherwise),
        );
    }

    fn transfer(
        &mut self,
        [for_vector, for_mask]: [Opcode; 2],
        register: Register,
        offset: usize,
        is_mask: bool,
    ) {
        if is_mask {
            self.vex(for_mask, WIDE, register, 0, Operand::Memory(offset));
        } else {
            self.vector(for_vector, register, 0, Operand::Memory(offset));
        }
    }

    fn vector(&mut self, opcode: Opcode, result: Register, first: Register, last: Operand) {
        if self.avx512 {
            self.evex(opcode, 0, result, first, last)
        } else {
            self.vex(opcode, LONG, result, first, last)
        }
    }

    fn vex(
        &mut self,
        Opcode(map, prefix, byte): Opcode,
        flags: u8,
        result: Register,
        first: Register,
        last: Operand,
    ) {
        let extensions = (result >> 3 & 1) << 7 | (last.number() >> 3 & 1) << 5;
        self.code.extend([
            0xc4,
            !extensions & 0xe0 | map,
            (!first & 15) << 3 | flags | prefix,
            byte,
        ]);
        self.operands(result, last, 1);
    }

    fn evex(
        &mut self,
        Opcode(map, prefix, byte): Opcode,
        mask: Register,
        result: Register,
        first: Register,
        last: Operand,
    ) {
        const BITS_512: u8 = 0x40;
        let extensions = (result >> 3 & 1) << 7 | (last.number() >> 3) << 5 | result & 16;
        let second = (!first & 15) << 3 | 0x04 | prefix;
        self.code.extend([
            0x62,
            !extensions & 0xf0 | map,
            second,
            BITS_512 | (!first & 16) >> 1 | mask,
            byte,
        ]);
        self.operands(result, last, 64);
    }

    /// The ModRM byte and the displacement, a short one of which counts in units of `scale`.
    fn operands(&mut self, result: Register, last: Operand, scale: i32) {
        let numbers = (result & 7) << 3 | last.number() & 7;
        let Operand::Memory(offset) = last else {
            return self.code.push(0xc0 | numbers);
        };
        let displacement = offset as i32 - BASE_OFFSET as i32;
        match i8::try_from(displacement / scale) {
            Ok(short) => self.code.extend([0x40 | numbers, short as u8]),
            Err(_) => self.code.extend(
                [0x80 | numbers]
                    .into_iter()
                    .chain(displacement.to_le_bytes()),
            ),
        }
    }
}

impl Operand {
    fn number(self) -> u8 {
        match self {
            Operand::Register(register) => register,
            Operand::Memory(_) => BASE,
        }
    }
}
