//! Names in a solver's file that lead back to the model's cells, and can only be read as names.

use terpd_plugin_api::{Cell, Part};

/// LP readers take names of up to 100 characters, and some are given a suffix.
const LONGEST_SYMBOL: usize = 80;

/// An ASCII identifier for the param at `position`: `p7_rule_1_2`. The position keeps it unique.
pub fn symbol(position: usize, cell: &Cell) -> String {
    let plain = |letter: char| match letter {
        'a'..='z' | 'A'..='Z' | '0'..='9' => letter,
        _ => '_',
    };
    let name: String = cell.name.chars().map(plain).collect();
    let mut symbol = format!("p{position}_{name}");
    for index in cell.whole_index() {
        symbol += &format!("_{index}");
    }
    match (cell.part, cell.index.last()) {
        (Part::Limb(_), Some(number)) => symbol += &format!("_byte{number}"),
        (Part::Length, _) => symbol += "_length",
        _ => {}
    }
    symbol.truncate(LONGEST_SYMBOL);
    symbol
}

/// The cell as the model writes it, for a one-line comment: `rule[1, 2]`, or a part of one, as
/// in `byte 0 of key[1]` and `length of row`.
pub fn label(cell: &Cell) -> String {
    let mut label = match (cell.part, cell.index.last()) {
        (Part::Limb(_), Some(number)) => format!("byte {number} of "),
        (Part::Length, _) => "length of ".into(),
        _ => String::new(),
    };
    let whole = Cell::new(&cell.name, cell.whole_index().into(), cell.size);
    for letter in whole.to_string().chars() {
        if letter.is_alphanumeric() || "_[], ".contains(letter) {
            label.push(letter);
        } else {
            label += &format!("<U+{:04X}>", u32::from(letter));
        }
    }
    label
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_leave_its_comment_or_identifier() {
        let cell = Cell::new("é\n)", vec![1, 2], 2);
        assert_eq!(label(&cell), "é<U+000A><U+0029>[1, 2]");
        assert_eq!(symbol(7, &cell), "p7_____1_2");
    }

    #[test]
    fn a_limb_or_a_length_does_not_pass_for_an_item_of_an_array() {
        let limb = &Cell::limbs("k;", &[3], u64::MAX)[1];
        assert_eq!(label(limb), "byte 1 of k<U+003B>[3]");
        assert_eq!(symbol(0, limb), "p0_k__3_byte1");
        let length = &Cell::length("k", &[3], 4);
        assert_eq!(label(length), "length of k[3]");
        assert_eq!(symbol(0, length), "p0_k_3_length");
    }
}
