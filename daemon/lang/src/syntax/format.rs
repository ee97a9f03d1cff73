//! Reads formatted strings, and calls of `format`, as the calls that they stand for.

use ruff_python_ast as py;

use super::{Builtin, Expr, ExprKind, Method, Reader, Span};

const SPECIFICATIONS: &str = "a model has fill, alignment, sign, `#`, `0`, a width and one of \
                              `d`, `x`, `X`, `b` and `s`, as in `{n:#06x}` or `{name:.<{width}}`";

/// Stands in a specification for a width that an expression gives.
const COMPUTED: char = '\0';

/// A format specification, as the arguments of `formatted` in `standard/_implicit.py`.
struct Specification {
    /// The kind, the sign, the prefix for the base, and the padding.
    texts: [String; 4],
    /// `None` if it is computed.
    width: Option<i64>,
}

impl Specification {
    fn parse(text: &str) -> Option<Self> {
        let (fill, side, rest) = match text.chars().take(2).collect::<Vec<_>>()[..] {
            [fill, side] if "<>^=".contains(side) && fill != COMPUTED => {
                (Some(fill), Some(side), &text[fill.len_utf8() + 1..])
            }
            [side, ..] if "<>^=".contains(side) => (None, Some(side), &text[1..]),
            _ => (None, None, text),
        };
        let (sign, rest) = rest.split_at(rest.starts_with(['+', ' ']).into());
        let (alternate, rest) = rest.split_at(rest.starts_with('#').into());
        let width = rest.trim_end_matches(['d', 'x', 'X', 'b', 's']);
        let kind = Some(&rest[width.len()..]).filter(|kind| kind.len() <= 1)?;
        let is_zeroed = width.starts_with('0') && fill.is_none();
        let padding = [
            fill.unwrap_or(if is_zeroed { '0' } else { ' ' }),
            side.unwrap_or(if is_zeroed { '=' } else { '>' }),
            side.unwrap_or('<'),
        ];
        let base = match (alternate, kind) {
            ("#", "x" | "X" | "b") => format!("0{kind}"),
            ("#", _) => return None,
            _ => String::new(),
        };
        Some(Self {
            texts: [kind.into(), sign.into(), base, String::from_iter(padding)],
            width: match width.trim_start_matches('0') {
                "" => Some(0),
                "\0" => None,
                digits if digits.starts_with(['+', '-']) => return None,
                digits => Some(digits.parse().ok()?),
            },
        })
    }
}

impl Reader {
    pub(super) fn formatted_string(&mut self, string: &py::ExprFString, span: Span) -> Expr {
        let mut parts = Vec::new();
        for part in &string.value {
            match part {
                py::FStringPart::Literal(plain) if self.is_formatted(plain) => {
                    return self.too_intricate(plain);
                }
                py::FStringPart::Literal(plain) => parts.push(text(plain, span)),
                py::FStringPart::FString(string) => {
                    parts.extend(string.elements.iter().map(|element| match element {
                        py::InterpolatedStringElement::Literal(plain) => text(plain, span),
                        py::InterpolatedStringElement::Interpolation(field) => self.field(field),
                    }));
                }
            }
        }
        let parts = vec![ExprKind::List(parts).at(span)];
        ExprKind::Method(Method::Join, Box::new(text("", span)), parts).at(span)
    }

    /// `None` unless this is `format(value, "specification")`, and `format` is Python's.
    pub(super) fn format_call(&mut self, call: &py::ExprCall, span: Span) -> Option<Expr> {
        let [value, specification] = &call.arguments.args[..] else {
            return None;
        };
        let is_pythons = call.func.as_name_expr()?.id == "format"
            && !self.hides_format
            && !self.scopes.is_enclosed("format");
        let (written, widths) = match specification {
            _ if !is_pythons => return None,
            py::Expr::StringLiteral(plain) => (plain.value.to_str().into(), Vec::new()),
            py::Expr::FString(string) => flatten(string.as_single_part_fstring()?.elements.iter()),
            _ => return None,
        };
        let value = self.expression(value);
        Some(self.format(value, &written, &widths, span))
    }

    /// The error for a formatted string that the parser was not allowed to look into.
    pub(super) fn too_intricate(&mut self, string: &impl ruff_text_size::Ranged) -> Expr {
        let help = "compute the values beforehand, and put only their names in the braces";
        self.refuse(string, "this formatted string is", help)
    }

    fn field(&mut self, field: &py::InterpolatedElement) -> Expr {
        let span = self.span(field);
        if field.debug_text.is_some() || field.conversion != py::ConversionFlag::None {
            return self.refuse(field, "`=` and `!` in a field are", SPECIFICATIONS);
        }
        let value = self.expression(&field.expression);
        let elements = field.format_spec.iter().flat_map(|given| &given.elements);
        let (written, widths) = flatten(elements);
        self.format(value, &written, &widths, span)
    }

    fn format(&mut self, value: Expr, written: &str, widths: &[&py::Expr], span: Span) -> Expr {
        if written.is_empty() {
            let callee = Box::new(ExprKind::Builtin(Builtin::Str).at(span));
            return ExprKind::Call(callee, vec![value]).at(span);
        }
        let specification = Specification::parse(written);
        let (texts, width) = match (specification, widths) {
            (
                Some(Specification {
                    texts,
                    width: Some(width),
                }),
                [],
            ) => (texts, ExprKind::Int(width).at(span)),
            (Some(Specification { texts, width: None }), [width]) => (texts, self.operand(width)),
            _ => {
                let error = super::absent::unsupported("this format is");
                return self.invalid(span, error.with_help(SPECIFICATIONS));
            }
        };
        let mut arguments = vec![value];
        arguments.extend(texts.iter().map(|part| text(part, span)).chain([width]));
        ExprKind::Call(Box::new(self.implicit("formatted", span)), arguments).at(span)
    }
}

fn text(text: &str, span: Span) -> Expr {
    ExprKind::Str(text.into()).at(span)
}

/// The text with [`COMPUTED`] for each field, and the expressions of those.
fn flatten<'a>(
    elements: impl Iterator<Item = &'a py::InterpolatedStringElement>,
) -> (String, Vec<&'a py::Expr>) {
    let (mut written, mut fields) = (String::new(), Vec::new());
    for element in elements {
        match element {
            py::InterpolatedStringElement::Literal(plain) => written += plain,
            py::InterpolatedStringElement::Interpolation(field) => {
                written.push(COMPUTED);
                // One with a format of its own is no plain width.
                written.extend(field.format_spec.as_ref().map(|_| COMPUTED));
                fields.push(&*field.expression);
            }
        }
    }
    (written, fields)
}
