//! Checks calls of built-in functions and of definitions.

use super::checker::{Checker, Outcome, Place, Reported, node};
use super::foreign;
use super::resolve::Usage;
use super::unify::describe;
use crate::diagnostic::{Advice, codes};
use crate::ir::{Aggregate, BinaryOp, Expr, Kind, Span, Type, UnaryOp};
use crate::syntax::ast::{self, Name};
use crate::syntax::builtin;
use crate::syntax::words;

impl<'a> Checker<'a> {
    pub fn call(
        &mut self,
        function: &'a Name,
        arguments: &'a [ast::Expr],
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        match (&*function.text, arguments) {
            ("Some", [inner]) => self.some(inner, span, hint),
            ("abs", [operand]) => self.unary(UnaryOp::Abs, operand, span),
            ("size", [bag]) => {
                let (bag, _) = self.bag(bag, None)?;
                Ok(node(Kind::Aggregate(Aggregate::Size, bag), Type::INT, span))
            }
            ("sum", [bag]) => self.sum(bag, span),
            ("min", [bag]) => self.select(Aggregate::Min, bag, span, hint),
            ("max", [bag]) => self.select(Aggregate::Max, bag, span, hint),
            ("median", [bag]) => self.select(Aggregate::Median, bag, span, hint),
            ("mode", [bag]) => self.select(Aggregate::Mode, bag, span, hint),
            ("min", [a, b]) => self.extreme(BinaryOp::Min, [a, b], span, hint),
            ("max", [a, b]) => self.extreme(BinaryOp::Max, [a, b], span, hint),
            ("kth", [bag, rank]) => {
                let (bag, rank) =
                    (self.ordered_bag(bag, span, hint), self.expect(rank, &Type::INT));
                let (bag, element) = bag?;
                Ok(node(Kind::Kth { bag, rank: rank? }, element, span))
            }
            ("proposal", [process]) => {
                let allowed = self.require_place(function, Place::Rule);
                let process = self.expect(process, &Type::Process)?;
                allowed?;
                Ok(node(Kind::Proposal(process), self.input_type(span)?, span))
            }
            (name, _) => match (self.declarations.definitions.get(name), name, arguments) {
                (Some(own), ..) if is_called(own, arguments) => {
                    self.expand(own, function, Some(arguments), span, hint)
                }
                (_, "floor", [number, digits]) => self.floor(number, digits, span),
                (_, "sqrt", [number]) => Ok(Expr { span, ..self.number(number)?.sqrt() }),
                (_, "clamp", [value, low, high]) => self.clamp([value, low, high], span, hint),
                (_, "ranks", [bag, first, last]) => self.ranks(bag, [first, last], span, hint),
                (_, "union", [first, second]) => self.union([first, second], span, hint),
                (_, "unweighted", [vector]) => self.unweighted(function, vector, span),
                _ => Err(self.bad_call(function, arguments, span)),
            },
        }
    }

    fn union(
        &mut self,
        bags: [&'a ast::Expr; 2],
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let both = self.agree(&bags, hint, |this, at, hint| {
            this.bag(bags[at], hint.map(element_of)).map(|(bag, _)| bag)
        })?;
        Ok(node(Kind::Union(both[0].clone(), both[1].clone()), both[0].ty.clone(), span))
    }

    fn clamp(
        &mut self,
        [value, low, high]: [&'a ast::Expr; 3],
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let inner = Span { start: value.span.start, end: low.span.end };
        let both = self.agree(&[value, high], hint, |this, at, hint| match at {
            0 => this.deeper(1, inner, |it| it.extreme(BinaryOp::Max, [value, low], inner, hint)),
            _ => this.expr(high, hint),
        })?;
        let ty = both[0].ty.clone();
        Ok(node(Kind::Binary(BinaryOp::Min, both[0].clone(), both[1].clone()), ty, span))
    }

    fn ranks(
        &mut self,
        bag: &'a ast::Expr,
        ends: [&'a ast::Expr; 2],
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let bag = self.ordered_bag(bag, span, hint.map(element_of));
        let [first, last] = ends.map(|rank| self.expect(rank, &Type::INT));
        let (bag, element) = bag?;
        Ok(node(Kind::Ranks { bag, first: first?, last: last? }, Type::bag(element), span))
    }

    fn unweighted(&mut self, function: &Name, vector: &'a ast::Expr, span: Span) -> Outcome<Expr> {
        self.require_place(function, Place::Decide)?;
        let vector = self.expect(vector, &Type::Vector)?;
        let kind = if self.is_by_stake { Kind::Unweighted } else { Kind::Entries };
        Ok(node(kind(vector), Type::bag(self.input_type(span)?), span))
    }

    fn some(&mut self, inner: &'a ast::Expr, span: Span, hint: Option<&Type>) -> Outcome<Expr> {
        let hint = match hint {
            Some(Type::Option(inner)) => Some(&**inner),
            _ => None,
        };
        let inner = self.expr(inner, hint)?;
        let ty = Type::option(self.allow(inner.ty.clone(), Usage::Data, inner.span)?);
        self.limit_type(&ty, span)?;
        Ok(node(Kind::Some(inner), ty, span))
    }

    fn sum(&mut self, bag: &'a ast::Expr, span: Span) -> Outcome<Expr> {
        let (bag, element) = self.bag(bag, None)?;
        if !matches!(element, Type::Int(..)) {
            let message = format!("expected a bag of numbers, found {}", describe(&bag.ty));
            let help = "to count elements, use `size(B)` or `count(x in B: condition)`";
            return Err(self.error(&codes::TYPE_MISMATCH, bag.span, message, help));
        }
        Ok(Expr { span, ..bag.aggregate(Aggregate::Sum) })
    }

    /// An aggregate that picks one element.
    fn select(
        &mut self,
        aggregate: Aggregate,
        bag: &'a ast::Expr,
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let (bag, element) = self.ordered_bag(bag, span, hint)?;
        Ok(node(Kind::Aggregate(aggregate, bag), element, span))
    }

    fn ordered_bag(
        &mut self,
        bag: &'a ast::Expr,
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<(Expr, Type)> {
        let (bag, element) = self.bag(bag, hint)?;
        self.require_order(&element, span)?;
        Ok((bag, element))
    }

    fn extreme(
        &mut self,
        operator: BinaryOp,
        operands: [&'a ast::Expr; 2],
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let both = self.agree(&operands, hint, |this, at, hint| this.expr(operands[at], hint))?;
        let ty = self.comparable(both[0].clone())?.ty;
        self.require_order(&ty, span)?;
        Ok(node(Kind::Binary(operator, both[0].clone(), both[1].clone()), ty, span))
    }

    fn bad_call(&mut self, function: &Name, arguments: &'a [ast::Expr], span: Span) -> Reported {
        let name = &*function.text;
        if let Some(known) = builtin::function(name) {
            let plural = if arguments.len() == 1 { "" } else { "s" };
            let message = match name {
                "count" => "`count` needs a variable, a bag and a condition".to_owned(),
                _ => format!("`{name}` does not take {} argument{plural}", arguments.len()),
            };
            let help = format!("write {}", known.quoted_usage());
            return self.error(&codes::ARGUMENTS, span, message, help);
        }
        for argument in arguments {
            self.inspect(argument);
        }
        if self.is_reported(&codes::UNKNOWN_NAME, function.span) {
            return Reported;
        }
        let builtins = builtin::functions().map(|builtin| builtin.name);
        let declared = self.declarations.definitions.keys().copied();
        let near = words::nearest(name, declared.chain(builtins)).map(Advice::did_you_mean);
        let help = foreign::function(name).or(near).unwrap_or_else(|| {
            Advice::from(if self.is_type_name(name) {
                format!("`{name}` is a type; a record is built as `Name {{ field: value }}`")
            } else if self.is_value_name(name) {
                format!("`{name}` is a value and takes no arguments")
            } else {
                format!("define it, as in `def {name}(x: Int) = …`")
            })
        });
        self.unknown(function, "function", help)
    }
}

fn element_of(hint: &Type) -> &Type {
    if let Type::Bag(element) = hint { element } else { hint }
}

/// Whether a call of its name means the spec's own definition, and no built-in function.
fn is_called(own: &ast::Definition, arguments: &[ast::Expr]) -> bool {
    let name = &own.name.text;
    let takes_them = own.parameters.is_some() || arguments.is_empty();
    builtin::find(&builtin::FUNCTIONS, name).is_none()
        && (takes_them || builtin::function(name).is_none())
}
