//! The values that every node knows, as leaves that a vector and its configurations share.

use super::Context;
use crate::analysis::logic::{GaveUp, Model, Term};
use crate::eval::{Interpreter, Known};
use crate::ir::{Given, Side};
use crate::value::Size;

/// The leaves of each that matters.
#[derive(Clone, Debug, Default)]
pub struct Givens(Vec<(Given, Vec<Term>)>);

impl Givens {
    pub fn iter(&self) -> impl Iterator<Item = (Given, &[Term])> {
        self.0.iter().map(|(given, leaves)| (*given, &leaves[..]))
    }

    pub fn get(&self, wanted: Given) -> Option<&[Term]> {
        self.iter().find(|(given, _)| *given == wanted).map(|(_, leaves)| leaves)
    }

    pub fn leaves(&self) -> impl Iterator<Item = Term> {
        self.iter().flat_map(|(_, leaves)| leaves).copied()
    }
}

impl Context<'_> {
    pub fn unknown_givens(&self) -> Givens {
        let unknown = |given| (given, self.unknown(&self.spec.given(given).ty));
        Givens(self.survey.setting.given().map(unknown).collect())
    }

    pub fn givens_of(&self, known: &Known) -> Result<Givens, GaveUp> {
        let encode = |given| Ok((given, self.encode_given(given, known)?));
        Ok(Givens(self.survey.setting.given().map(encode).collect::<Result<_, GaveUp>>()?))
    }

    pub fn encode_given(&self, given: Given, known: &Known) -> Result<Vec<Term>, GaveUp> {
        let ty = self.spec.given(given).ty;
        // Only the key that stands in for a missing one depends on the size.
        let size = self.sizes.only.or(Size::new(4, 1).ok()).ok_or(GaveUp::OutOfWork)?;
        self.encode(&Interpreter::new(self.spec, size).given(given, known)?, &ty)
    }

    /// That each is of its type, and that a previous decision meets the output's condition.
    pub fn may_be_given(&self, givens: &Givens) -> Result<Term, GaveUp> {
        let mut facts = Vec::new();
        for (given, leaves) in givens.iter() {
            facts.push(self.member(leaves, &self.spec.given(given).ty)?);
            if given == Given::Previous && self.spec.output_condition.is_some() {
                facts.push(leaves[0].above(0).implies(self.meets(Side::Output, &leaves[1..])?.0));
            }
        }
        Ok(Term::all(facts))
    }

    pub fn read_givens(&self, givens: &Givens, model: &Model) -> Known {
        givens.iter().fold(Known::default(), |known, (given, leaves)| {
            known.with(given, self.read(leaves, &self.spec.given(given).ty, model))
        })
    }
}
