//! Reads literals.

use num_bigint::BigInt;

use crate::diagnostic::{Diagnostic, codes};
use crate::ir::Span;

fn invalid(span: Span, message: String, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(&codes::INVALID_LITERAL, span, message, help))
}

/// The number without its point, and how many digits stand after that.
pub fn number(spelling: &str, span: Span) -> Result<(BigInt, u32), Box<Diagnostic>> {
    let plain = spelling.replace('_', "");
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let scaled = match whole.strip_prefix("0x") {
        Some(hex) if fraction.is_empty() => BigInt::parse_bytes(hex.as_bytes(), 16),
        _ => BigInt::parse_bytes([whole, fraction].concat().as_bytes(), 10),
    };
    scaled.map(|scaled| (scaled, fraction.len() as u32)).ok_or_else(|| {
        let help = "write digits only, as in `1_000`, `0.05` or `0xff`; a product needs its sign, as \
                    in `3 * t`";
        invalid(span, format!("`{spelling}` is not a number"), help)
    })
}

pub fn bytes(spelling: &str, span: Span) -> Result<Vec<u8>, Box<Diagnostic>> {
    hex::decode(&spelling["hex\"".len()..spelling.len() - 1]).map_err(|_| {
        let help = "write two hexadecimal digits for each byte, as in `hex\"00ff\"`";
        invalid(span, "this is not a string of bytes".to_owned(), help)
    })
}

pub fn text(spelling: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let mut text = String::new();
    let mut rest = &spelling[1..spelling.len() - 1];
    while let Some((plain, after)) = rest.split_once('\\') {
        text.push_str(plain);
        let Some((character, length)) = escape(after) else {
            let shown: String = after.chars().take(1).collect();
            let start = span.end - 1 - after.len() - 1;
            return Err(invalid(
                Span { start, end: start + 1 + shown.len() },
                format!("`\\{shown}` is not a valid escape here"),
                r#"the escapes are `\\`, `\"`, `\n`, `\r`, `\t`, `\0` and `\u{1F600}`"#,
            ));
        };
        text.push(character);
        rest = &after[length..];
    }
    Ok(text + rest)
}

/// The character that the text after a backslash stands for, and how many bytes spell it.
fn escape(after: &str) -> Option<(char, usize)> {
    let character = match after.chars().next()? {
        same @ ('\\' | '"' | '\'') => same,
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        _ => {
            let (digits, _) = after.strip_prefix("u{")?.split_once('}')?;
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            return Some((character, "u{}".len() + digits.len()));
        }
    };
    Some((character, 1))
}
