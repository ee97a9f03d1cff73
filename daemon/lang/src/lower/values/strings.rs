//! Gives each string a number, so that a choice of strings is a number that depends on cells.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The code of one character is its code point. Those of other strings start here.
const FIRST_WORD: i64 = char::MAX as i64 + 1;

#[derive(Default)]
pub struct Strings {
    words: Vec<Arc<str>>,
    codes: FxHashMap<Arc<str>, i64>,
}

impl Strings {
    pub fn code(&mut self, text: &str) -> i64 {
        let mut characters = text.chars();
        if let (Some(only), None) = (characters.next(), characters.next()) {
            return u32::from(only).into();
        }
        self.codes.get(text).copied().unwrap_or_else(|| {
            let (word, code) = (Arc::<str>::from(text), FIRST_WORD + self.words.len() as i64);
            self.words.push(word.clone());
            self.codes.insert(word, code);
            code
        })
    }

    pub fn text(&self, code: i64) -> Arc<str> {
        match character(code) {
            Some(only) => only.encode_utf8(&mut [0; 4]).into(),
            None => {
                let word = usize::try_from(code - FIRST_WORD).ok();
                word.and_then(|at| self.words.get(at).cloned())
                    .unwrap_or_default()
            }
        }
    }
}

/// The character with this code, if it is that of one.
pub fn character(code: i64) -> Option<char> {
    char::from_u32(code.try_into().ok()?)
}
