//! States a single counterexample for a certificate, as a query with a model.

use super::{Answer, Failure, Refutation, Sitting};
use crate::analysis::counting::about;
use crate::analysis::encode::{Context, Opaque, Survey, equal};
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::Scenario;
use crate::value::Value;

#[derive(Clone, Copy)]
pub enum Breach {
    Undefined,
    Rejected,
}

pub(super) fn record_refutation(
    sitting: &mut Sitting,
    whole: Context<'_>,
    refutation: &Refutation,
) -> Result<(), GaveUp> {
    let Failure::Rejected { decision, scenario, rule } = &refutation.failure else { return Ok(()) };
    record_breach(sitting, whole, *rule, scenario, decision, Breach::Rejected)
}

pub(super) fn record_breach(
    sitting: &mut Sitting,
    whole: Context<'_>,
    rule: usize,
    scenario: &Scenario,
    decision: &Value,
    breach: Breach,
) -> Result<(), GaveUp> {
    if !sitting.options.certify {
        return Ok(());
    }
    let (output, rule) = (&whole.spec.output, &whole.spec.rules[rule].body);
    let seen = scenario
        .proposals
        .values()
        .chain(&scenario.pool)
        .chain([decision])
        .chain(scenario.proposals.known().values());
    let opaque =
        Opaque::new(seen.chain(whole.spec.conditions().chain([rule]).flat_map(Opaque::literals)));
    let survey = Survey { opaque, ..Survey::new(whole.spec, &[], sitting.options.method) };
    let context = Context { survey: &survey, ..whole };
    let unknown = context.unknown(output);
    let fails = about(context, scenario, &unknown, |encoder| {
        let (holds, is_defined) = encoder.apart(|encoder| encoder.truth(rule))?;
        Ok(if matches!(breach, Breach::Rejected) { !holds } else { !is_defined })
    })?;
    let claim = match breach {
        Breach::Undefined => "a rule is undefined for the counterexample",
        Breach::Rejected => "a rule rejects the decision of the counterexample",
    };
    let is_decided = equal(&unknown, &context.encode(decision, output)?);
    sitting.proof.record(claim, fails & is_decided, Answer::Sat);
    Ok(())
}
