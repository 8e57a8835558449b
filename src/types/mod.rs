//! Resolves names, checks types and expands definitions: from a spec's text to [`Spec`].

mod binders;
mod calls;
mod checker;
mod coverage;
mod decimals;
mod declarations;
mod definitions;
mod expression;
mod foreign;
mod fractions;
mod items;
mod keys;
mod measure;
mod names;
mod operators;
mod patterns;
mod records;
mod resolve;
mod size;
mod slashes;
mod stake;
mod unify;

pub use size::check_size;

use std::collections::HashMap;

use self::checker::Checker;
use self::declarations::Declarations;
use crate::diagnostic::Diagnostic;
use crate::ir::{Span, Spec, Type};
use crate::source::Source;
use crate::syntax::ast::{File, ItemKind};
use crate::syntax::{self, limits::MAX_ERRORS};

/// A spec without errors.
#[derive(Clone, Debug)]
pub struct Checked {
    pub spec: Spec,
    pub warnings: Vec<Diagnostic>,
}

/// All that is known of a text, whether or not it is a right spec.
pub struct Analysis {
    pub file: File,
    /// By the span of each name that was resolved.
    pub mentions: HashMap<Span, Mention>,
    pub outcome: Result<Checked, Vec<Diagnostic>>,
}

/// What a name refers to.
pub struct Mention {
    /// `None` for a built-in name.
    pub declaration: Option<Span>,
    pub ty: Option<Type>,
}

/// The typed spec, or all the independent errors in it, in the order of the file.
pub fn check(source: &Source) -> Result<Checked, Vec<Diagnostic>> {
    crate::stack::with_room(|| analyze(source).outcome)
}

/// The name after `validity`, even if the rest of the file is wrong.
pub fn property_name(source: &Source) -> Option<String> {
    syntax::parse(source).0.items.into_iter().find_map(|item| match item.kind {
        ItemKind::Validity(name) => Some(name.text),
        _ => None,
    })
}

/// Like [`check`], with what an editor needs besides.
pub fn analyze(source: &Source) -> Analysis {
    let mut analysis = analyze_as_written(source);
    let errors_of = |other: &Source| analyze_as_written(other).outcome.err().unwrap_or_default();
    let errors = analysis.outcome.as_ref().err().map_or(&[][..], Vec::as_slice);
    let divisions = slashes::commented_divisions(source, errors, errors_of);
    // This warning stands even among errors, where it is given only if it explains one.
    let (Ok(Checked { warnings: found, .. }) | Err(found)) = &mut analysis.outcome;
    found.extend(divisions);
    found.sort_by_key(|diagnostic| diagnostic.span().start);
    analysis
}

/// Like [`analyze`], without the search for a `//` that was meant as a division.
pub fn analyze_as_written(source: &Source) -> Analysis {
    let (file, mut diagnostics) = syntax::parse(source);
    if file.items.is_empty() && !diagnostics.is_empty() {
        return Analysis { file, mentions: HashMap::new(), outcome: Err(diagnostics) };
    }
    let declarations = Declarations::collect(&file, &mut diagnostics);
    let mut checker = Checker::new(&file, &declarations, diagnostics);
    let spec = crate::stack::with_room(|| checker.spec(source.text()));
    let Checker { mut diagnostics, mentions, .. } = checker;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span().start);
    let outcome = match spec {
        Ok(spec) if !diagnostics.iter().any(Diagnostic::is_error) => {
            Ok(Checked { spec, warnings: diagnostics })
        }
        // An error can hide a use, so warnings wait until there is none.
        _ => Err(diagnostics.into_iter().filter(Diagnostic::is_error).take(MAX_ERRORS).collect()),
    };
    Analysis { file, mentions, outcome }
}
