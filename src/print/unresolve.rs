//! Turns a typed expression back into the tree of its text, choosing the names.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use num_traits::Signed;

use super::abbreviate::{Abbreviations, Use};
use crate::ir::{self, Aggregate, BinaryOp, Given, Kind, Span, Type, UnaryOp, Var};
use crate::syntax::ast::{
    self, Binder, Expr, ExprKind, Literal, Name, Path, PatternKind, TypeKind,
};
use crate::syntax::builtin::is_builtin_name;
use crate::syntax::words;
use crate::value::Value;

pub struct Unresolver<'a> {
    /// How often the spec declares each name.
    declared: HashMap<&'a str, usize>,
    /// The type of a vector's entries.
    input: Option<&'a Type>,
    /// The variables in scope, from the outermost, with the names that they were given.
    bound: Vec<(u32, String)>,
    /// Those names, and the names of free variables.
    taken: HashSet<String>,
    /// The names of the free variables that have been met.
    free: HashSet<String>,
    pub abbreviations: Rc<Abbreviations>,
}

fn name(text: impl Into<String>) -> Name {
    Name { text: text.into(), span: Span::default() }
}

fn plain(text: impl Into<String>) -> Path {
    Path { qualifier: None, name: name(text) }
}

fn written(kind: ExprKind) -> Expr {
    Expr::new(kind, Span::default())
}

fn word(text: impl Into<String>) -> ExprKind {
    ExprKind::Path(plain(text))
}

fn call(function: &str, arguments: Vec<Expr>) -> ExprKind {
    ExprKind::Call { function: name(function), arguments }
}

fn field_name(record: &Type, index: usize) -> Name {
    match record {
        Type::Record(record) => record.fields.get(index).map(|(field, _)| name(field)),
        _ => None,
    }
    .unwrap_or_else(|| name(index.to_string()))
}

impl<'a> Unresolver<'a> {
    pub fn new(names: &'a [String], input: Option<&'a Type>) -> Self {
        let mut declared = HashMap::new();
        for name in names {
            *declared.entry(name.as_str()).or_default() += 1;
        }
        Self {
            declared,
            input,
            bound: Vec::new(),
            taken: HashSet::new(),
            free: HashSet::new(),
            abbreviations: Rc::default(),
        }
    }

    /// A free variable keeps its name, and no bound one is given it.
    pub fn root(&mut self, expr: &ir::Expr) -> Expr {
        let written = self.expr(expr);
        if self.free.is_empty() {
            return written;
        }
        self.taken = std::mem::take(&mut self.free);
        self.expr(expr)
    }

    pub fn ty(&mut self, ty: &Type) -> ast::Type {
        let named = |text: &str| TypeKind::Named(name(text));
        let kind = match ty {
            Type::Bool => named("Bool"),
            Type::Int(bounds, digits @ 1..) => {
                let is_default =
                    bounds.as_ref().is_some_and(|it| it.name.as_deref() == Some("i128"));
                let scaled = (!is_default).then(|| self.ty(&Type::Int(bounds.clone(), 0)));
                TypeKind::Decimal(self.expr(&ir::Expr::int(*digits)), scaled)
            }
            Type::Int(None, _) => named("Int"),
            Type::Int(Some(bounds), _) => match &bounds.name {
                Some(builtin) => named(builtin),
                None => TypeKind::Range(self.expr(&bounds.low), self.expr(&bounds.high)),
            },
            Type::Text => named("Text"),
            Type::Bytes => named("Bytes"),
            Type::Process => named("Process"),
            Type::Vector => named("Vector"),
            Type::Extern(declared) => named(declared),
            Type::Enum(declared) => named(&declared.name),
            Type::Record(declared) => named(&declared.name),
            Type::Option(inner) => TypeKind::Applied(name("Option"), self.ty(inner)),
            Type::Bag(element) => TypeKind::Applied(name("Bag"), self.ty(element)),
        };
        ast::Type { kind: Box::new(kind), span: Span::default() }
    }

    fn expr(&mut self, expr: &ir::Expr) -> Expr {
        if let Some(Use { name, arguments }) = self.abbreviations.clone().of(expr) {
            return written(match arguments {
                Some(arguments) => call(name, arguments.iter().map(|it| self.expr(it)).collect()),
                None => word(name),
            });
        }
        if let Some(short) = self.short_form(expr) {
            return written(short);
        }
        written(match &*expr.kind {
            Kind::Literal(value) => self.value(value, &expr.ty),
            Kind::Var(var) => {
                let binder = self.bound.iter().rev().find(|(id, _)| *id == var.id);
                if binder.is_none() {
                    self.free.insert(var.name.to_string());
                }
                word(binder.map_or(&*var.name, |(_, given)| given))
            }
            Kind::N => word("n"),
            Kind::T => word("t"),
            Kind::Processes => word("processes"),
            Kind::Previous => word("previous"),
            Kind::Key => word("key"),
            Kind::Now => word("now"),
            Kind::Rescale(number) => {
                call("floor", vec![self.expr(number), self.expr(&ir::Expr::int(expr.ty.digits()))])
            }
            Kind::Decision => word("decision"),
            Kind::Correct => word("correct"),
            Kind::Proposals => word("proposals"),
            Kind::Vector => word("vector"),
            Kind::Entries(vector) => return self.expr(vector),
            Kind::Unweighted(_) => call("unweighted", self.operands(expr)),
            Kind::Union(..) => call("union", self.operands(expr)),
            Kind::Ranks { .. } => call("ranks", self.operands(expr)),
            Kind::Contents(_) => {
                let var = Var::fresh("x");
                let element = var.of_type(expr.inner_type());
                return self.expr(&expr.clone().collect(var, None, element));
            }
            Kind::InPool(element) => ExprKind::In(self.expr(element), written(word("pool"))),
            Kind::In { element, bag } => ExprKind::In(self.expr(element), self.expr(bag)),
            Kind::VectorOf(_) => ExprKind::Vector(self.operands(expr)),
            Kind::Entry { vector, process } => {
                ExprKind::Index(self.expr(vector), self.expr(process))
            }
            Kind::Record(_) => {
                let values = self.operands(expr);
                self.record(&expr.ty, values)
            }
            Kind::Field(record, index) => {
                ExprKind::Field(self.expr(record), field_name(&record.ty, *index))
            }
            Kind::Unary(UnaryOp::Not, operand) => ExprKind::Not(self.expr(operand)),
            Kind::Unary(UnaryOp::Negate, operand) => ExprKind::Negate(self.expr(operand)),
            Kind::Unary(UnaryOp::Abs, _) => call("abs", self.operands(expr)),
            Kind::Unary(UnaryOp::Sqrt, _) => call("sqrt", self.operands(expr)),
            Kind::Proposal(_) => call("proposal", self.operands(expr)),
            Kind::Some(_) => call("Some", self.operands(expr)),
            Kind::Kth { .. } => call("kth", self.operands(expr)),
            Kind::Aggregate(aggregate, _) => call(aggregate_name(*aggregate), self.operands(expr)),
            Kind::Binary(operator @ (BinaryOp::Min | BinaryOp::Max), ..) => {
                call(words::operator(*operator), self.operands(expr))
            }
            Kind::Binary(operator, left, right) => {
                ExprKind::Binary(*operator, self.expr(left), self.expr(right))
            }
            Kind::Compare(first, links) => ExprKind::Compare(
                self.expr(first),
                links.iter().map(|(link, next)| (*link, self.expr(next))).collect(),
            ),
            Kind::If { condition, then, otherwise } => ExprKind::If {
                condition: self.expr(condition),
                then: self.expr(then),
                otherwise: self.expr(otherwise),
            },
            Kind::Match { scrutinee, arms } => ExprKind::Match {
                scrutinee: self.expr(scrutinee),
                arms: arms.iter().map(|arm| self.arm(arm, &scrutinee.ty)).collect(),
            },
            Kind::Let { var, value, body } => {
                let value = self.expr(value);
                let (name, body) = self.bind(var, |this| this.expr(body));
                ExprKind::Let { name, value, body }
            }
            Kind::Quantify { quantifier, var, range, body } => {
                let (range, options) = match range {
                    ir::Range::Bag(bag) => {
                        let (bag, options) = self.looped(bag);
                        (ast::Range::Expr(bag), options)
                    }
                    ir::Range::Type(ty) => (ast::Range::Type(self.ty(ty)), 0),
                };
                let (name, body) = self.bind(var, |this| this.expr(body));
                let binder = Binder { name, options };
                ExprKind::Quantify { quantifier: *quantifier, binder, range, body }
            }
            Kind::Count { var, bag, test } => {
                let (name, test) = self.bind(var, |this| this.expr(test));
                let (bag, options) = self.looped(bag);
                ExprKind::Count { binder: Binder { name, options }, bag, test }
            }
            Kind::Collect { var, bag, filter, element } => {
                let (name, (element, filter)) = self.bind(var, |this| {
                    (this.expr(element), filter.as_ref().map(|filter| this.expr(filter)))
                });
                let (bag, options) = self.looped(bag);
                ExprKind::Collect { element, binder: Binder { name, options }, bag, filter }
            }
        })
    }

    /// `a ?? b` or `clamp(x, low, high)`, where the tree is what that would be checked to.
    fn short_form(&mut self, expr: &ir::Expr) -> Option<ExprKind> {
        if let Some([option, otherwise]) = expr.as_or_else() {
            return Some(ExprKind::OrElse(self.expr(option), self.expr(otherwise)));
        }
        let operands = expr.as_clamp().filter(|_| !self.declared.contains_key("clamp"))?;
        let is_named = self.abbreviations.of(expr.children()[0]).is_some();
        (!is_named).then(|| call("clamp", operands.map(|operand| self.expr(operand)).into()))
    }

    /// The bag of a loop, and how many `Some`s stand around its variable.
    fn looped(&mut self, mut bag: &ir::Expr) -> (Expr, usize) {
        let mut options = 0;
        while let Kind::Contents(outer) = &*bag.kind {
            (bag, options) = (outer, options + 1);
        }
        (self.expr(bag), options)
    }

    fn operands(&mut self, expr: &ir::Expr) -> Vec<Expr> {
        expr.children().into_iter().map(|operand| self.expr(operand)).collect()
    }

    /// Gives `var` a name that hides nothing, for the length of `body`.
    fn bind<T>(&mut self, var: &Var, body: impl FnOnce(&mut Self) -> T) -> (Name, T) {
        let is_name = var.name.starts_with(|first: char| first.is_alphabetic())
            && var.name.chars().all(|character| character.is_alphanumeric() || character == '_');
        // `P` with any number after it is a process.
        let is_process = var.name.trim_end_matches(|it: char| it.is_ascii_digit()) == "P";
        let stem = if is_name && !is_process { &var.name } else { "x" };
        let mut given = stem.to_owned();
        let mut number = 1;
        while self.taken.contains(&given)
            || self.declared.contains_key(&*given)
            || is_builtin_name(&given)
            || Given::named(&given).is_some()
            || words::is_keyword(&given)
        {
            number += 1;
            given = format!("{stem}{number}");
        }
        self.taken.insert(given.clone());
        self.bound.push((var.id, given.clone()));
        let body = body(self);
        self.bound.pop();
        self.taken.remove(&given);
        (name(given), body)
    }

    fn arm(&mut self, arm: &ir::Arm, scrutinee: &Type) -> (ast::Pattern, Expr) {
        let pattern = |kind| ast::Pattern { kind, span: Span::default() };
        let some = |inner: &str| {
            PatternKind::Applied(name("Some"), Box::new(pattern(PatternKind::Path(plain(inner)))))
        };
        let kind = match &arm.pattern {
            ir::Pattern::Some(Some(var)) => {
                let (name, body) = self.bind(var, |this| this.expr(&arm.body));
                return (pattern(some(&name.text)), body);
            }
            ir::Pattern::Some(None) => some("_"),
            ir::Pattern::Wildcard => PatternKind::Path(plain("_")),
            ir::Pattern::Literal(value) => match self.value(value, scrutinee) {
                ExprKind::Path(path) => PatternKind::Path(path),
                _ => PatternKind::Literal(spell(value, scrutinee)),
            },
        };
        (pattern(kind), self.expr(&arm.body))
    }

    fn value(&self, value: &Value, ty: &Type) -> ExprKind {
        let option = |inner: Option<&Value>, ty| match inner {
            Some(inner) => call("Some", vec![written(self.value(inner, ty))]),
            None => word("None"),
        };
        match (value, ty) {
            (Value::Int(number), _) if number.is_negative() => {
                ExprKind::Negate(written(ExprKind::Literal(spell(&Value::Int(-number), ty))))
            }
            (Value::Process(index), _) => word(format!("P{}", index + 1)),
            (Value::Option(None), _) => word("None"),
            (Value::Option(inner), Type::Option(of)) => option(inner.as_deref(), of),
            (Value::Variant(index), Type::Enum(declared)) if *index < declared.variants.len() => {
                let variant = &declared.variants[*index];
                let is_shared = self.declared.get(&**variant).is_some_and(|&count| count > 1)
                    || is_builtin_name(variant)
                    || self.taken.contains(variant);
                let qualifier = is_shared.then(|| name(&declared.name));
                ExprKind::Path(Path { qualifier, name: name(variant) })
            }
            (Value::Record(values), Type::Record(declared)) => {
                let fields = values.iter().zip(&declared.fields);
                self.record(ty, fields.map(|(it, (_, of))| written(self.value(it, of))).collect())
            }
            (Value::Vector(slots), _) => {
                let entry = self.input.unwrap_or(ty);
                ExprKind::Vector(
                    slots.iter().map(|it| written(option(it.as_ref(), entry))).collect(),
                )
            }
            _ => ExprKind::Literal(spell(value, ty)),
        }
    }

    fn record(&self, ty: &Type, values: Vec<Expr>) -> ExprKind {
        let fields = values.into_iter().enumerate().map(|(at, value)| (field_name(ty, at), value));
        ExprKind::Record { name: name(super::ty(ty)), fields: fields.collect() }
    }
}

fn spell(value: &Value, ty: &Type) -> Literal {
    let digits = ty.digits();
    let spelling = match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Int(number) => {
            let short = crate::value::decimal(number, digits);
            let written = short.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            let point = if digits > 0 && written == 0 { "." } else { "" };
            format!("{short}{point}{}", "0".repeat(digits as usize - written))
        }
        Value::Text(text) => crate::value::quote(text),
        Value::Bytes(bytes) => format!("hex\"{}\"", hex::encode(bytes)),
        // Only a value that does not fit its type gets here, and it must not read as a right one.
        other => format!("‹{other:?}›"),
    };
    Literal { value: value.clone(), digits, spelling }
}

fn aggregate_name(aggregate: Aggregate) -> &'static str {
    match aggregate {
        Aggregate::Size => "size",
        Aggregate::Sum => "sum",
        Aggregate::Min => "min",
        Aggregate::Max => "max",
        Aggregate::Median => "median",
        Aggregate::Mode => "mode",
    }
}
