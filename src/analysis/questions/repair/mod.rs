//! Changes to a spec or to its size that are proved to help. Each is judged as the user would: by
//! applying it to the text, and checking the result.

mod quorum;
mod size;
mod text;

use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use super::rules::{Keeping, rules_kept};
use super::{Inquiry, edited, work_for};
use crate::analysis::judge::{Judge, Options, Proved, Solvability, Verdict};
use crate::analysis::logic::{Budget, GaveUp, Watch};
use crate::analysis::search::{Edit, budgets, solve};
use crate::format::edit;
use crate::ir::{Network, Span, Spec};
use crate::value::Size;

#[derive(Clone, Debug)]
pub enum Change {
    /// The smallest greater `n` that works with the same `t`.
    MoreProcesses,
    /// The largest smaller `t` that works with the same `n`.
    FewerFaults,
    /// The least quorum that works, as it is written, and its value at this size.
    Quorum { written: String, entries: usize },
    /// `model synchronous`, and no quorum.
    Synchrony,
    /// The number at `at` becomes `replacement`, which only weakens the rule.
    Loosen { rule: usize, at: Span, replacement: String },
    /// An `Option` output: the rules judge `Some`, and `None` needs `none_when`.
    OptionalOutput { none_when: String },
    /// A right Λ, in place of a refuted one.
    Decide(Proved),
}

/// The spec `text` is solvable at `size`. It is trivial only if the original was.
#[derive(Clone, Debug)]
pub struct Repair {
    pub change: Change,
    /// Whether the file's `decide` must go too.
    pub drops_decide: bool,
    pub text: String,
    pub size: Size,
}

#[derive(Clone, Debug, Default)]
pub struct Repairs {
    pub found: Vec<Repair>,
    /// The indices of rules that are unsolvable together, though not without any one of them.
    pub conflicting_rules: Option<Vec<usize>>,
    /// Whether the spec has a `quorum`, and fails even with a quorum of `n`.
    pub no_quorum_helps: bool,
    /// For an unsolvable spec whose `decide` would run: what that does to each rule.
    pub kept_rules: Option<Vec<Keeping>>,
    /// Why the search ended early, if time or memory ran out.
    pub cut_short: Option<GaveUp>,
}

enum Discovery {
    Repair(Box<Repair>),
    ConflictingRules(Vec<usize>),
    NoQuorumHelps,
}

/// A spec with a negative verdict, and the means to try changes to it.
struct Patient<'a> {
    judge: &'a Judge,
    spec: Spec,
    size: Size,
    verdict: Verdict,
    watch: Watch,
    discoveries: Sender<Discovery>,
}

/// The repairs for an unsolvable or refuted spec.
pub fn repairs(spec: &Spec, size: Size, verdict: &Verdict, limit: Duration) -> Repairs {
    let (mut repairs, watch) = (Repairs::default(), Watch::new(limit));
    // A right Λ is the smallest change; a new size is smaller than new rules.
    let kinds: [fn(&Patient<'_>); 2] = match verdict {
        Verdict::Refuted(..) => [text::right_lambda, other_settings],
        Verdict::Unsolvable(_) => [other_settings, text::weaker_rules],
        _ => return repairs,
    };
    if spec.decide.is_some() && matches!(verdict, Verdict::Unsolvable(it) if it.vector.is_some()) {
        match rules_kept(spec, size, limit) {
            Ok(kept) => repairs.kept_rules = Some(kept),
            Err(reason) => repairs.cut_short = Some(reason),
        }
    }
    let inquiries = kinds.map(|kind| {
        let ((discoveries, found), own_watch) = (mpsc::channel(), watch.clone());
        let (spec, verdict) = (spec.clone(), verdict.clone());
        let inquiry = Inquiry::start(&watch, Options::default(), move |judge| {
            kind(&Patient { judge, spec, size, verdict, watch: own_watch, discoveries });
            Ok(())
        });
        (inquiry, found)
    });
    for (inquiry, found) in inquiries {
        repairs.cut_short = inquiry.and_then(Inquiry::finish).err().or(repairs.cut_short);
        for discovery in found.try_iter() {
            match discovery {
                Discovery::Repair(repair) => repairs.found.push(*repair),
                Discovery::ConflictingRules(rules) => repairs.conflicting_rules = Some(rules),
                Discovery::NoQuorumHelps => repairs.no_quorum_helps = true,
            }
        }
    }
    repairs
}

fn other_settings(patient: &Patient<'_>) {
    quorum::least_quorum(patient);
    size::other_sizes(patient);
    if !patient.keeps_decide() && !patient.spec.is_synchronous() {
        let text = &patient.spec.text;
        let mut edit = edit::choosing(text, Network::Synchronous);
        edit.extend(edit::removal(text, "quorum"));
        patient.offer(Change::Synchrony, edit, patient.size);
    }
}

impl Patient<'_> {
    fn budget(&self) -> Budget {
        Budget::of(budgets::REPAIR)
    }

    fn report(&self, discovery: Discovery) {
        // What is found late may have been found by another path.
        if self.watch.check().is_ok() {
            self.discoveries.send(discovery).ok();
        }
    }

    /// A refuted `decide` is the fault to mend. That of an unsolvable spec may have to go.
    fn keeps_decide(&self) -> bool {
        matches!(self.verdict, Verdict::Refuted(..))
    }

    /// Whether a change of the setting cures it, with `decide` only if that is the fault.
    fn is_cured_by(&self, edit: Edit, size: Size, budget: Budget) -> Result<bool, GaveUp> {
        let edit = if self.keeps_decide() { edit } else { self.without_decide(edit) };
        Ok(self
            .check(edit, size, budget)?
            .is_some_and(|(_, verdict)| self.is_cured(&verdict, size)))
    }

    fn without_decide(&self, mut edit: Edit) -> Edit {
        edit.extend(edit::removal(&self.spec.text, "decide"));
        edit
    }

    /// The edited spec and its verdict, if that is trivial or solvable.
    fn check(
        &self,
        edit: Edit,
        size: Size,
        budget: Budget,
    ) -> Result<Option<(Spec, Verdict)>, GaveUp> {
        let spec = edited(&self.spec, edit, size);
        let spec = spec.ok_or_else(|| GaveUp::because("the edited spec has an error"))?;
        Ok(solve(self.judge, &spec, size, budget)?.map(|verdict| (spec, verdict)))
    }

    /// Whether a verdict after a change is a success. One that only makes the property trivial is
    /// none: the feed would decide a constant.
    fn is_cured(&self, verdict: &Verdict, size: Size) -> bool {
        let was_trivial = matches!(self.verdict, Verdict::Refuted(_, Solvability::Trivial));
        match verdict {
            Verdict::Solvable { .. } => true,
            Verdict::Trivial { .. } => was_trivial && self.spec.can_agree_at(size),
            _ => false,
        }
    }

    /// Reports the change if it works: with the file's `decide`, or where that is no part of the
    /// fault, without it.
    fn offer(&self, change: Change, edit: Edit, size: Size) -> bool {
        let may_drop = self.spec.decide.is_some() && matches!(self.verdict, Verdict::Unsolvable(_));
        let dropping = may_drop.then(|| (self.without_decide(edit.clone()), true));
        for (edit, drops_decide) in std::iter::once((edit, false)).chain(dropping) {
            if let Ok(Some((spec, verdict))) =
                self.check(edit, size, Budget::of(work_for(&self.spec, budgets::REPAIR)))
                && self.is_cured(&verdict, size)
            {
                let text = spec.text.to_string();
                self.report(Discovery::Repair(Repair { change, drops_decide, text, size }.into()));
                return true;
            }
        }
        false
    }
}
