//! Puts a failure of the parser in the language's words.

use super::grammar::Rule;
use super::tokens::{Token, TokenKind};
use super::words::{self, EXPRESSION_KEYWORDS, ITEM_KEYWORDS};
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::Span;

pub const TYPES: &str = "a type is a name such as `Bool` or `u64`, a range such as `0..=9`, \
                         `Decimal<8>` or `Option<…>`";

const EXPRESSION: &str = "an expression";
const NAME: &str = "a name";
const TYPE: &str = "a type";
const ITEM: &str = "an item";
const NEXT_ITEM: &str = "the next item";
const OPERATOR: &str = "an operator";

/// `rules` would have fitted where `found` stands, after the item's tokens `before`.
pub fn error(rules: &[Rule], before: &[Token], found: Option<&Token>) -> Diagnostic {
    let expected = if before.is_empty() { vec![ITEM] } else { expectations(rules) };
    let wanted = words::list(expected.iter().map(|&phrase| phrase.to_owned()), "or");
    // Where an item stops short, the fault is at its end and not in the next one.
    let stops_short =
        found.is_none_or(|token| token.starts_line && ITEM_KEYWORDS.contains(&token.text));
    let (span, message) = match (found, before.last()) {
        (_, Some(last)) if stops_short => {
            (last.span, format!("expected {wanted} after {}", shown(last)))
        }
        (Some(token), _) if token.text == "\"" => {
            (token.span, "this text has no closing `\"`".to_owned())
        }
        (Some(token), _) => (token.span, format!("expected {wanted}, found {}", shown(token))),
        (None, _) => (Span::default(), format!("expected {wanted}")),
    };
    let help = found
        .filter(|_| !stops_short)
        .and_then(|token| advice(&expected, before, token))
        .or_else(|| mistyped_opening(before).filter(|_| !stops_short))
        .unwrap_or_else(|| form(&expected, before).to_owned());
    let error = Diagnostic::new(&codes::SYNTAX, span, message, help);
    match unclosed(before) {
        Some((open, closer)) if expected.contains(&closer) && open.span != span => {
            error.with_label(open.span, "opened here")
        }
        _ => error,
    }
}

/// The item keyword that a line's first word was probably meant to be.
pub fn mistyped_item_keyword(token: &Token) -> Option<&'static str> {
    if !token.starts_line || token.kind != TokenKind::Word || words::is_keyword(token.text) {
        return None;
    }
    words::nearest(token.text, words::item_openers()).or(match token.text {
        "struct" => Some("record"),
        "fn" | "fun" | "func" | "function" => Some("def"),
        "property" | "spec" => Some("validity"),
        "constant" | "param" | "parameter" => Some("const"),
        "assumption" | "given" | "suppose" => Some("assume"),
        "require" | "assert" | "invariant" => Some("rule"),
        _ => None,
    })
}

fn shown(token: &Token) -> String {
    const LONGEST: usize = 30;
    let mut characters = token.text.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) if only.escape_debug().len() > 2 || only.is_control() => {
            format!("the character U+{:04X}", u32::from(only))
        }
        _ if token.text.chars().count() > LONGEST => {
            format!("`{}…`", token.text.chars().take(LONGEST).collect::<String>())
        }
        _ => format!("`{}`", token.text),
    }
}

fn expectations(rules: &[Rule]) -> Vec<&'static str> {
    let has = |rule| rules.contains(&rule);
    let mut phrases: Vec<&str> = Vec::new();
    if has(Rule::ty) {
        phrases.push(TYPE);
    } else if [Rule::expression, Rule::let_value, Rule::bound, Rule::range, Rule::kw_not]
        .into_iter()
        .any(has)
    {
        phrases.push(EXPRESSION);
    } else {
        let after_operand = has(Rule::add);
        for phrase in rules.iter().filter_map(|&rule| phrase(rule, after_operand)) {
            if !phrases.contains(&phrase) {
                phrases.push(phrase);
            }
        }
        // `in` is an operator, except after the value of a `let`.
        if has(Rule::and) && !has(Rule::not_in) {
            phrases.push("`in`");
        }
        // A type is complete without one, and a bound is rarely a sum.
        if has(Rule::and) {
            phrases.insert(0, OPERATOR);
        }
    }
    if phrases.is_empty() { vec![EXPRESSION] } else { phrases }
}

/// `None` for what could merely extend the operand before it.
fn phrase(rule: Rule, after_operand: bool) -> Option<&'static str> {
    Some(match rule {
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_brace => "`}`",
        Rule::close_angle => "`>`",
        Rule::open_brace => "`{`",
        Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::assign => "`=`",
        Rule::arrow => "`=>`",
        Rule::kw_then => "`then`",
        Rule::kw_else => "`else`",
        Rule::kw_for => "`for`",
        Rule::kw_if => "`if`",
        Rule::kw_type => "`type`",
        Rule::kw_by => "`by`",
        Rule::kw_stake => "`stake`",
        Rule::kw_synchronous => "`synchronous`",
        Rule::kw_partial => "`partial`",
        Rule::item_end => NEXT_ITEM,
        _ if after_operand => return None,
        Rule::kw_in => "`in`",
        Rule::open_paren | Rule::parameters => "`(`",
        Rule::name | Rule::word | Rule::parameter | Rule::field | Rule::field_value => NAME,
        Rule::setting => "`n` or `t`",
        Rule::number => "a number",
        Rule::arm | Rule::pattern => "a pattern",
        _ => return None,
    })
}

/// Help that fits the very token that was found.
fn advice(expected: &[&str], before: &[Token], found: &Token) -> Option<String> {
    let expects = |phrase| expected.contains(&phrase);
    let previous = |back: usize| before.len().checked_sub(back).map(|index| before[index].text);
    let help = match found.text {
        "\"" => "end it on the same line; write a line break in it as `\\n`",
        "“" | "”" | "„" | "'" | "‘" | "’" => {
            "text stands between straight double quotes, `\"…\"`"
        }
        "#" | "/*" => "a comment starts with `//` and runs to the end of the line",
        ".." | "..." | "…" => "a range includes both ends, and is written `low..=high`",
        "..=" => "a range is a type; to test a value, write `low <= x <= high`",
        "^" | "**" => "there is no power operator: write `x * x`, or the number itself",
        ":=" | "==" if expects("`=`") => "replace it with `=`",
        ":" | "->"
            if expects("`=`")
                && before.first().is_some_and(|it| matches!(it.text, "const" | "def")) =>
        {
            "the value follows `=`, and its type is not written"
        }
        "=" | "." | "," | "|" if expects("`:`") => "replace it with `:`",
        "->" | ":" | "=" if expects("`=>`") => "replace it with `=>`",
        ";" if expects("`,`") => "replace `;` with `,`",
        ";" if innermost(before) == Some("let") => "replace `;` with `in`",
        ";" => "remove the `;`",
        "(" if previous(2) == Some(".") => "there are no methods: write `size(B)`, not `B.size()`",
        "," if expects("`in`") => "bind one name at a time: `forall a in B: forall b in B: …`",
        "," | "]" if expects("`for`") => {
            "a bag is written `[e for x in B]`; to list cases, write `x == a or x == b`"
        }
        "where" if before.first().is_some_and(|it| matches!(it.text, "type" | "record")) => {
            "a condition stands on the `input` or the `output`, as in `input Quote where q: q.bid > 0`"
        }
        "param" | "parameter" if expects(ITEM) || expects(NEXT_ITEM) => {
            "a spec has no parameters but `n` and `t`: name the value, as in `const LIMIT = 100`"
        }
        "?" => {
            "for what an option holds, or else a default, write `a ?? b`; for a choice, `if c then a else b`"
        }
        "let" if expects(ITEM) || expects(NEXT_ITEM) => {
            "outside an expression, use `const` or `def`"
        }
        word if words::is_keyword(word) && expects(NAME) => {
            return Some(format!("`{word}` is a keyword: choose another name"));
        }
        word if found.kind == TokenKind::Word => {
            let item = mistyped_item_keyword(found).filter(|_| expects(ITEM) || expects(NEXT_ITEM));
            let fits = |keyword: &&str| {
                expected.iter().any(|phrase| phrase.trim_matches('`') == *keyword)
                    || expects(OPERATOR) && ["and", "or", "implies", "iff", "in"].contains(keyword)
            };
            let keyword = words::nearest(word, EXPRESSION_KEYWORDS.into_iter().filter(fits));
            return item.or(keyword).map(|keyword| format!("did you mean `{keyword}`?"));
        }
        _ => return None,
    };
    Some(help.to_owned())
}

/// `foral x` reads as a variable and fails only at `x`.
fn mistyped_opening(before: &[Token]) -> Option<String> {
    let word = before.last().filter(|last| last.kind == TokenKind::Word)?.text;
    let keyword = words::nearest(word, ["forall", "exists", "let", "if", "match", "not"])?;
    (!words::is_keyword(word)).then(|| format!("did you mean `{keyword}` for `{word}`?"))
}

/// The keyword of the innermost form that still lacks a part.
fn innermost<'a>(before: &[Token<'a>]) -> Option<&'a str> {
    let mut open: Vec<&str> = Vec::new();
    for token in before {
        match (open.last().copied(), token.text) {
            (Some("for"), "if") => {}
            (Some("if"), "else") | (Some("let"), "in") | (Some("forall" | "exists"), ":") => {
                open.pop();
            }
            (Some("match"), "{") => open.push("=>"),
            (_, "if" | "let" | "forall" | "exists" | "match" | "for" | "(" | "[" | "{") => {
                open.push(token.text);
            }
            (_, ")" | "]" | "}") => {
                if matches!(open.pop(), Some("for" | "=>")) {
                    open.pop();
                }
            }
            _ => {}
        }
    }
    open.pop()
}

/// How the form that is being written should look.
fn form(expected: &[&str], before: &[Token]) -> &'static str {
    if expected == [TYPE] {
        return TYPES;
    }
    let item = before.first().map(|token| token.text);
    match innermost(before).filter(|open| !["(", "{"].contains(open)).or(item) {
        Some("if") => "write `if condition then a else b`; the `else` is required",
        Some("let") => "write `let name = value in body`",
        Some("forall") => "write `forall x in B: condition`",
        Some("exists") => "write `exists x in B: condition`",
        Some("match" | "=>") => "write `match e { Some(x) => a, None => b }`",
        Some("for" | "[") => "write `[e for x in B]`, `[e for x in B if condition]` or `v[p]`",
        Some("validity") => "write `validity Name`, with the name in one word",
        Some("system") => "write `system n = 7, t = 2`",
        Some("quorum") => "write `quorum` and the fewest entries, such as `quorum 2 * t + 1`",
        Some("faults") => "write `faults by stake`; without this item, each process counts once",
        Some("model") => "write `model synchronous`; without this item, the model is `partial`",
        Some("keyed") => "write `keyed by` and the type of the keys, such as `keyed by Text`",
        Some("input" | "output") if before.iter().any(|token| token.text == "where") => {
            "name the value and give its condition, as in `input u64 where x: x > 0`"
        }
        Some("input" | "output") => TYPES,
        Some("assume") => "write `assume` and a condition, such as `assume min(proposals) > 0`",
        Some("rule") => "write `rule name: condition`",
        Some("decide") => "write `decide` and one expression, such as `decide median(vector)`",
        Some("const") => "write `const NAME = value`",
        Some("def") => "write `def name = value` or `def name(x: Type) = value`",
        Some("type") => "write `type Name = Type`",
        Some("enum") => "write `enum Name { A, B }`",
        Some("record") => "write `record Name { x: Type, y: Type }`",
        Some("extern") => "write `extern type Name`",
        _ => {
            "an item starts with `validity`, `system`, `model`, `quorum`, `faults`, `keyed`, \
             `input`, `output`, `assume`, `rule`, `decide`, `const`, `def`, `type`, `enum`, \
             `record` or `extern`"
        }
    }
}

/// The last bracket that is still open, and the phrase for its partner.
fn unclosed<'a>(before: &'a [Token<'a>]) -> Option<(&'a Token<'a>, &'static str)> {
    let mut open = Vec::new();
    for token in before {
        match token.text {
            "(" => open.push((token, "`)`")),
            "[" => open.push((token, "`]`")),
            "{" => open.push((token, "`}`")),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}
