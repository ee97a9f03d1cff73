//! How the values of one array's cells may be written, and what to say of a text that is none.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::number::{self, Refusal};
use super::text::{Format, Literal};
use crate::cells::Array;
use crate::diagnostic::{Diagnostic, nearest};
use crate::domain::{Domain, INTEGERS, Members};
use crate::value::Value;

/// The rest of a sentence that starts with a cell.
pub type Complaint = Diagnostic;

pub struct Spelling<'a> {
    array: &'a Array,
    labels: FxHashMap<&'a str, u64>,
    /// Whether each value is one character, so that a row needs no separators.
    pub is_characters: bool,
    pub is_text: bool,
    /// The digits that a cell in hex takes in a row without separators.
    pub hex_digits: Option<usize>,
}

impl<'a> Spelling<'a> {
    pub fn of(array: &'a Array) -> Self {
        let domains = || array.domains.iter().flatten();
        let is_text = domains().any(Domain::is_text);
        let labels = array.value_names.iter().enumerate().rev();
        let is_single = |text: &str| text.chars().count() == 1;
        let is_short = |domain: &Domain| match domain.members() {
            Members::Listed(values, _) if is_text => {
                let is_character =
                    |value: &Value| matches!(value, Value::Text(it) if is_single(it));
                values.iter().all(is_character)
            }
            _ => domain
                .bounds()
                .is_some_and(|(low, high)| low >= 0 && high <= 9),
        };
        let has_letters = !array.value_names.is_empty() && !array.is_hex;
        let has_letters = has_letters && array.value_names.iter().all(|name| is_single(name));
        let are_letters = |domain: &Domain| domain.size() <= array.value_names.len() as u128;
        Self {
            array,
            labels: labels.map(|(at, name)| (&**name, at as u64)).collect(),
            is_characters: domains().all(|it| is_short(it) || has_letters && are_letters(it)),
            is_text,
            hex_digits: array.hex_digits(),
        }
    }

    /// Whether `text`, as it stands, is a string of the domain or a name from `# values:`.
    pub fn knows(&self, domain: &Domain, text: &str) -> bool {
        self.labels.contains_key(text) || self.is_text && string(domain, text).is_some()
    }

    pub fn text(&self, domain: &Domain, text: &str) -> Result<u64, Complaint> {
        let label = self.labels.get(text.trim()).copied();
        let label = label.filter(|&position| u128::from(position) < domain.size());
        if domain.is_text() {
            let position = string(domain, text).or_else(|| string(domain, text.trim()));
            let unknown = || self.outside(domain, &Value::Text(text.into()));
            return position.or(label).ok_or_else(unknown);
        }
        let number = match self.array.is_hex {
            true => number::hex(text),
            false => number::decimal(text),
        };
        match (label, number) {
            (Some(label), Ok(number)) if domain.value(label) != Some(Value::Int(number)) => {
                let named = domain.value(label).unwrap_or_default();
                let message =
                    format!("is {text:?}, which is both {number} and the name of {named}");
                Err(Diagnostic::error(message)
                    .with_help("give that value another name in `# values:`"))
            }
            (Some(label), _) => Ok(label),
            (None, Ok(number)) => self.position(domain, number),
            (None, Err(refusal)) => {
                Err(self.refuse(refusal, text, &format!("the text \"{text:.40}\"")))
            }
        }
    }

    /// A number in plain digits, without quotes.
    pub fn int(&self, domain: &Domain, value: i128, format: Format) -> Result<u64, Complaint> {
        match domain.is_text() || self.array.is_hex && format == Format::Yaml {
            true => self.unquoted(domain, &value.to_string(), Ok(value), format),
            false => self.position(domain, value),
        }
    }

    pub fn literal(&self, domain: &Domain, it: &Literal, format: Format) -> Result<u64, Complaint> {
        let small = it
            .value
            .filter(|value| value.unsigned_abs() <= number::SMALL);
        let number = small.map_or_else(|| number::decimal(&it.text), Ok);
        self.unquoted(domain, &it.text, number, format)
    }

    fn unquoted(
        &self,
        domain: &Domain,
        text: &str,
        number: Result<i128, Refusal>,
        format: Format,
    ) -> Result<u64, Complaint> {
        if domain.is_text() {
            return self.text(domain, text);
        }
        if self.array.is_hex && format == Format::Yaml {
            let as_hex = number::hex(text);
            let is_digit = number.is_ok_and(|number| (0..=9).contains(&number));
            if as_hex != number && (as_hex.is_ok() || !is_digit) {
                return Err(unquoted_hex(text, number));
            }
        }
        self.position(domain, number.map_err(|it| self.refuse(it, text, text))?)
    }

    fn position(&self, domain: &Domain, value: i128) -> Result<u64, Complaint> {
        let value = Value::Int(value);
        let position = domain.position(&value);
        position.ok_or_else(|| self.outside(domain, &value))
    }

    /// Says what the model would have to declare.
    fn outside(&self, domain: &Domain, value: &Value) -> Complaint {
        let shown = self.array.show(value);
        let holds = match (self.array.is_hex, domain.members(), domain.bounds()) {
            (true, Members::Range { step: 1, .. }, Some((low, high))) => {
                let [low, high] = [low, high].map(|end| self.array.show(&Value::Int(end)));
                format!("{low} to {high}")
            }
            _ => domain.to_string(),
        };
        let error = Diagnostic::error(format!("is {shown:.60}, but it can hold {holds}"));
        let (name, kind) = (&self.array.name, self.array.kind);
        let declare = |it: String| format!("to allow it, declare `{name}` with `{kind:?}({it})`");
        let help = match (value, domain.members(), domain.bounds()) {
            (Value::Int(value), ..) if !INTEGERS.contains(value) => {
                "no cell holds more than 64 bits".into()
            }
            (&Value::Int(value), Members::Range { step: 1, .. }, Some((low, high))) => {
                declare(match (low.min(value), high.max(value) + 1) {
                    (0, end) => end.to_string(),
                    (start, end) => format!("range({start}, {end})"),
                })
            }
            _ => format!("to allow it, add {shown:.60} to the domain of `{name}`"),
        };
        let error = error.with_help(help);
        match (value, domain.members()) {
            (Value::Text(text), Members::Listed(values, _)) => {
                error.suggest(text, values.iter().filter_map(Value::as_text))
            }
            _ => error,
        }
    }

    fn refuse(&self, refusal: Refusal, text: &str, found: &str) -> Complaint {
        let text = text.trim();
        let (message, help) = match refusal {
            Refusal::Grouped => return grouped(text),
            Refusal::LostDigits => (
                format!("is {text:.40}, a rounded number that may have lost digits"),
                "write all its digits: in a spreadsheet, format the column as text and enter them again",
            ),
            Refusal::TooLarge => (
                format!("is {text:.40}, which is too large"),
                "no cell holds more than 64 bits",
            ),
            Refusal::NoNumber => return self.no_number(text, found),
        };
        Diagnostic::error(message).with_help(help)
    }

    fn no_number(&self, text: &str, found: &str) -> Complaint {
        let wanted = match (self.array.is_hex, self.labels.is_empty()) {
            (true, _) => "an integer in hex",
            (false, true) => "an integer",
            (false, false) => "an integer or a name from `# values:`",
        };
        let error = Diagnostic::error(format!("must be {wanted}, not {found}"));
        let names = || self.array.value_names.iter().map(String::as_str);
        let is_number = |text: &str| number::decimal(text).is_ok();
        let is_missing = |word: &str| word.eq_ignore_ascii_case(text.trim_start_matches('#'));
        let is_negative = text.strip_suffix('-').is_some_and(is_number)
            || super::sequence::unbracketed(text).is_some_and(is_number);
        let help = if nearest(text, names()).is_some() {
            return error.suggest(text, names());
        } else if ["na", "n/a", "nan", "none", "-", "?"]
            .into_iter()
            .any(is_missing)
        {
            "an Output that may be anything is left blank, or is `null`".into()
        } else if is_negative {
            "a negative number starts with a minus sign".into()
        } else if is_amount(text) {
            "a cell holds whole numbers without a unit: count in the smallest one, as 1250 for \
             12.50, in the whole column"
                .into()
        } else if !self.labels.is_empty() {
            format!("the names are {}", Vec::from_iter(names()).join(", "))
        } else if !self.array.is_hex && number::hex(text).is_ok() {
            format!(
                "if it is hex, end the declaration of `{}` with `# format: hex`",
                self.array.name
            )
        } else if text.starts_with(char::is_alphabetic) && !text.contains(char::is_numeric) {
            let kind = self.array.kind;
            format!("a cell that holds strings lists them: `{kind:?}([{text:.40?}, ...])`")
        } else {
            return error;
        };
        error.with_help(help)
    }
}

/// Such as `12.50`, `$1,104.00` or `15 %`.
fn is_amount(text: &str) -> bool {
    let is_allowed = |c: char| c.is_numeric() || "-.,$€£¥% ".contains(c);
    let is_number = text.contains(char::is_numeric) && text.chars().all(is_allowed);
    is_number && text.contains(['.', '$', '€', '£', '¥', '%'])
}

/// The position of a string, however its accents and spaces are encoded.
fn string(domain: &Domain, text: &str) -> Option<u64> {
    let position = |text: &str| domain.position(&Value::Text(text.into()));
    position(text).or_else(|| (!text.is_ascii()).then(|| position(&composed(text)))?)
}

pub fn composed(text: &str) -> String {
    text.nfc().collect::<String>().replace('\u{a0}', " ")
}

pub fn grouped(text: &str) -> Complaint {
    let digits: String = text.matches(|c: char| c.is_numeric() || c == '-').collect();
    let message = format!("is {text}, whose separator may or may not group thousands");
    Diagnostic::error(message).with_help(format!("if it means {digits}, write that"))
}

/// YAML makes a decimal number of what may be meant as hex.
pub fn unquoted_hex(text: &str, number: Result<i128, Refusal>) -> Complaint {
    let mut ways = Vec::new();
    if number::hex(text).is_ok() {
        ways.push(format!("\"{text}\" or 0x{text} for hex"));
    }
    if let Ok(number) = number {
        let sign = if number < 0 { "-" } else { "" };
        ways.push(format!(
            "{sign}{:#x} for the decimal {number}",
            number.unsigned_abs()
        ));
    }
    let error = Diagnostic::error(format!(
        "is in hex, but YAML reads {text} as another number"
    ));
    match ways.is_empty() {
        true => error,
        false => error.with_help(format!("write {}", ways.join(", or "))),
    }
}
