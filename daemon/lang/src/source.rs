//! The text of a file, however it was saved.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Diagnostic, limits};

/// A named text: a model, hypers, data, a config. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    path: Arc<Path>,
    text: Arc<str>,
    is_file: bool,
}

impl Source {
    /// A text that is already in memory. `name` stands for it in messages.
    pub fn new(name: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let text = text
            .trim_start_matches('\u{feff}')
            .trim_end_matches('\u{1a}');
        Self {
            path: name.into().into(),
            text: text.into(),
            is_file: false,
        }
    }

    /// Reads a file in UTF-8, UTF-16 or UTF-32, or failing those in Latin-1.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let refuse = |message: String| Diagnostic::error(message).in_file(path);
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| {
                file.take(limits::JSON_BYTES as u64 + 1)
                    .read_to_end(&mut bytes)
            })
            .map_err(|error| refuse(format!("cannot read {}: {error}", path.display())))?;
        if bytes.len() > limits::JSON_BYTES {
            return Err(refuse(too_large(limits::JSON_BYTES)));
        }
        let text = decode(bytes)
            .filter(|text| !text.contains('\0'))
            .ok_or_else(|| {
                refuse("this is not a text file, or it is cut short".into())
                    .with_help("save it as UTF-8")
            })?;
        Ok(Self {
            is_file: true,
            ..Self::new(path, text)
        })
    }

    /// The path or name that it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The text, with `\n` for every line ending.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it was read from its path. Only such a model can import the files beside it.
    pub(crate) fn is_file(&self) -> bool {
        self.is_file
    }

    pub(crate) fn has_extension(&self, wanted: &str) -> bool {
        self.path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    }

    pub(crate) fn limit_size(&self, bytes: usize) -> Result<(), Diagnostic> {
        if self.text.len() > bytes {
            return Err(Diagnostic::error(too_large(bytes)).in_file(&self.path));
        }
        Ok(())
    }
}

fn too_large(limit: usize) -> String {
    format!("the file is larger than the limit of {} MiB", limit >> 20)
}

fn decode(bytes: Vec<u8>) -> Option<String> {
    // Without a byte-order mark, the zeros beside a first ASCII character give the encoding away.
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => {
            Some(String::from_utf8(bytes).unwrap_or_else(|error| utf8_or_latin1(error.as_bytes())))
        }
    }
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        // Windows puts punctuation where Latin-1 has control characters, which YAML refuses.
        let character = |&byte: &u8| {
            if byte < 0xa0 {
                '\u{fffd}'
            } else {
                char::from(byte)
            }
        };
        text.extend(chunk.invalid().iter().map(character));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else {
        return None;
    };
    char::decode_utf16(units.iter().copied().map(unit))
        .map(Result::ok)
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else {
        return None;
    };
    units
        .iter()
        .copied()
        .map(unit)
        .map(char::from_u32)
        .collect()
}
