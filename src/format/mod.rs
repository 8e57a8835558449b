//! The one layout of a spec, which `valc fmt` writes.

pub mod edit;
pub(crate) mod layout;

use self::layout::{Brackets, Doc, Layout, render, text};
use crate::diagnostic::Diagnostic;
use crate::ir::Span;
use crate::source::Source;
use crate::syntax::ast::{Comment, Condition, Item, ItemKind, Name, Type, TypeBody};

pub const WIDTH: usize = 100;

/// The formatted text of a spec that parses. It need not type-check.
pub fn format(source: &Source) -> Result<String, Vec<Diagnostic>> {
    crate::stack::with_room(|| {
        let (file, errors) = crate::syntax::parse(source);
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut page =
            Page { source: source.text(), out: String::new(), end: 0, in_comment: false };
        let mut layout = Layout { comments: &file.comments };
        for item in &file.items {
            page.comments(layout.take_comments(item.span.start));
            page.lines(item.span, &render(&layout.item(item), WIDTH));
            page.in_comment = false;
        }
        page.comments(layout.comments);
        Ok(if page.out.is_empty() { page.out } else { page.out + "\n" })
    })
}

/// The items and comments that are written so far.
struct Page<'a> {
    source: &'a str,
    out: String,
    /// Where the last of them ends in the source.
    end: usize,
    /// Whether the last line ends in a comment.
    in_comment: bool,
}

impl Page<'_> {
    /// Starts a new line, after an empty one if the source has any there.
    fn lines(&mut self, span: Span, lines: &str) {
        if !self.out.is_empty() {
            let between = self.source.get(self.end..span.start).unwrap_or_default();
            self.out += if between.matches('\n').count() > 1 { "\n\n" } else { "\n" };
        }
        self.out += lines;
        self.end = self.end.max(span.end);
    }

    fn comments(&mut self, comments: &[Comment]) {
        for comment in comments {
            if comment.own_line || self.in_comment {
                self.lines(comment.span, &comment.text);
            } else {
                self.out = format!("{} {}", self.out, comment.text);
                self.end = self.end.max(comment.span.end);
            }
            self.in_comment = true;
        }
    }
}

impl Layout<'_> {
    /// An item, without its documentation.
    pub fn item(&mut self, item: &Item) -> Doc {
        let end = item.span.end;
        let name = item.name().map_or(String::new(), |name| format!(" {}", name.text));
        let rest = match &item.kind {
            ItemKind::Validity(_)
            | ItemKind::FaultsByStake
            | ItemKind::Type { body: TypeBody::Extern, .. } => Doc::nil(),
            ItemKind::Model(network) => text(format!(" {network}")),
            ItemKind::System(settings) => {
                let each =
                    settings.iter().map(|(name, to)| format!(" {} = {}", name.text, to.spelling));
                text(each.collect::<Vec<_>>().join(","))
            }
            ItemKind::KeyedBy(ty) => text(" ").append(self.ty(ty)),
            ItemKind::Input(ty, condition) | ItemKind::Output(ty, condition) => {
                let ty = self.ty(ty);
                let condition = condition.as_ref().map(|Condition { name, body }| {
                    text(format!(" where {}:", name.text)).append(self.hanging(body))
                });
                text(" ").append(ty).append(condition)
            }
            ItemKind::Rule { body, .. } => text(":").append(self.hanging(body)),
            ItemKind::Decide(body) | ItemKind::Quorum(body) | ItemKind::Assume(body) => {
                self.hanging(body)
            }
            ItemKind::Definition(definition) => {
                let parameters = definition
                    .parameters
                    .as_ref()
                    .map(|parameters| self.typed(Brackets::Round, parameters, definition.head_end));
                Doc::nil().append(parameters).append(" =").append(self.hanging(&definition.body))
            }
            ItemKind::Type { body: TypeBody::Alias(ty), .. } => text(" = ").append(self.ty(ty)),
            ItemKind::Type { body: TypeBody::Enum(variants), .. } => {
                let variant = |_: &mut Self, name: &Name| text(&name.text);
                text(" ").append(self.list(Brackets::Curly, variants, end, |it| it.span, variant))
            }
            ItemKind::Type { body: TypeBody::Record(fields), .. } => {
                text(" ").append(self.typed(Brackets::Curly, fields, end))
            }
        };
        text(item.keyword()).append(text(name)).append(rest).group()
    }

    fn typed(&mut self, brackets: Brackets, entries: &[(Name, Type)], end: usize) -> Doc {
        let entry = |this: &mut Self, (name, ty): &(Name, Type)| {
            text(format!("{}: ", name.text)).append(this.ty(ty))
        };
        self.list(brackets, entries, end, |(name, _)| name.span, entry)
    }
}
