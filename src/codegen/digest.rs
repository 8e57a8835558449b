//! The hash by which nodes know that they run the same spec.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use super::{CodegenError, Program};
use crate::analysis::Proved;
use crate::ir::{
    Aggregate, BinaryOp, Comparison, Expr, Kind, Pattern, Quantifier, Range, Side, UnaryOp, Var,
};
use crate::value::{Domain, Value};
use crate::{eval, print};

impl Program {
    /// A hash of the size, the setting, the types, the rules and Λ. Comments, layout, and the names of the
    /// property, its rules, definitions and variables are not in it.
    ///
    /// Clusters store it, so what is hashed here must never change.
    pub fn digest(&self) -> Result<[u8; 32], CodegenError> {
        let mut hasher = Hasher { program: self, hash: Sha256::new(), variables: HashMap::new() };
        hasher.word(match self.any_size {
            Some(_) => "valc spec 1, any size".into(),
            None => format!("valc spec 1, n {}, t {}", self.size.n(), self.size.t()),
        });
        if self.spec.is_by_stake {
            hasher.word("faults by stake");
        }
        if self.spec.is_synchronous() {
            hasher.word("model synchronous");
        }
        if let Some(quorum) = &self.spec.quorum {
            hasher.word("quorum");
            hasher.expression(quorum)?;
        }
        hasher.domain(&self.input);
        hasher.domain(&self.output);
        for side in Side::BOTH {
            if let (_, Some(condition)) = self.spec.side(side) {
                hasher.word(format!("{} where", side.name()));
                hasher.expression(&condition.of(Expr::int(0)))?;
            }
        }
        let lambda = self.proof.as_ref().map_or(&self.lambda, Proved::digested);
        for expr in self.spec.rules.iter().map(|rule| &rule.body).chain([lambda]) {
            hasher.expression(expr)?;
        }
        Ok(hasher.hash.finalize().into())
    }
}

struct Hasher<'a> {
    program: &'a Program,
    hash: Sha256,
    /// Each variable's place in the order of first appearance.
    variables: HashMap<u32, usize>,
}

impl Hasher<'_> {
    fn word(&mut self, word: impl AsRef<[u8]>) {
        self.hash.update((word.as_ref().len() as u64).to_be_bytes());
        self.hash.update(word);
    }

    fn domain(&mut self, domain: &Domain) {
        match domain {
            Domain::Int(int) => {
                if int.digits > 0 {
                    self.word(format!("Decimal {}", int.digits));
                }
                let range = |(low, high): &(_, _)| format!("{low}..={high}");
                self.word(int.bounds.as_ref().map_or("Int".into(), range));
            }
            Domain::Map(keys, of) => {
                self.word("keyed by");
                self.domain(keys);
                self.domain(of);
            }
            Domain::Enum(declared) => self.word(format!("enum {}", declared.variants.join(" "))),
            Domain::Record(declared) => {
                self.word(format!("record {}", declared.fields.len()));
                for (name, field) in &declared.fields {
                    self.word(name);
                    self.domain(field);
                }
            }
            Domain::Option(inner) => {
                self.word("Option");
                self.domain(inner);
            }
            Domain::Extern(name) => self.word(format!("extern {name}")),
            Domain::Bool => self.word("Bool"),
            Domain::Text => self.word("Text"),
            Domain::Bytes => self.word("Bytes"),
            Domain::Process(_) => self.word("Process"),
            Domain::Vector(..) => self.word("Vector"),
        }
    }

    fn expression(&mut self, expr: &Expr) -> Result<(), CodegenError> {
        self.variables.clear();
        expr.descendants().try_for_each(|part| self.operation(part))
    }

    fn variable(&mut self, var: &Var) -> usize {
        let next = self.variables.len();
        *self.variables.entry(var.id).or_insert(next)
    }

    fn literal(&self, value: &Value) -> String {
        // The encoding does not depend on the type that is asked for it.
        hex::encode(self.program.input.encode(value))
    }

    /// One node of the tree, without its operands.
    fn operation(&mut self, expr: &Expr) -> Result<(), CodegenError> {
        let name = match &*expr.kind {
            Kind::Literal(value) => format!("literal {}", self.literal(value)),
            Kind::Var(var) => format!("var {}", self.variable(var)),
            Kind::N => "n".into(),
            Kind::T => "t".into(),
            Kind::Processes => "processes".into(),
            Kind::Previous => "previous".into(),
            Kind::Key => "key".into(),
            Kind::Now => "now".into(),
            Kind::Rescale(number) => format!("rescale {} {}", number.ty.digits(), expr.ty.digits()),
            Kind::Decision => "decision".into(),
            Kind::Correct => "correct".into(),
            Kind::Proposals => "proposals".into(),
            Kind::InPool(_) => "in pool".into(),
            Kind::Proposal(_) => "proposal".into(),
            Kind::Vector => "vector".into(),
            Kind::VectorOf(_) => "vector of".into(),
            Kind::Entry { .. } => "entry".into(),
            Kind::Entries(_) => "entries".into(),
            Kind::Unweighted(_) => "unweighted".into(),
            Kind::Contents(_) => "contents".into(),
            Kind::Union(..) => "union".into(),
            Kind::Ranks { .. } => "ranks".into(),
            Kind::Some(_) => "some".into(),
            Kind::Record(_) => "record".into(),
            Kind::Field(_, index) => format!("field {index}"),
            Kind::Unary(op, _) => format!("unary {}", unary_tag(*op)),
            Kind::Binary(op, ..) => format!("binary {}", binary_tag(*op)),
            Kind::Compare(_, links) => {
                links.iter().map(|(op, _)| format!("{} ", comparison_tag(*op))).collect()
            }
            Kind::In { .. } => "in".into(),
            Kind::Let { var, .. } => format!("let {}", self.variable(var)),
            Kind::If { .. } => "if".into(),
            Kind::Match { arms, .. } => arms
                .iter()
                .map(|arm| match &arm.pattern {
                    Pattern::Wildcard => "case _ ".into(),
                    Pattern::Literal(value) => format!("case {} ", self.literal(value)),
                    Pattern::Some(None) => "case some ".into(),
                    Pattern::Some(Some(var)) => format!("case some {} ", self.variable(var)),
                })
                .collect(),
            Kind::Quantify { quantifier, var, range, .. } => {
                if let Range::Type(ty) = range {
                    self.domain(&eval::domain(&self.program.spec, ty, self.program.size)?);
                    if self.program.any_size.is_some() && ty.depends_on_size() {
                        self.word(print::ty(ty));
                    }
                }
                format!("{} {}", quantifier_tag(*quantifier), self.variable(var))
            }
            Kind::Count { var, .. } => format!("count {}", self.variable(var)),
            Kind::Collect { var, .. } => format!("collect {}", self.variable(var)),
            Kind::Aggregate(aggregate, _) => format!("aggregate {}", aggregate_tag(*aggregate)),
            Kind::Kth { .. } => "kth".into(),
        };
        self.word(format!("{name}/{}", expr.children().len()));
        Ok(())
    }
}

fn unary_tag(it: UnaryOp) -> &'static str {
    match it {
        UnaryOp::Not => "Not",
        UnaryOp::Negate => "Negate",
        UnaryOp::Abs => "Abs",
        UnaryOp::Sqrt => "Sqrt",
    }
}

fn binary_tag(it: BinaryOp) -> &'static str {
    match it {
        BinaryOp::And => "And",
        BinaryOp::Or => "Or",
        BinaryOp::Implies => "Implies",
        BinaryOp::Iff => "Iff",
        BinaryOp::Add => "Add",
        BinaryOp::Subtract => "Subtract",
        BinaryOp::Multiply => "Multiply",
        BinaryOp::Divide => "Divide",
        BinaryOp::Remainder => "Remainder",
        BinaryOp::Min => "Min",
        BinaryOp::Max => "Max",
    }
}

fn comparison_tag(it: Comparison) -> &'static str {
    match it {
        Comparison::Equal => "Equal",
        Comparison::NotEqual => "NotEqual",
        Comparison::Less => "Less",
        Comparison::LessOrEqual => "LessOrEqual",
        Comparison::Greater => "Greater",
        Comparison::GreaterOrEqual => "GreaterOrEqual",
    }
}

fn quantifier_tag(it: Quantifier) -> &'static str {
    match it {
        Quantifier::Forall => "Forall",
        Quantifier::Exists => "Exists",
    }
}

fn aggregate_tag(it: Aggregate) -> &'static str {
    match it {
        Aggregate::Size => "Size",
        Aggregate::Sum => "Sum",
        Aggregate::Min => "Min",
        Aggregate::Max => "Max",
        Aggregate::Median => "Median",
        Aggregate::Mode => "Mode",
    }
}
