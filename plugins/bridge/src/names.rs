//! Names in a solver's file that lead back to the model's cells, and can only be read as names.

use terpd_plugin_api::Cell;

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
    for index in &cell.index {
        symbol += &format!("_{index}");
    }
    symbol.truncate(LONGEST_SYMBOL);
    symbol
}

/// The cell as the model writes it, for a one-line comment: `rule[1, 2]`.
pub fn label(cell: &Cell) -> String {
    let mut label = String::new();
    for letter in cell.to_string().chars() {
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
}
