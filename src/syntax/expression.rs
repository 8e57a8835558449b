//! Builds expressions from the grammar's flat lists of operands and operators.

use std::iter::Peekable;

use pest::iterators::Pairs;

use super::ast::{Binder, Expr, ExprKind, Literal, Path, Pattern, PatternKind, Precedence, Range};
use super::builder::{Builder, Built, Pair, Parts};
use super::grammar::Rule;
use super::slips;
use crate::ir::{BinaryOp, Comparison, Quantifier, Span};
use crate::value::Value;

type Rest<'a> = Peekable<Pairs<'a, Rule>>;

/// What may follow an operand.
#[derive(Clone, Copy)]
enum Follower {
    Binary(BinaryOp),
    Compare(Comparison),
    In,
    OrElse,
    Postfix,
}

impl Follower {
    fn of(pair: &Pair) -> Self {
        match pair.as_rule() {
            Rule::iff => Self::Binary(BinaryOp::Iff),
            Rule::implies => Self::Binary(BinaryOp::Implies),
            Rule::or => Self::Binary(BinaryOp::Or),
            Rule::and => Self::Binary(BinaryOp::And),
            Rule::add => Self::Binary(BinaryOp::Add),
            Rule::subtract => Self::Binary(BinaryOp::Subtract),
            Rule::multiply => Self::Binary(BinaryOp::Multiply),
            Rule::divide => Self::Binary(BinaryOp::Divide),
            Rule::remainder => Self::Binary(BinaryOp::Remainder),
            Rule::equal => Self::Compare(Comparison::Equal),
            Rule::not_equal => Self::Compare(Comparison::NotEqual),
            Rule::less => Self::Compare(Comparison::Less),
            Rule::less_or_equal => Self::Compare(Comparison::LessOrEqual),
            Rule::greater => Self::Compare(Comparison::Greater),
            Rule::greater_or_equal => Self::Compare(Comparison::GreaterOrEqual),
            Rule::kw_in | Rule::not_in => Self::In,
            Rule::or_else => Self::OrElse,
            _ => Self::Postfix,
        }
    }

    fn precedence(self) -> Precedence {
        match self {
            Self::Binary(operator) => Precedence::of(operator),
            Self::Compare(_) | Self::In => Precedence::Comparison,
            Self::OrElse => Precedence::OrElse,
            Self::Postfix => Precedence::Postfix,
        }
    }
}

impl Builder {
    pub fn expression(&mut self, pair: Pair) -> Built<Expr> {
        self.climb(&mut pair.into_inner().peekable(), Precedence::Binder)
    }

    /// Takes from `rest` an operand, and the operators after it that bind at least as tightly as
    /// `loosest`.
    fn climb(&mut self, rest: &mut Rest, loosest: Precedence) -> Built<Expr> {
        let first = rest.next().expect("the grammar puts an operand after each operator");
        let outer = std::mem::take(&mut self.deepest);
        let built = self.nested(self.span(&first), |this| {
            let mut left = this.operand(first, rest)?;
            while let Some(pair) = rest.next_if(|next| Follower::of(next).precedence() >= loosest) {
                // All that is built so far moves one level down.
                this.reach(this.deepest + 1, this.span(&pair))?;
                left = this.follow(left, pair, rest)?;
            }
            Ok(left)
        });
        self.deepest = self.deepest.max(outer);
        built
    }

    fn follow(&mut self, left: Expr, pair: Pair, rest: &mut Rest) -> Built<Expr> {
        let (start, at) = (left.span.start, self.span(&pair));
        self.check_spelling(&pair);
        let (end, kind) = match Follower::of(&pair) {
            Follower::Binary(operator) => {
                let right = self.climb(rest, Precedence::of_operands(operator).1)?;
                (right.span.end, ExprKind::Binary(operator, left, right))
            }
            Follower::OrElse => {
                let right = self.climb(rest, Precedence::OrElse)?;
                (right.span.end, ExprKind::OrElse(left, right))
            }
            Follower::In => {
                if pair.as_rule() == Rule::not_in {
                    self.errors.push(slips::not_in(at));
                }
                let bag = self.climb(rest, Precedence::OrElse)?;
                (bag.span.end, ExprKind::In(left, bag))
            }
            Follower::Compare(first) => {
                let mut links = vec![(first, self.climb(rest, Precedence::OrElse)?)];
                while let Some(Follower::Compare(next)) = rest.peek().map(Follower::of) {
                    rest.next().inspect(|pair| self.check_spelling(pair));
                    links.push((next, self.climb(rest, Precedence::OrElse)?));
                }
                (links[links.len() - 1].1.span.end, ExprKind::Compare(left, links))
            }
            Follower::Postfix if pair.as_rule() == Rule::access => {
                (at.end, ExprKind::Field(left, self.name(&Parts::of(pair).required())?))
            }
            Follower::Postfix => {
                (at.end, ExprKind::Index(left, self.expression(Parts::of(pair).required())?))
            }
        };
        Ok(Expr::new(kind, Span { start, end }))
    }

    /// A primary, or a prefix with all that it governs.
    fn operand(&mut self, pair: Pair, rest: &mut Rest) -> Built<Expr> {
        let (rule, start) = (pair.as_rule(), self.span(&pair).start);
        let reach = match rule {
            Rule::kw_not => Precedence::Not,
            Rule::negate => Precedence::Negate,
            Rule::quantifier | Rule::let_head | Rule::if_head => Precedence::Binder,
            _ => return self.primary(pair),
        };
        self.check_spelling(&pair);
        let body = self.climb(rest, reach)?;
        let span = Span { start, end: body.span.end };
        let mut parts = Parts::of(pair);
        let kind = match rule {
            Rule::kw_not => ExprKind::Not(body),
            Rule::negate => ExprKind::Negate(body),
            Rule::let_head => ExprKind::Let {
                name: self.name(&parts.required())?,
                value: self.expression(parts.required())?,
                body,
            },
            Rule::if_head => ExprKind::If {
                condition: self.expression(parts.required())?,
                then: self.expression(parts.required())?,
                otherwise: body,
            },
            _ => ExprKind::Quantify {
                quantifier: match parts.required().as_rule() {
                    Rule::kw_forall => Quantifier::Forall,
                    _ => Quantifier::Exists,
                },
                binder: self.binder(parts.required())?,
                range: self.range(parts.required())?,
                body,
            },
        };
        Ok(Expr::new(kind, span))
    }

    fn binder(&self, mut pair: Pair) -> Built<Binder> {
        let mut options = 0;
        while let Some(inner) = Parts::of(pair.clone()).last() {
            (pair, options) = (inner, options + 1);
        }
        Ok(Binder { name: self.name(&pair)?, options })
    }

    fn range(&mut self, pair: Pair) -> Built<Range> {
        let mut parts = Parts::of(pair.clone());
        match (parts.optional(Rule::expression), parts.next()) {
            (Some(bag), None) => Ok(Range::Expr(self.expression(bag)?)),
            _ => Ok(Range::Type(self.ty(pair)?)),
        }
    }

    fn primary(&mut self, pair: Pair) -> Built<Expr> {
        let mut span = self.span(&pair);
        let mut parts = Parts::of(pair.clone());
        let kind = match pair.as_rule() {
            Rule::path => {
                let path = self.path(parts)?;
                span.end = path.name.span.end;
                ExprKind::Path(path)
            }
            Rule::parenthesized => ExprKind::Parenthesized(self.expression(parts.required())?),
            Rule::call => ExprKind::Call {
                function: self.name(&parts.required())?,
                arguments: parts.map(|part| self.expression(part)).collect::<Built<_>>()?,
            },
            Rule::vector => ExprKind::Vector(
                parts.skip(1).map(|part| self.expression(part)).collect::<Built<_>>()?,
            ),
            Rule::construction => {
                let name = self.name(&parts.required())?;
                let fields = parts.map(Parts::of).map(|mut field| {
                    Ok((self.name(&field.required())?, self.expression(field.required())?))
                });
                ExprKind::Record { name, fields: fields.collect::<Built<_>>()? }
            }
            Rule::count => {
                // The word `count`.
                parts.required();
                ExprKind::Count {
                    binder: self.binder(parts.required())?,
                    bag: self.expression(parts.required())?,
                    test: self.expression(parts.required())?,
                }
            }
            Rule::collect => ExprKind::Collect {
                element: self.expression(parts.required())?,
                binder: self.binder(parts.required())?,
                bag: self.expression(parts.required())?,
                filter: parts.next().map(|part| self.expression(part)).transpose()?,
            },
            Rule::matching => {
                let scrutinee = self.expression(parts.required())?;
                let arms = parts.map(Parts::of).map(|mut arm| {
                    Ok((self.pattern(arm.required())?, self.expression(arm.required())?))
                });
                ExprKind::Match { scrutinee, arms: arms.collect::<Built<_>>()? }
            }
            _ => ExprKind::Literal(self.literal(&pair)?),
        };
        Ok(Expr::new(kind, span))
    }

    fn path(&self, mut parts: Parts) -> Built<Path> {
        let first = self.name(&parts.required())?;
        Ok(match parts.next() {
            Some(second) => Path { qualifier: Some(first), name: self.name(&second)? },
            None => Path { qualifier: None, name: first },
        })
    }

    fn pattern(&mut self, pair: Pair) -> Built<Pattern> {
        let mut span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let first = parts.required();
        let kind = match first.as_rule() {
            Rule::path => {
                let path = self.path(Parts::of(first))?;
                span.end = path.name.span.end;
                PatternKind::Path(path)
            }
            Rule::name => {
                let inner = self.nested(span, |this| this.pattern(parts.required()))?;
                PatternKind::Applied(self.name(&first)?, Box::new(inner))
            }
            Rule::negate => {
                let Literal { mut value, digits, spelling } = self.literal(&parts.required())?;
                if let Value::Int(number) = &mut value {
                    *number = -&*number;
                }
                PatternKind::Literal(Literal { value, digits, spelling: format!("-{spelling}") })
            }
            _ => PatternKind::Literal(self.literal(&first)?),
        };
        Ok(Pattern { kind, span })
    }
}
