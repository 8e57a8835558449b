//! The words that may be typed at the cursor. The item there seldom parses, so it is read as tokens.

use lsp_types::{CompletionItem, CompletionItemKind as Kind};

use super::document::Document;
use crate::syntax::ast::{Item, ItemKind, TypeBody};
use crate::syntax::builtin::{self, Builtin};
use crate::syntax::tokens::{Token, TokenKind, tokenize};
use crate::syntax::words::{EXPRESSION_KEYWORDS, ITEM_KEYWORDS, SETTINGS};

const RULES_ONLY: [&str; 4] = ["correct", "proposals", "proposal", "pool"];

pub fn complete(document: &Document, offset: usize) -> Vec<CompletionItem> {
    let mut before = tokenize(document.source.text());
    before.retain(|token| token.span.start < offset);
    // The editor narrows the list by the word that is being typed.
    match before.pop_if(|last| last.span.end >= offset && last.kind != TokenKind::Symbol) {
        Some(last) if last.kind != TokenKind::Word => return Vec::new(),
        _ => before.retain(|token| token.kind != TokenKind::Comment),
    }
    let start = (0..before.len()).rfind(|&index| starts_item(&before, index)).unwrap_or(0);
    let current: Vec<&str> = before[start..].iter().map(|token| token.text).collect();
    let items = &document.analysis.file.items;
    let mut offers = match current[..] {
        [.., "."] => items.iter().flat_map(fields).collect(),
        [.., owner, "::"] => {
            let owners = items.iter().filter(|it| it.name().is_some_and(|name| name.text == owner));
            owners.flat_map(variants).collect()
        }
        ["input" | "output"]
        | [.., "keyed", "by"]
        | ["type", _, "="]
        | ["record", .., ":"]
        | [.., "Option" | "Bag", "<"] => types(items),
        ["def", .., ":"] if !current.contains(&"=") => types(items),
        [keyword @ ("input" | "output"), ..] if current.contains(&"where") => {
            values(keyword, &current, items)
        }
        ["input" | "output", ..] => openers().chain(keywords(&["where"])).collect(),
        [keyword @ ("rule" | "assume" | "decide" | "def" | "const" | "quorum"), ..] => {
            values(keyword, &current, items)
        }
        _ => openers().collect(),
    };
    offers.sort_by(|a, b| a.label.cmp(&b.label));
    offers.dedup_by(|a, b| a.label == b.label);
    offers
}

/// A keyword after `.` or before `:` is the name of a field or a rule.
fn starts_item(tokens: &[Token], index: usize) -> bool {
    let Token { text, starts_line, .. } = tokens[index];
    (ITEM_KEYWORDS.contains(&text) || starts_line && matches!(text, "quorum" | "assume"))
        && tokens.get(index + 1).is_none_or(|next| next.text != ":")
        && tokens[..index].last().is_none_or(|previous| previous.text != ".")
}

fn offer(label: &str, kind: Kind, detail: &str) -> CompletionItem {
    let detail = (!detail.is_empty()).then(|| detail.to_owned());
    CompletionItem { label: label.to_owned(), kind: Some(kind), detail, ..Default::default() }
}

fn keywords(words: &[&str]) -> impl Iterator<Item = CompletionItem> {
    words.iter().map(|word| offer(word, Kind::Keyword, ""))
}

fn openers() -> impl Iterator<Item = CompletionItem> {
    keywords(&ITEM_KEYWORDS).chain(keywords(&SETTINGS))
}

fn builtins(table: &[Builtin], kind: Kind) -> impl Iterator<Item = CompletionItem> {
    table.iter().map(move |builtin| offer(builtin.name, kind, builtin.meaning))
}

fn fields(item: &Item) -> Vec<CompletionItem> {
    let ItemKind::Type { name, body: TypeBody::Record(fields) } = &item.kind else {
        return Vec::new();
    };
    fields.iter().map(|(field, _)| offer(&field.text, Kind::Field, &name.text)).collect()
}

fn variants(item: &Item) -> Vec<CompletionItem> {
    let ItemKind::Type { name, body: TypeBody::Enum(variants) } = &item.kind else {
        return Vec::new();
    };
    variants.iter().map(|variant| offer(&variant.text, Kind::EnumMember, &name.text)).collect()
}

fn types(items: &[Item]) -> Vec<CompletionItem> {
    let declared = items.iter().filter_map(|item| match &item.kind {
        ItemKind::Type { name, .. } => Some(offer(&name.text, Kind::Struct, &item.doc)),
        _ => None,
    });
    let integers = builtin::INTEGER_TYPES.iter().map(|name| offer(name, Kind::Struct, ""));
    declared
        .chain(builtins(&builtin::TYPES, Kind::Struct))
        .chain(builtins(&[builtin::DECIMAL], Kind::Struct))
        .chain(integers)
        .collect()
}

/// What may stand in an expression of the item whose tokens so far are `current`.
fn values(keyword: &str, current: &[&str], items: &[Item]) -> Vec<CompletionItem> {
    let variables = current.windows(3).enumerate().filter_map(|(index, three)| match three {
        ["let", name, "="] | ["forall" | "exists" | "for" | "∀" | "∃" | "(", name, "in" | "∈"] => {
            Some(*name)
        }
        ["where", name, ":"] => Some(*name),
        ["(", name, ")"] if current.get(index + 3) == Some(&"=>") => Some(*name),
        ["(" | ",", name, ":"] if keyword == "def" && !current[..index].contains(&"=") => {
            Some(*name)
        }
        _ => None,
    });
    let definitions = items.iter().filter_map(|item| match &item.kind {
        ItemKind::Definition(definition) => {
            let kind =
                if definition.parameters.is_some() { Kind::Function } else { Kind::Constant };
            Some(offer(&definition.name.text, kind, &item.doc))
        }
        _ => None,
    });
    let is_visible = |offer: &CompletionItem| match &*offer.label {
        "previous" | "key" | "now" => matches!(keyword, "rule" | "assume" | "decide" | "def"),
        "decision" => matches!(keyword, "rule" | "def"),
        "vector" | "unweighted" => matches!(keyword, "decide" | "def"),
        name if RULES_ONLY.contains(&name) => matches!(keyword, "rule" | "assume" | "def"),
        _ => true,
    };
    let builtin = builtins(&builtin::VALUES, Kind::Constant)
        .chain(builtins(&builtin::FUNCTIONS, Kind::Function))
        .chain(builtins(&builtin::UNRESERVED_FUNCTIONS, Kind::Function))
        .chain(builtins(&builtin::GIVEN, Kind::Constant))
        .filter(is_visible);
    variables
        .map(|name| offer(name, Kind::Variable, ""))
        .chain(definitions)
        .chain(items.iter().flat_map(variants))
        .chain(builtin)
        .chain(types(items))
        .chain(keywords(&EXPRESSION_KEYWORDS))
        .chain(openers())
        .collect()
}
