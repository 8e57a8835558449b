//! The state of the type checker, and how it reports.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Mention;
use super::declarations::Declarations;
use crate::diagnostic::{Advice, Code, Diagnostic, codes};
use crate::ir::{self, Expr, Kind, Span, Type, Var};
use crate::syntax::ast::{self, File, Name};
use crate::syntax::limits::{self, MAX_DEPTH, MAX_ERRORS, MAX_NODES};

/// An error that is already among the diagnostics. Whatever depends on it fails in silence.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Outcome<T> = Result<T, Reported>;

/// Where an expression ends up, once definitions are expanded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Rule,
    Assumption,
    Decide,
    /// After `where`.
    Condition,
    /// An end of a range.
    Bound,
    Quorum,
    /// Nowhere, so whatever some place allows is allowed.
    Unused,
}

#[derive(Clone)]
pub enum Local<'a> {
    Variable(Var, Type),
    /// Bound to `None`, `Some(None)` or the like, which takes its type anew at each use.
    Nothing(&'a ast::Expr),
    Failed,
}

/// How much an expression tells of its own type, from the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Only that it lies inside this many options: 1 for `None`, 2 for `Some(None)`.
    Options(usize),
    Complete,
}

/// What the expression at hand may refer to.
pub struct Scope<'a> {
    pub place: Place,
    /// Inside a `const` or a bound.
    pub constant: bool,
    pub locals: Vec<(&'a Name, Local<'a>)>,
    /// The use, in an item's own text, of the definition that is being expanded.
    pub entry: Option<&'a Name>,
}

impl Scope<'_> {
    pub fn new(place: Place) -> Self {
        Self {
            place,
            constant: matches!(place, Place::Bound | Place::Quorum | Place::Condition),
            locals: Vec::new(),
            entry: None,
        }
    }
}

pub struct Checker<'a> {
    pub file: &'a File,
    pub declarations: &'a Declarations<'a>,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` while the input type itself is being worked out.
    pub input: Option<Outcome<Type>>,
    pub output: Outcome<Type>,
    /// `None` in a spec without `keyed by`.
    pub key: Option<Outcome<Type>>,
    pub is_by_stake: bool,
    pub scope: Scope<'a>,
    /// The declared types that have been looked at. `None` is one in progress.
    pub types: HashMap<&'a str, Option<Outcome<Type>>>,
    /// The definitions that are being expanded, from the outermost.
    pub expanding: Vec<&'a str>,
    pub expanded: HashSet<&'a str>,
    pub definitions: Vec<ir::Definition>,
    pub recursive: HashSet<&'a str>,
    pub evidence: HashMap<&'a str, Evidence>,
    /// By the span of each name that was resolved.
    pub mentions: HashMap<Span, Mention>,
    pub depth: usize,
    pub nodes: usize,
    /// A definition is checked at each use, and its errors are given once.
    reported: HashSet<(&'static str, Span)>,
    errors: usize,
    over_limit: bool,
    variables: u32,
}

impl<'a> Checker<'a> {
    pub fn new(
        file: &'a File,
        declarations: &'a Declarations<'a>,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        Self {
            file,
            declarations,
            errors: diagnostics.len(),
            diagnostics,
            input: None,
            output: Err(Reported),
            key: None,
            is_by_stake: false,
            scope: Scope::new(Place::Unused),
            types: HashMap::new(),
            expanding: Vec::new(),
            expanded: HashSet::new(),
            definitions: Vec::new(),
            recursive: HashSet::new(),
            evidence: HashMap::new(),
            mentions: HashMap::new(),
            depth: 0,
            nodes: 0,
            reported: HashSet::new(),
            over_limit: false,
            variables: 0,
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        if !self.has_stopped() && self.reported.insert((diagnostic.code.name, diagnostic.span())) {
            self.errors += usize::from(diagnostic.is_error());
            self.over_limit |= diagnostic.code == &codes::LIMIT;
            self.diagnostics.push(diagnostic);
        }
        Reported
    }

    pub fn error(
        &mut self,
        code: &'static Code,
        span: Span,
        message: impl Into<String>,
        advice: impl Into<Advice>,
    ) -> Reported {
        self.report(Diagnostic::new(code, span, message, advice))
    }

    /// Reports something that is wrong only where it ends up, and shows how it got there.
    pub fn report_here(&mut self, diagnostic: Diagnostic) -> Reported {
        self.report(match self.scope.entry {
            Some(entry) => diagnostic.with_label(entry.span, "reached from here"),
            None => diagnostic,
        })
    }

    pub fn has_stopped(&self) -> bool {
        self.over_limit || self.errors >= MAX_ERRORS
    }

    /// Whether an error at this very place is known, so that it need not be worded again.
    pub fn is_reported(&self, code: &Code, span: Span) -> bool {
        self.has_stopped() || self.reported.contains(&(code.name, span))
    }

    /// Runs `check` for something that stands `levels` further down the expanded tree.
    pub fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        check: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.spend(1, span)?;
        if self.depth + levels > MAX_DEPTH {
            return Err(self.report_here(limits::too_deep(span)));
        }
        self.depth += levels;
        let outcome = check(self);
        self.depth -= levels;
        outcome
    }

    pub fn spend(&mut self, nodes: usize, span: Span) -> Outcome<()> {
        self.nodes += nodes;
        if self.nodes > MAX_NODES {
            self.error(
                &codes::LIMIT,
                self.scope.entry.map_or(span, |entry| entry.span),
                format!("with its definitions expanded, the spec has over {MAX_NODES} parts"),
                "a definition is copied to each use; bind a repeated one with `let`",
            );
        }
        if self.has_stopped() { Err(Reported) } else { Ok(()) }
    }

    pub fn within<T>(&mut self, scope: Scope<'a>, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let outcome = check(self);
        self.scope = outer;
        outcome
    }

    pub fn with_local<T>(
        &mut self,
        name: &'a Name,
        local: Local<'a>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scope.locals.push((name, local));
        let outcome = check(self);
        self.scope.locals.pop();
        outcome
    }

    /// A variable unlike any other, so that expanding a definition captures nothing.
    pub fn declare(&mut self, name: &Name, ty: Outcome<Type>) -> (Var, Local<'a>) {
        self.mention(name, Some(name), ty.as_ref().ok());
        let var = self.new_variable(&name.text);
        (var.clone(), ty.map_or(Local::Failed, |ty| Local::Variable(var, ty)))
    }

    pub fn new_variable(&mut self, name: &str) -> Var {
        self.variables += 1;
        Var { id: self.variables, name: name.into() }
    }

    /// Notes for editors what a name refers to. In a definition, the first expansion counts.
    pub fn mention(&mut self, used: &Name, declared: Option<&Name>, ty: Option<&Type>) {
        let declaration = declared.map(|name| name.span);
        self.mentions.entry(used.span).or_insert(Mention { declaration, ty: ty.cloned() });
    }

    pub fn input_type(&mut self, span: Span) -> Outcome<Type> {
        self.input.clone().unwrap_or_else(|| {
            let message = "the input type depends on a vector of itself";
            Err(self.error(&codes::RECURSIVE, span, message, "bound it by constants, `n` and `t`"))
        })
    }
}

pub fn node(kind: Kind, ty: Type, span: Span) -> Expr {
    Expr { kind: Arc::new(kind), ty, span }
}

/// Like `collect`, but it goes on after a failure, for the sake of the later errors.
pub fn all<T>(outcomes: impl IntoIterator<Item = Outcome<T>>) -> Outcome<Vec<T>> {
    let outcomes: Vec<_> = outcomes.into_iter().collect();
    outcomes.into_iter().collect()
}
