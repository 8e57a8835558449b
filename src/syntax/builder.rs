//! What turning pest's pairs into the tree needs everywhere.

use std::iter::Peekable;

use unicode_normalization::UnicodeNormalization;

use super::ast::{Literal, Name};
use super::grammar::Rule;
use super::{limits, literal, slips};
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::Span;
use crate::value::Value;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// An error here gives up the item.
pub type Built<T> = Result<T, Box<Diagnostic>>;

pub struct Builder {
    /// Where, in the file, the text that pest saw begins.
    base: usize,
    /// The errors that leave the meaning clear, so that the item is kept.
    pub errors: Vec<Diagnostic>,
    /// How many levels of the tree lie above the part that is being built.
    pub depth: usize,
    /// The greatest depth that the expression being built has reached.
    pub deepest: usize,
}

/// The children of a pair, without the tokens that only separate them.
pub struct Parts<'a>(Peekable<std::vec::IntoIter<Pair<'a>>>);

impl<'a> Parts<'a> {
    pub fn of(pair: Pair<'a>) -> Self {
        let parts: Vec<_> = pair.into_inner().filter(|part| !separates(part.as_rule())).collect();
        Self(parts.into_iter().peekable())
    }

    /// A part that the grammar always supplies.
    pub fn required(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar supplies this part")
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|part| part.as_rule() == rule)
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = Pair<'a>;

    fn next(&mut self) -> Option<Pair<'a>> {
        self.0.next()
    }
}

fn separates(rule: Rule) -> bool {
    use Rule::*;
    matches!(rule, open_paren | close_paren | open_bracket | close_bracket | open_brace)
        || matches!(rule, close_brace | open_angle | close_angle | comma | colon | double_colon)
        || matches!(rule, dot | through | assign | arrow | kw_in | kw_for | kw_let | kw_if)
        || matches!(rule, kw_then | kw_else | kw_match | kw_type | kw_by | kw_where)
}

/// One name, however an editor composed its accents.
pub fn normalized(name: &str) -> String {
    name.nfc().collect()
}

impl Builder {
    pub fn new(base: usize) -> Self {
        Self { base, errors: Vec::new(), depth: 0, deepest: 0 }
    }

    /// Exact for a pair that ends in a required token; others may take in the space after them.
    pub fn span(&self, pair: &Pair) -> Span {
        Span { start: self.base + pair.as_span().start(), end: self.base + pair.as_span().end() }
    }

    pub fn name(&self, pair: &Pair) -> Built<Name> {
        self.limit_length(pair, "name")?;
        Ok(Name { text: normalized(pair.as_str()), span: self.span(pair) })
    }

    pub fn literal(&self, pair: &Pair) -> Built<Literal> {
        let (spelling, span) = (pair.as_str(), self.span(pair));
        let mut digits = 0;
        let value = match pair.as_rule() {
            Rule::number => {
                self.limit_length(pair, "number")?;
                let scaled;
                (scaled, digits) = literal::number(spelling, span)?;
                Value::Int(scaled)
            }
            Rule::text => Value::Text(literal::text(spelling, span)?),
            Rule::bytes => Value::Bytes(literal::bytes(spelling, span)?),
            rule => Value::Bool(rule == Rule::kw_true),
        };
        Ok(Literal { value, digits, spelling: spelling.to_owned() })
    }

    /// Reports an operator that is spelled as in another language.
    pub fn check_spelling(&mut self, operator: &Pair) {
        self.errors.extend(slips::operator(operator.as_str(), self.span(operator)));
    }

    /// Builds something that stands one level further down the tree.
    pub fn nested<T>(&mut self, span: Span, build: impl FnOnce(&mut Self) -> Built<T>) -> Built<T> {
        self.depth += 1;
        self.reach(self.depth, span)?;
        let built = build(self)?;
        self.depth -= 1;
        Ok(built)
    }

    pub fn reach(&mut self, depth: usize, span: Span) -> Built<()> {
        self.deepest = self.deepest.max(depth);
        if depth > limits::MAX_DEPTH { Err(limits::too_deep(span).into()) } else { Ok(()) }
    }

    fn limit_length(&self, pair: &Pair, what: &str) -> Built<()> {
        if pair.as_str().chars().count() <= limits::MAX_TOKEN {
            return Ok(());
        }
        let message = format!("this {what} is longer than {} characters", limits::MAX_TOKEN);
        let help = format!("use a shorter {what}");
        Err(Diagnostic::new(&codes::LIMIT, self.span(pair), message, help).into())
    }
}
