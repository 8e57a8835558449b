//! From text to the tree of a spec as it is written.

pub mod ast;
mod builder;
pub mod builtin;
mod expected;
mod expression;
mod glance;
mod grammar;
pub mod habits;
mod item;
pub mod limits;
mod literal;
mod slips;
pub mod tokens;
pub mod words;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use self::ast::{Comment, File};
use self::builder::Builder;
use self::grammar::{Grammar, Rule};
use self::tokens::{Token, TokenKind};
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::Span;
use crate::source::Source;

/// The items that parse, and an error for each that does not.
pub fn parse(source: &Source) -> (File, Vec<Diagnostic>) {
    let text = source.text();
    if text.len() > Source::MAX_BYTES {
        let error = Diagnostic::new(
            &codes::LIMIT,
            Span::default(),
            format!("the file is larger than {} MiB", Source::MAX_BYTES >> 20),
            "check that this is the spec that you meant",
        );
        return (File::default(), vec![error]);
    }
    if let Some(span) = glance::too_deep(text) {
        return (File::default(), vec![limits::too_deep(span)]);
    }
    let (comments, tokens): (Vec<_>, Vec<_>) =
        tokens::tokenize(text).into_iter().partition(|token| token.kind == TokenKind::Comment);
    let comments = comments.iter().map(|comment| Comment {
        text: comment.text.trim_end().to_owned(),
        span: comment.span,
        own_line: comment.starts_line,
    });
    let file = File { comments: comments.collect(), ..File::default() };
    let mut reader = Reader { text, tokens: &tokens, file, errors: Vec::new() };
    crate::stack::with_room(|| {
        let mut next = 0;
        while next < tokens.len() && reader.errors.len() < limits::MAX_ERRORS {
            next = match reader.item(next, text.len()) {
                Ok(after) => after,
                Err(failure) => reader.recover(next, &failure),
            };
        }
    });
    (reader.file, reader.errors)
}

struct Reader<'a> {
    text: &'a str,
    /// Without the comments.
    tokens: &'a [Token<'a>],
    file: File,
    errors: Vec<Diagnostic>,
}

impl Reader<'_> {
    /// Parses the item that starts at token `first` and ends by the offset `limit`.
    /// Returns the index of the token after it.
    fn item(&mut self, first: usize, limit: usize) -> Result<usize, pest::error::Error<Rule>> {
        let start = self.tokens[first].span.start;
        let mut builder = Builder::new(start);
        let mut after = first + 1;
        for pair in Grammar::parse(Rule::item, &self.text[start..limit])? {
            let span = builder.span(&pair);
            after = self.token_at(span.end);
            match pair.as_rule() {
                Rule::item_end => {}
                Rule::semicolon => builder.errors.push(slips::semicolon(span)),
                _ => {
                    let span = Span { start, end: self.tokens[after - 1].span.end };
                    match builder.item(pair) {
                        Ok(kind) => {
                            self.file.items.push(ast::Item { kind, doc: self.doc(first), span });
                        }
                        Err(error) => {
                            builder.errors.push(*error);
                            self.skip(first, after);
                        }
                    }
                }
            }
        }
        self.errors.append(&mut builder.errors);
        Ok(after)
    }

    /// Reports why the item at token `first` does not parse. Returns where to go on.
    fn recover(&mut self, first: usize, failure: &pest::error::Error<Rule>) -> usize {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = failure.location;
        let at = self.token_at(self.tokens[first].span.start + offset);
        let mut lost = first;
        match &failure.variant {
            ErrorVariant::ParsingError { positives, .. } => {
                let (before, rest) = self.tokens[first..].split_at(at - first);
                let habit = habits::Stop { text: self.text, before, rest }.recognize();
                self.errors.push(
                    habit.unwrap_or_else(|| expected::error(positives, before, rest.first())),
                );
                // A mistyped keyword spoils its own item, not the one before.
                if let Some(token) = self.tokens.get(at).filter(|_| at > first)
                    && expected::mistyped_item_keyword(token).is_some()
                    && self.item(first, token.span.start).is_ok()
                {
                    lost = at;
                }
            }
            // pest gives up before the stack runs out.
            ErrorVariant::CustomError { .. } => {
                self.errors.push(limits::too_deep(self.tokens[first].span));
            }
        }
        let resumes = |&index: &usize| {
            let token = &self.tokens[index];
            token.starts_line
                && words::ITEM_KEYWORDS.contains(&token.text)
                && self.tokens.get(index + 1).is_none_or(|next| next.text != ":")
        };
        let next =
            (at.max(first + 1)..self.tokens.len()).find(resumes).unwrap_or(self.tokens.len());
        self.skip(lost, next);
        next
    }

    /// Notes the words of tokens that are left out of the tree, unless they can declare nothing.
    fn skip(&mut self, first: usize, after: usize) {
        let declares = |token: &Token| {
            !matches!(token.text, "rule" | "decide") && words::ITEM_KEYWORDS.contains(&token.text)
        };
        let skipped = &self.tokens[first..after];
        if matches!(self.tokens[first].text, "rule" | "decide")
            && !skipped
                .iter()
                .any(|token| declares(token) || expected::mistyped_item_keyword(token).is_some())
        {
            return;
        }
        let words = skipped.iter().filter(|token| token.kind == TokenKind::Word);
        self.file.unparsed.extend(words.map(|token| builder::normalized(token.text)));
    }

    /// The index of the first token that ends after `offset`.
    fn token_at(&self, offset: usize) -> usize {
        self.tokens.partition_point(|token| token.span.end <= offset)
    }

    /// The `///` lines between token `first` and the one before.
    fn doc(&self, first: usize) -> String {
        let from = first.checked_sub(1).map_or(0, |previous| self.tokens[previous].span.end);
        let comments = &self.file.comments;
        let lines: Vec<&str> = comments[comments.partition_point(|c| c.span.start < from)..]
            .iter()
            .take_while(|comment| comment.span.start < self.tokens[first].span.start)
            .filter(|comment| comment.own_line)
            .filter_map(|comment| comment.text.strip_prefix("///"))
            .filter(|line| !line.starts_with('/'))
            .map(|line| line.strip_prefix(char::is_whitespace).unwrap_or(line))
            .collect();
        lines.join("\n")
    }
}
