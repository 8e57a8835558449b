//! The similarity condition as one plain query, which benchmarks hold the checker against.

use std::time::Duration;

use super::ask;
use crate::analysis::counting::Lowering;
use crate::analysis::encode::{Frame, Method, Scene, Style, Survey};
use crate::analysis::judge::Options;
use crate::analysis::logic::{Budget, GaveUp, Term, Work, smtlib};
use crate::analysis::setting::Sizes;
use crate::ir::Spec;
use crate::value::Size;

/// An SMT-LIB script for `∃ vector. ∀ decision. ∃ similar configuration that rejects it`, with a
/// value and a presence bit for each process. It is satisfiable exactly if the similarity
/// condition fails, and needs `n > 3t`.
pub fn direct_query(spec: &Spec, size: Size, limit: Duration) -> Result<String, GaveUp> {
    let spec = spec.clone();
    ask(limit, Options::default(), move |_| {
        let survey = Survey::new(&spec, &[], Method::Direct);
        let context = survey.context(&spec, Sizes::just(size), Budget::of(Work::UNLIMITED));
        let scene = Scene::for_elimination(context, Frame::AnyVector, &Style::Direct)?;
        let rejected =
            Lowering::new(context, &[])?.lower_with_lemmas(!scene.admits(&scene.decision)?);
        let similar = Term::all(scene.facts.iter().copied());
        let formula = scene.decision_is_an_output()?.implies(similar & rejected);
        let vector = Term::all(scene.vector_facts.iter().copied());
        Ok(smtlib::alternating_script(vector, &scene.decision, formula, &scene.vector.unknowns()))
    })
}
