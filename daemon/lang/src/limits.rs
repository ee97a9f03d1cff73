//! The sizes past which input is refused, so that no model can run for ever or fill the memory.

/// Bytes in a model, a snippet or a YAML file.
pub const TEXT_BYTES: usize = 4 << 20;
/// Bytes in a JSON file.
pub const JSON_BYTES: usize = 32 << 20;
/// Bytes that any of the parsers reads in a moment. No hypers file is larger.
pub const QUICK_BYTES: usize = 128 << 10;
/// Values in a data file, once YAML aliases are expanded.
pub const DATA_VALUES: usize = 5_000_000;
/// Batches in a data file.
pub const BATCHES: usize = 1_000;
/// Examples in a data file.
pub const EXAMPLES: usize = 1_000_000;
/// Examples times the cells that they may give.
pub const EXAMPLE_CELLS: usize = 50_000_000;
/// Open brackets, and levels of indentation.
pub const NESTING: usize = 100;
/// Files that a model imports, directly or not.
pub const IMPORTS: usize = 100;
/// Bytes in a name.
pub const NAME: usize = 200;
/// Bits in any integer that a model computes.
pub const INTEGER_BITS: usize = 4096;
/// Operators in one expression.
pub const OPERATORS: usize = 1_000;
/// Calls in progress.
pub const CALL_DEPTH: usize = 1_000;
/// Expressions and blocks in progress, over all calls.
pub const DEPTH: usize = 20_000;
/// Dimensions of an array.
pub const RANK: usize = 16;
/// Entries of a table.
pub const TABLE: usize = 1 << 22;
/// Cells after unrolling.
pub const CELLS: usize = 4_000_000;
/// Param, Input and Output cells.
pub const INTERFACE_CELLS: usize = 250_000;

/// Items in a list, a tuple or a range.
pub const LIST: usize = 1 << 22;
/// Rounds of a loop that only cells can end.
pub const ROUNDS: usize = 4096;
/// Steps in one call of a function.
pub const CALL_STEPS: u64 = 20_000_000;
/// Steps in compiling a model.
pub const STEPS: u64 = 100_000_000;
/// Further steps in compiling a model, for the entries of its large tables.
pub const TABLE_STEPS: u64 = 400_000_000;
/// Errors, and likewise warnings, that one file gets.
pub const DIAGNOSTICS: usize = 20;

/// Runs `work` with room on the stack for one more level of an interpreter's recursion.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
