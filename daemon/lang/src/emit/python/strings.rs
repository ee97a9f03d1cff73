//! String literals, plain and formatted.

use std::fmt::Write;

use super::code::{Expr, Op};
use super::names::Names;

/// A string literal. Whatever is not plainly visible is escaped.
pub fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\n' => out += "\\n",
            '\t' => out += "\\t",
            ' '..='~' => out.push(character),
            _ if character.is_alphanumeric() => out.push(character),
            '\0'..='\u{ffff}' => _ = write!(out, "\\u{:04x}", u32::from(character)),
            _ => _ = write!(out, "\\U{:08x}", u32::from(character)),
        }
    }
    out + "\""
}

impl Names {
    /// `f"{a}: {b:04x}"` for `"".join([a, ": ", format(b, "04x")])`, if Python 3.10 allows that.
    pub fn formatted(&self, call: &Expr) -> Option<String> {
        let [method, parts] = &call.args[..] else {
            return None;
        };
        let (Op::Attribute("join"), Op::List | Op::Tuple) = (&method.op, &parts.op) else {
            return None;
        };
        let plain = |text: &str| {
            let quoted = quoted(text);
            quoted[1..quoted.len() - 1]
                .replace('{', "{{")
                .replace('}', "}}")
        };
        let part = |part: &Expr| {
            let (value, specification) = match (&part.op, part.callee(), &part.args[..]) {
                (Op::Text(text), ..) => return Some(plain(text)),
                (Op::Starred, ..) => return None,
                (_, Some("str"), [_, value]) => (value, String::new()),
                (
                    _,
                    Some("format"),
                    [
                        _,
                        value,
                        Expr {
                            op: Op::Text(text), ..
                        },
                    ],
                ) => (value, format!(":{text}")),
                _ => (part, String::new()),
            };
            let value = self.piece(value).flat();
            let is_plain = |it: char| (' '..='~').contains(&it) && !"\"\\{}".contains(it);
            let is_allowed = value.chars().chain(specification.chars()).all(is_plain)
                && !value.contains("lambda");
            is_allowed.then(|| format!("{{{value}{specification}}}"))
        };
        let Op::Text(separator) = &method.args[0].op else {
            return None;
        };
        let has_field = parts
            .args
            .iter()
            .any(|part| !matches!(part.op, Op::Text(_)));
        let parts = parts.args.iter().map(part).collect::<Option<Vec<_>>>()?;
        has_field.then(|| format!("f\"{}\"", parts.join(&plain(separator))))
    }
}
