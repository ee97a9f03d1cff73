//! Hypers and data files: from text to the values of cells.
//!
//! `text` and `table` read the formats, and `batches` and `hypers` find their parts. Once the
//! model's arrays are known, `bind` matches each example with them: `fill` reads one array's value,
//! by way of `sequence` and `number`.

mod batches;
mod bind;
mod declared;
mod fill;
mod hypers;
mod number;
mod place;
mod sequence;
mod sheet;
mod spelling;
mod table;
mod text;

pub use self::sheet::Sheet;
pub use batches::{RawBatch, is_data, read_batches};
pub use bind::{bind_examples, read_inputs, read_program};
pub use declared::names_array;
pub use fill::Given;
pub use hypers::{HyperSets, Hypers};
