//! Λ as a search offers it, and as the judge hands it back.

use super::refusal;
use crate::analysis::logic::GaveUp;
use crate::format::edit;
use crate::ir::{Expr, Spec};
use crate::source::Source;
use crate::syntax::ast::{self, ItemKind};
use crate::{print, types};

/// A Λ that nobody has proved. Only its text counts.
#[derive(Clone, Debug)]
pub struct Draft {
    pub text: String,
    /// The tree that was printed, for [`Proved::digested`].
    pub tree: Option<Expr>,
}

/// A proved Λ. Only the judge can make one.
#[derive(Clone, Debug)]
pub struct Proved {
    written: ast::Expr,
    expr: Expr,
    drafted: Option<Expr>,
    is_own: bool,
}

/// A Λ read back from text, and the spec that has it as its `decide`.
pub(super) struct Reading {
    pub spec: Spec,
    lambda: Proved,
}

impl Proved {
    /// What was proved, and what runs.
    pub fn expr(&self) -> &Expr {
        &self.expr
    }

    /// What a binary's digest covers. Clusters store digests of trees as synthesis built them,
    /// which the text does not fix: they share variables, hold negative literals, and name nothing.
    pub fn digested(&self) -> &Expr {
        self.drafted.as_ref().unwrap_or(&self.expr)
    }

    /// Whether it is the file's own `decide`.
    pub fn is_own(&self) -> bool {
        self.is_own
    }

    /// On one line.
    pub fn text(&self) -> String {
        print::written(&self.written, None)
    }

    pub fn layout(&self, width: usize) -> String {
        print::written(&self.written, Some(width))
    }

    /// As an item to paste into the spec.
    pub fn item(&self) -> String {
        print::decide_item(&self.written)
    }
}

impl Reading {
    /// Of the draft, or without one of the file's own `decide`.
    pub fn new(spec: &Spec, draft: Option<&Draft>) -> Result<Self, GaveUp> {
        let text = match draft {
            Some(Draft { text, .. }) => {
                // The text may have a `decide` that the spec has been rid of.
                let rest = edit::replace(&spec.text, edit::removal(&spec.text, "decide"));
                edit::append(&rest, &format!("decide {text}"))
            }
            None => spec.text.to_string(),
        };
        let types::Analysis { mut file, outcome, .. } =
            types::analyze_as_written(&Source::new("", &text));
        let unreadable = || refusal("its Λ is not an expression of the output type");
        // A draft must end the file, or it could bring items of its own.
        if draft.is_some() {
            file.items = Vec::from_iter(file.items.pop());
        }
        let written = file.items.into_iter().find_map(|item| match item.kind {
            ItemKind::Decide(written) => Some(written),
            _ => None,
        });
        let (written, spec) = written.zip(outcome.ok().map(|it| it.spec)).ok_or_else(unreadable)?;
        let expr = spec.decide.clone().ok_or_else(unreadable)?;
        let drafted = draft.and_then(|Draft { text, tree }| {
            let is_it =
                |tree: &Expr| print::expression(&spec, tree) == *text || is_renamed(tree, &expr);
            tree.clone().filter(is_it)
        });
        Ok(Self { spec, lambda: Proved { written, expr, drafted, is_own: draft.is_none() } })
    }

    /// For the caller who has just proved it.
    pub fn into_proved(self) -> Proved {
        self.lambda
    }
}

/// Whether the two differ only in which of their parts have names, and in how a clamp is written.
fn is_renamed(first: &Expr, second: &Expr) -> bool {
    const MOST_NODES: usize = 20_000;
    let expanded = first.without_lets(MOST_NODES).zip(second.without_lets(MOST_NODES));
    expanded
        .is_some_and(|(first, second)| print::is_same(&first.with_clamps(), &second.with_clamps()))
}
