//! What gets compiled, and its digest.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use super::CodegenError;
use crate::analysis::{Proved, Verdict};
use crate::ir::{Expr, Kind, Pattern, Range, Spec, Var};
use crate::value::{Domain, Size, Value};
use crate::{eval, print};

/// A spec at one size, with its Λ.
#[derive(Clone, Debug)]
pub struct Program {
    pub spec: Spec,
    pub size: Size,
    pub input: Domain,
    pub output: Domain,
    pub lambda: Expr,
    /// `None` for a `decide` that is run although it is not proved.
    pub proof: Option<Proved>,
    /// The decision, where nodes need no message to reach it.
    pub constant: Option<Value>,
}

impl Program {
    /// `always_admissible` is the constant of a trivial property.
    pub fn new(
        spec: &Spec,
        size: Size,
        lambda: Expr,
        always_admissible: Option<Value>,
    ) -> Result<Self, CodegenError> {
        let follows_decide = spec.decide.is_some() && size.is_resilient();
        Ok(Self {
            input: eval::domain(spec, &spec.input, size)?,
            output: eval::domain(spec, &spec.output, size)?,
            constant: always_admissible.filter(|_| !follows_decide),
            spec: spec.clone(),
            size,
            lambda,
            proof: None,
        })
    }

    /// `None` unless the verdict is trivial or solvable.
    pub fn proved(
        spec: &Spec,
        size: Size,
        verdict: &Verdict,
    ) -> Option<Result<Self, CodegenError>> {
        let (lambda, constant) = match verdict {
            Verdict::Trivial { constant, lambda } => (lambda, Some(constant.clone())),
            Verdict::Solvable { lambda } => (lambda, None),
            _ => return None,
        };
        let program = Self::new(spec, size, lambda.expr().clone(), constant);
        Some(program.map(|program| Self { proof: Some(lambda.clone()), ..program }))
    }

    /// Λ in the language, laid out for a comment or a terminal.
    pub fn lambda_text(&self) -> String {
        let unproved = || print::layout(&self.spec, &self.lambda, 90);
        self.proof.as_ref().map_or_else(unproved, |lambda| lambda.layout(90))
    }

    /// A hash of the size, the types, the rules and Λ. Comments, layout, and the names of the
    /// property, its rules, definitions and variables are not in it.
    ///
    /// Clusters store it, so what is hashed here must never change.
    pub fn digest(&self) -> Result<[u8; 32], CodegenError> {
        let mut hasher = Hasher { program: self, hash: Sha256::new(), variables: HashMap::new() };
        hasher.word(format!("valc spec 1, n {}, t {}", self.size.n(), self.size.t()));
        hasher.domain(&self.input);
        hasher.domain(&self.output);
        let lambda = self.proof.as_ref().map_or(&self.lambda, Proved::digested);
        for expr in self.spec.rules.iter().map(|rule| &rule.body).chain([lambda]) {
            hasher.variables.clear();
            expr.descendants().try_for_each(|part| hasher.operation(part))?;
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
            Domain::Int(int) => match &int.bounds {
                Some((low, high)) => self.word(format!("{low}..={high}")),
                None => self.word("Int"),
            },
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
            _ => self.word(domain.to_string()),
        }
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
            Kind::Decision => "decision".into(),
            Kind::Correct => "correct".into(),
            Kind::Proposals => "proposals".into(),
            Kind::InPool(_) => "in pool".into(),
            Kind::Proposal(_) => "proposal".into(),
            Kind::Vector => "vector".into(),
            Kind::VectorOf(_) => "vector of".into(),
            Kind::Entry { .. } => "entry".into(),
            Kind::Entries(_) => "entries".into(),
            Kind::Some(_) => "some".into(),
            Kind::Record(_) => "record".into(),
            Kind::Field(_, index) => format!("field {index}"),
            Kind::Unary(op, _) => format!("unary {op:?}"),
            Kind::Binary(op, ..) => format!("binary {op:?}"),
            Kind::Compare(_, links) => links.iter().map(|(op, _)| format!("{op:?} ")).collect(),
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
                }
                format!("{quantifier:?} {}", self.variable(var))
            }
            Kind::Count { var, .. } => format!("count {}", self.variable(var)),
            Kind::Collect { var, .. } => format!("collect {}", self.variable(var)),
            Kind::Aggregate(aggregate, _) => format!("aggregate {aggregate:?}"),
            Kind::Kth { .. } => "kth".into(),
        };
        self.word(format!("{name}/{}", expr.children().len()));
        Ok(())
    }
}
