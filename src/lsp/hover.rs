//! What the name under the cursor is, and where it is declared.

use lsp_types::{Contents, Hover, MarkupContent, MarkupKind};

use super::document::Document;
use crate::format::WIDTH;
use crate::format::layout::{Layout, render};
use crate::ir::Span;
use crate::print;
use crate::syntax::ast::Item;
use crate::syntax::builtin;
use crate::syntax::tokens::{Token, TokenKind, tokenize};

pub fn declaration(document: &Document, offset: usize) -> Option<Span> {
    let word = word_at(document, offset)?;
    match document.analysis.mentions.get(&word.span) {
        Some(mention) => mention.declaration,
        None => item_named_at(document, word.span).map(|_| word.span),
    }
}

pub fn hover(document: &Document, offset: usize) -> Option<Hover> {
    let word = word_at(document, offset)?;
    let mention = document.analysis.mentions.get(&word.span);
    let declared = mention.and_then(|mention| mention.declaration);
    let ty = mention.and_then(|mention| mention.ty.as_ref()).map(print::ty);
    let typed = ty.as_ref().map(|ty| format!("{}: {ty}", word.text));
    let (code, prose) = if let Some(item) = item_named_at(document, declared.unwrap_or(word.span)) {
        let ty = ty.map_or(String::new(), |ty| format!("Of type `{ty}`.\n\n"));
        (render(&Layout { comments: &[] }.item(item), WIDTH), ty + &item.doc)
    } else if declared.is_some() {
        (typed?, String::new())
    } else if let Some(known) = builtin::all().find(|known| known.name == word.text) {
        (typed.unwrap_or_else(|| known.usage.to_owned()), known.meaning.to_owned())
    } else if let Some((low, high)) = builtin::integer_bounds(word.text) {
        (word.text.to_owned(), format!("The integers from {low} to {high}."))
    } else {
        (typed?, String::new())
    };
    let value = format!("```val\n{code}\n```\n{prose}").trim_end().to_owned();
    Some(Hover {
        contents: Contents::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value }),
        range: Some(document.range(word.span)),
    })
}

/// The word that the offset lies in, or just after.
fn word_at(document: &Document, offset: usize) -> Option<Token<'_>> {
    tokenize(document.source.text()).into_iter().find(|token| {
        token.kind == TokenKind::Word && (token.span.start..=token.span.end).contains(&offset)
    })
}

fn item_named_at(document: &Document, span: Span) -> Option<&Item> {
    document.analysis.file.items.iter().find(|item| item.name().is_some_and(|it| it.span == span))
}
