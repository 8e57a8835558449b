//! Builds formulas, folding what is already known.

use super::{Node, Term};

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        Self::intern(Node::Truth(truth))
    }
}

impl std::ops::Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        match *self.node() {
            Node::Truth(truth) => (!truth).into(),
            Node::Not(inner) => inner,
            _ => Self::intern(Node::Not(self)),
        }
    }
}

impl std::ops::BitAnd for Term {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::all([self, other])
    }
}

impl std::ops::BitOr for Term {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::any([self, other])
    }
}

impl Term {
    pub fn as_truth(self) -> Option<bool> {
        match *self.node() {
            Node::Truth(truth) => Some(truth),
            _ => None,
        }
    }

    pub fn all(formulas: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for formula in formulas {
            match &*formula.node() {
                Node::Truth(true) => {}
                Node::Truth(false) => return formula,
                Node::And(inner) => parts.extend(inner),
                _ => parts.push(formula),
            }
        }
        parts.sort();
        parts.dedup();
        // `flag and (flag or …)` is just the flag.
        let flags =
            Vec::from_iter(parts.iter().copied().filter(|it| matches!(*it.node(), Node::Flag(_))));
        if !flags.is_empty() {
            parts.retain(|part| !part.has_disjunct_among(&flags));
        }
        let contradicts = |part: &Self| match *part.node() {
            Node::Not(inner) => parts.binary_search(&inner).is_ok(),
            _ => false,
        };
        match parts.as_slice() {
            [] => true.into(),
            [only] => *only,
            _ if parts.iter().any(contradicts) => false.into(),
            _ => Self::intern(Node::And(parts)),
        }
    }

    pub fn any(formulas: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(formulas.into_iter().map(|formula| !formula))
    }

    fn has_disjunct_among(self, sorted: &[Self]) -> bool {
        let Node::Not(inner) = *self.node() else { return false };
        let Node::And(negations) = &*inner.node() else { return false };
        negations
            .iter()
            .any(|it| matches!(*it.node(), Node::Not(it) if sorted.binary_search(&it).is_ok()))
    }

    pub fn conjuncts(self) -> Vec<Self> {
        match &*self.node() {
            Node::And(parts) => parts.clone(),
            Node::Truth(true) => Vec::new(),
            _ => vec![self],
        }
    }

    /// Formulas of which one holds exactly where this does: each disjunction on the way down is
    /// split, and of a conjunction only the part that gives the most.
    pub fn alternatives(self, depth: u32) -> Vec<Self> {
        let Some(deeper) = depth.checked_sub(1) else { return vec![self] };
        match (&*self.node(), &*(!self).node()) {
            (_, Node::And(parts)) => {
                parts.iter().flat_map(|it| (!*it).alternatives(deeper)).collect()
            }
            (Node::And(parts), _) => {
                let splits = parts.iter().map(|part| (*part, part.alternatives(deeper)));
                let Some((split, cases)) = splits.max_by_key(|(_, cases)| cases.len()) else {
                    return vec![self];
                };
                let rest = Self::all(parts.iter().copied().filter(|part| *part != split));
                cases.into_iter().map(|case| rest & case).collect()
            }
            _ => vec![self],
        }
    }

    pub fn implies(self, other: Self) -> Self {
        !self | other
    }

    pub fn iff(self, other: Self) -> Self {
        self.either(other, !other)
    }

    /// `if self then a else b`, on formulas.
    pub fn either(self, then: Self, otherwise: Self) -> Self {
        match (then.as_truth(), otherwise.as_truth()) {
            _ if then == otherwise => then,
            (Some(true), _) => self | otherwise,
            (_, Some(true)) => !self | then,
            _ => (self & then) | (!self & otherwise),
        }
    }

    /// 1 where the formula holds, and 0 elsewhere.
    pub fn indicator(self) -> Self {
        self.ite(1, 0)
    }
}
