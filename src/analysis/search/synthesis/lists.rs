//! The smallest `if … then … else if …` over given conditions that fits every sample.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Synthesizer;
use super::conditions::singles_out_a_process;
use crate::analysis::logic::GaveUp;
use crate::ir::Expr;

const MOST_CASES: usize = 3;
const MOST_NODES: usize = 2000;

/// Some of the samples, a bit each.
type Samples = u128;

/// An expression with the samples that it holds on or serves.
#[derive(Clone)]
struct Piece {
    expr: Expr,
    samples: Samples,
    nodes: usize,
}

/// The smallest piece for each set of samples, the smallest first.
fn smallest(mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.sort_by_key(|piece| piece.nodes);
    let mut seen = FxHashSet::default();
    pieces.retain(|piece| piece.samples != 0 && seen.insert(piece.samples));
    pieces
}

struct Lists {
    /// Each with whether its case is the one where it fails.
    conditions: Vec<(Piece, bool)>,
    decisions: Vec<Piece>,
    known: FxHashMap<(Samples, usize), Option<(usize, Expr)>>,
}

impl Lists {
    fn decision_for(&self, samples: Samples) -> Option<&Piece> {
        self.decisions.iter().find(|decision| samples & !decision.samples == 0)
    }

    /// The smallest expression for these samples with at most `cases` conditions, and its size.
    fn best(&mut self, open: Samples, cases: usize) -> Option<(usize, Expr)> {
        if let Some(decision) = self.decision_for(open) {
            return Some((decision.nodes, decision.expr.clone()));
        }
        let fewer = cases.checked_sub(1)?;
        if let Some(known) = self.known.get(&(open, cases)) {
            return known.clone();
        }
        let mut best: Option<(usize, Expr)> = None;
        for index in 0..self.conditions.len() {
            let (condition, fails) = &self.conditions[index];
            let (taken, fails) = (open & condition.samples, *fails);
            let Some(then) = self.decision_for(taken).filter(|_| taken != 0) else { continue };
            let nodes = condition.nodes + then.nodes;
            if best.as_ref().is_some_and(|(least, _)| *least <= nodes) {
                continue;
            }
            let (condition, then) = (condition.expr.clone(), then.expr.clone());
            let Some((more, rest)) = self.best(open & !taken, fewer) else { continue };
            if best.as_ref().is_none_or(|(least, _)| nodes + more < *least) {
                let (then, otherwise) = if fails { (rest, then) } else { (then, rest) };
                best = Some((nodes + more, condition.then_else(then, otherwise)));
            }
        }
        self.known.insert((open, cases), best.clone());
        best
    }
}

impl Synthesizer<'_> {
    pub(super) fn by_list(&self, conditions: &[Expr]) -> Result<Option<Expr>, GaveUp> {
        if self.samples.len() >= Samples::BITS as usize {
            return Ok(None);
        }
        let all: Samples = (1 << self.samples.len()) - 1;
        let piece = |expr: &Expr, samples| Piece {
            expr: expr.clone(),
            samples,
            nodes: expr.descendants().count(),
        };
        let mut decisions = Vec::new();
        for (index, candidate) in self.candidates.all().iter().enumerate() {
            if singles_out_a_process(self.context, candidate) {
                continue;
            }
            let mut served = 0;
            for (bit, sample) in self.samples.iter().enumerate() {
                served |=
                    Samples::from(sample.is_served_by(self.context, index, candidate)?) << bit;
            }
            decisions.push(piece(candidate, served));
        }
        let truths = self.samples.iter().map(|sample| sample.truths(self.context, conditions));
        let truths = truths.collect::<Result<Vec<_>, _>>()?;
        let holding = conditions.iter().enumerate().filter_map(|(index, condition)| {
            let mut bits = truths.iter().rev().map(|truths| truths[index]);
            let holds = bits.try_fold(0, |all, bit| Some(all << 1 | Samples::from(bit?)));
            Some(piece(condition, holds?))
        });
        let both_ways =
            |it: Piece| [(it.clone(), false), (Piece { samples: !it.samples, ..it }, true)];
        let conditions = smallest(holding.collect()).into_iter().flat_map(both_ways).collect();
        let mut lists =
            Lists { conditions, decisions: smallest(decisions), known: FxHashMap::default() };
        let found = (1..=MOST_CASES).find_map(|cases| lists.best(all, cases));
        let lambda = found.and_then(|(_, lambda)| lambda.without_lets(MOST_NODES));
        Ok(lambda.filter(|lambda| !self.is_abandoned(lambda)))
    }
}
