//! Lays expressions and types out in lines. Adds no parentheses: the tree holds those it needs.

use pretty::RcDoc;

use crate::ir::{BinaryOp, Quantifier, Span};
use crate::syntax::ast::{
    Binder, Comment, Expr, ExprKind, Name, Path, Pattern, PatternKind, Precedence, Range, Type,
    TypeKind,
};
use crate::syntax::words;

pub type Doc = RcDoc<'static>;

const INDENT: isize = 2;

/// Walks a tree from left to right, and puts each comment at the first place after it where a
/// line may end.
pub struct Layout<'a> {
    /// Those that are not placed yet.
    pub comments: &'a [Comment],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Brackets {
    Round,
    Square,
    Curly,
}

pub fn text(text: impl Into<String>) -> Doc {
    RcDoc::text(text.into())
}

pub fn render(doc: &Doc, width: usize) -> String {
    doc.pretty(width).to_string()
}

impl<'a> Layout<'a> {
    pub fn take_comments(&mut self, before: usize) -> &'a [Comment] {
        let count = self.comments.partition_point(|comment| comment.span.start < before);
        let (taken, rest) = self.comments.split_at(count);
        self.comments = rest;
        taken
    }

    /// The comments before the offset `next`, without a line break after the last.
    fn comments_before(&mut self, next: usize) -> Option<Doc> {
        let comments = self.take_comments(next);
        let lines = comments.iter().enumerate().map(|(index, comment)| {
            let stays = index == 0 && !comment.own_line;
            (if stays { text(" ") } else { Doc::hardline() }).append(text(&comment.text))
        });
        (!comments.is_empty()).then(|| Doc::concat(lines))
    }

    /// A place where the line may end, before the offset `next`. `otherwise` is for no comments.
    fn gap(&mut self, next: usize, otherwise: Doc) -> Doc {
        self.comments_before(next).map_or(otherwise, |comments| comments.append(Doc::hardline()))
    }

    /// `expr` after a space, or indented on the next line.
    pub fn hanging(&mut self, expr: &Expr) -> Doc {
        self.gap(expr.span.start, Doc::line()).append(self.expr(expr)).nest(INDENT)
    }

    /// Entries with commas between them: all on one line, or one on each.
    pub fn list<T>(
        &mut self,
        brackets: Brackets,
        entries: &[T],
        end: usize,
        start: impl Fn(&T) -> Span,
        mut entry: impl FnMut(&mut Self, &T) -> Doc,
    ) -> Doc {
        let mut body = Doc::nil();
        for (index, next) in entries.iter().enumerate() {
            let space = if index == 0 { brackets.padding() } else { Doc::line() };
            let comma = if index + 1 < entries.len() { text(",") } else { text(",").flat_alt("") };
            body = body.append(self.gap(start(next).start, space));
            body = body.append(entry(self, next)).append(comma);
        }
        self.enclose(brackets, body, end)
    }

    /// `body`, which starts with its own gap, in brackets that close at the offset `end`.
    fn enclose(&mut self, brackets: Brackets, body: Doc, end: usize) -> Doc {
        let (open, close) = match brackets {
            Brackets::Round => ("(", ")"),
            Brackets::Square => ("[", "]"),
            Brackets::Curly => ("{", "}"),
        };
        let (body, last) = match self.comments_before(end) {
            Some(comments) => (body.append(comments), Doc::hardline()),
            None => (body, brackets.padding()),
        };
        text(open).append(body.nest(INDENT)).append(last).append(close).group()
    }

    fn bracketed(&mut self, brackets: Brackets, inner: &Expr, end: usize) -> Doc {
        let body = self.gap(inner.span.start, Doc::line_()).append(self.expr(inner));
        self.enclose(brackets, body, end)
    }

    pub fn ty(&mut self, ty: &Type) -> Doc {
        match &*ty.kind {
            TypeKind::Named(name) => text(&name.text),
            TypeKind::Applied(name, of) => {
                text(&name.text).append("<").append(self.ty(of)).append(">")
            }
            TypeKind::Decimal(digits, scaled) => {
                let digits = self.expr(digits);
                let scaled = scaled.as_ref().map(|ty| text(", ").append(self.ty(ty)));
                text("Decimal<").append(digits).append(scaled).append(">")
            }
            TypeKind::Range(low, high) => self.expr(low).append("..=").append(self.expr(high)),
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> Doc {
        let end = expr.span.end;
        match &*expr.kind {
            ExprKind::Literal(literal) => text(&literal.spelling),
            ExprKind::Path(written) => text(path(written)),
            ExprKind::Parenthesized(inner) => self.bracketed(Brackets::Round, inner, end),
            ExprKind::Call { function, arguments } => text(&function.text).append(self.list(
                Brackets::Round,
                arguments,
                end,
                |it| it.span,
                Self::expr,
            )),
            ExprKind::Vector(slots) => text("Vector").append(self.list(
                Brackets::Square,
                slots,
                end,
                |it| it.span,
                Self::expr,
            )),
            ExprKind::Record { name, fields } => self.record(name, fields, end),
            ExprKind::Field(record, field) => {
                self.expr(record).append(".").append(text(&field.text))
            }
            ExprKind::Index(vector, process) => {
                self.expr(vector).append(self.bracketed(Brackets::Square, process, end))
            }
            ExprKind::Not(operand) => text("not ").append(self.expr(operand)),
            ExprKind::Negate(operand) => text("-").append(self.expr(operand)),
            ExprKind::Binary(operator, ..) => self.binary(expr, *operator),
            ExprKind::Compare(first, links) => {
                self.chain(first, links.iter().map(|(link, next)| (link.symbol(), next)))
            }
            ExprKind::In(element, bag) => self.chain(element, [("in", bag)]),
            ExprKind::OrElse(option, otherwise) => self.fallbacks(option, otherwise),
            ExprKind::Let { .. } => self.lets(expr),
            ExprKind::If { .. } => self.cases(expr),
            ExprKind::Match { scrutinee, arms } => self.matching(scrutinee, arms, end),
            ExprKind::Quantify { quantifier, binder, range, body } => {
                let word = if *quantifier == Quantifier::Forall { "forall" } else { "exists" };
                let range = match range {
                    Range::Expr(bag) => self.expr(bag),
                    Range::Type(ty) => self.ty(ty),
                };
                let head =
                    text(format!("{word} {} in ", variable(binder))).append(range).append(":");
                head.append(self.hanging(body)).group()
            }
            ExprKind::Count { binder, bag, test } => {
                let head = self.gap(binder.name.span.start, Doc::line_());
                let inside = self.over(binder, bag).append(":").append(self.hanging(test)).group();
                text("count").append(self.enclose(Brackets::Round, head.append(inside), end))
            }
            ExprKind::Collect { element, binder, bag, filter } => {
                self.collect(element, binder, bag, filter.as_ref(), end)
            }
        }
    }

    fn over(&mut self, binder: &Binder, bag: &Expr) -> Doc {
        text(format!("{} in ", variable(binder))).append(self.expr(bag))
    }

    fn collect(
        &mut self,
        element: &Expr,
        binder: &Binder,
        bag: &Expr,
        filter: Option<&Expr>,
        end: usize,
    ) -> Doc {
        let mut body = self.gap(element.span.start, Doc::line_()).append(self.expr(element));
        body = body.append(self.gap(binder.name.span.start, Doc::line()));
        body = body.append("for ").append(self.over(binder, bag));
        if let Some(filter) = filter {
            body = body.append(self.gap(filter.span.start, Doc::line()));
            body = body.append("if ").append(self.expr(filter));
        }
        self.enclose(Brackets::Square, body, end)
    }

    fn record(&mut self, name: &Name, fields: &[(Name, Expr)], end: usize) -> Doc {
        let field = |this: &mut Self, (field, value): &(Name, Expr)| {
            text(format!("{}:", field.text)).append(this.hanging(value)).group()
        };
        let fields = self.list(Brackets::Curly, fields, end, |(field, _)| field.span, field);
        text(format!("{} ", name.text)).append(fields)
    }

    fn matching(&mut self, scrutinee: &Expr, arms: &[(Pattern, Expr)], end: usize) -> Doc {
        let head = text("match ").append(self.expr(scrutinee)).append(" ");
        let arm = |this: &mut Self, (written, body): &(Pattern, Expr)| {
            text(format!("{} =>", pattern(written))).append(this.hanging(body)).group()
        };
        head.append(self.list(Brackets::Curly, arms, end, |(pattern, _)| pattern.span, arm))
    }

    /// Operators of one precedence break together.
    fn binary(&mut self, expr: &Expr, operator: BinaryOp) -> Doc {
        let mut links = Vec::new();
        let mut first = expr;
        while let ExprKind::Binary(next, left, right) = &*first.kind
            && Precedence::of(*next) == Precedence::of(operator)
        {
            links.push((words::operator(*next), right));
            first = left;
        }
        self.chain(first, links.into_iter().rev())
    }

    /// `a ?? b ?? c`, which groups to the right.
    fn fallbacks(&mut self, first: &Expr, mut rest: &Expr) -> Doc {
        let mut operands = Vec::new();
        while let ExprKind::OrElse(next, later) = &*rest.kind {
            operands.push(next);
            rest = later;
        }
        self.chain(first, operands.into_iter().chain([rest]).map(|operand| ("??", operand)))
    }

    fn chain<'e>(
        &mut self,
        first: &Expr,
        links: impl IntoIterator<Item = (&'static str, &'e Expr)>,
    ) -> Doc {
        let first = self.expr(first);
        let mut rest = Doc::nil();
        for (operator, operand) in links {
            rest = rest.append(self.gap(operand.span.start, Doc::line()));
            rest = rest.append(operator).append(" ").append(self.expr(operand));
        }
        first.append(rest.nest(INDENT)).group()
    }

    fn lets(&mut self, mut expr: &Expr) -> Doc {
        let mut doc = Doc::nil();
        while let ExprKind::Let { name, value, body } = &*expr.kind {
            let head = text(format!("let {} =", name.text)).append(self.hanging(value));
            doc = doc.append(head.append(" in").group());
            doc = doc.append(self.gap(body.span.start, Doc::line()));
            expr = body;
        }
        doc.append(self.expr(expr)).group()
    }

    /// `if … else if … else …`, one case a line.
    fn cases(&mut self, mut expr: &Expr) -> Doc {
        let mut doc = Doc::nil();
        while let ExprKind::If { condition, then, otherwise } = &*expr.kind {
            let head = text("if ").append(self.expr(condition).nest(INDENT)).append(" then");
            doc = doc.append(head.append(self.hanging(then)).group());
            doc = doc.append(self.gap(otherwise.span.start, Doc::line())).append("else");
            if matches!(*otherwise.kind, ExprKind::If { .. }) {
                doc = doc.append(" ");
            }
            expr = otherwise;
        }
        doc.append(self.hanging(expr).group()).group()
    }
}

impl Brackets {
    fn padding(self) -> Doc {
        if self == Self::Curly { Doc::line() } else { Doc::line_() }
    }
}

fn path(path: &Path) -> String {
    match &path.qualifier {
        Some(qualifier) => format!("{}::{}", qualifier.text, path.name.text),
        None => path.name.text.clone(),
    }
}

fn variable(Binder { name, options }: &Binder) -> String {
    format!("{}{}{}", "Some(".repeat(*options), name.text, ")".repeat(*options))
}

fn pattern(written: &Pattern) -> String {
    match &written.kind {
        PatternKind::Literal(literal) => literal.spelling.clone(),
        PatternKind::Path(written) => path(written),
        PatternKind::Applied(name, inner) => format!("{}({})", name.text, pattern(inner)),
    }
}
