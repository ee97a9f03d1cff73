//! Reads a file, however it was saved.

use std::io::Read;
use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Source;

impl Source {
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
        Ok(Self::new(path, text).into_file())
    }

    pub(crate) fn limit_size(&self, bytes: usize) -> Result<(), Diagnostic> {
        if self.text().len() > bytes {
            return Err(Diagnostic::error(too_large(bytes)).in_file(self.path()));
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
