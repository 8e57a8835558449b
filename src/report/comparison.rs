//! Whether one property is stronger than another.

use super::case::Case;
use super::json::pool;
use super::table::table;
use super::{Subject, words};
use crate::analysis::{Comparison, Difference, Lineup, Scenario};
use crate::eval::Stuck;
use crate::ir::Spec;
use crate::json::{Json, object};
use crate::print;
use crate::value::Size;

#[derive(Debug)]
pub struct ComparisonReport<'a> {
    pub first: &'a Spec,
    pub second: &'a Spec,
    /// `None` for all sizes.
    pub size: Option<Size>,
    pub found: &'a Comparison,
}

impl ComparisonReport<'_> {
    /// What the first property is to the second. The stronger one admits fewer decisions.
    fn relation(&self) -> (&'static str, &'static str) {
        if self.differ_in_keys() { ("incomparable", "with") } else { self.relation_of_rules() }
    }

    /// Then their decisions are not of one type, whatever the rules say.
    fn differ_in_keys(&self) -> bool {
        self.first.key.as_ref().map(print::ty) != self.second.key.as_ref().map(print::ty)
    }

    fn keys(&self) -> String {
        let [first, second] = [self.first, self.second].map(|spec| match &spec.key {
            Some(key) => format!("{} decides a map with keys of `{}`", spec.name, print::ty(key)),
            None => format!("{} decides one value", spec.name),
        });
        let rules = match self.relation_of_rules().0 {
            "equivalent" => "their rules admit the same decisions".into(),
            "incomparable" => "each admits something that the other does not".into(),
            relation => format!("the rules of {} are {relation}", self.first.name),
        };
        format!("The two differ in `keyed by`: {first}, and {second}.\nFor one key, {rules}.\n")
    }

    fn relation_of_rules(&self) -> (&'static str, &'static str) {
        match (&self.found.only_first, &self.found.only_second) {
            (None, None) => ("equivalent", "to"),
            (None, Some(_)) => ("stronger", "than"),
            (Some(_), None) => ("weaker", "than"),
            (Some(_), Some(_)) => ("incomparable", "with"),
        }
    }

    /// Each direction, with the spec that admits and the one that rejects.
    fn directions(&self) -> [(Option<&Difference>, &Spec, &Spec); 2] {
        [
            (self.found.only_first.as_ref(), self.first, self.second),
            (self.found.only_second.as_ref(), self.second, self.first),
        ]
    }

    pub fn text(&self) -> Result<String, Stuck> {
        let (relation, link) = self.relation();
        let scope =
            self.size.map_or("over all sizes".into(), |size| format!("for {}", words::size(size)));
        let mut text =
            format!("{} is {relation} {link} {} {scope}\n", self.first.name, self.second.name);
        let quorum = |spec: &Spec| spec.quorum.as_ref().map(|it| print::expression(spec, it));
        if self.differ_in_keys() {
            text += &self.keys();
        } else if quorum(self.first) != quorum(self.second)
            || self.first.is_by_stake != self.second.is_by_stake
        {
            text += "That is about the rules alone: the two differ in `quorum` or `faults`.\n";
        }
        for (difference, admits, rejects) in self.directions() {
            let Some(Difference { size, scenario, decision, rule }) = difference else { continue };
            let subject = subject(rejects, *size, scenario)?;
            let decision = words::value(&subject.output, decision);
            let ruling = format!("`{}` rules out {decision}", rejects.rules[*rule].name);
            let case = Case { ruling, ..Case::new(&subject, None, scenario) };
            text += &format!(
                "\nWith {}, {} admits {decision} here, and {} does not:\n",
                words::size(*size),
                admits.name,
                rejects.name
            );
            text.extend(table(&subject, None, &[case]).lines().map(|line| format!("  {line}\n")));
        }
        Ok(text)
    }

    pub fn json(&self) -> Result<Json, Stuck> {
        let [only_first, only_second] = self.directions().map(|(difference, _, rejects)| {
            let Some(Difference { size, scenario, decision, rule }) = difference else {
                return Ok(Json::null());
            };
            let subject = subject(rejects, *size, scenario)?;
            let mut json = object! {
                "n": size.n(),
                "t": size.t(),
                "configuration": subject.row_to_json(&scenario.proposals),
                "pool": pool(&subject, scenario),
                "decision": subject.output.to_json(decision),
                "rule": rejects.rules[*rule].name,
            };
            subject.add_setting(&mut json);
            Ok(json)
        });
        let mut json = object! {
            "first": self.first.name,
            "second": self.second.name,
            "n": self.size.map(Size::n),
            "t": self.size.map(Size::t),
            "relation": self.relation().0,
            "only_first": only_first?,
            "only_second": only_second?,
        };
        if self.differ_in_keys() {
            json.set("differ_in", "keyed by");
            json.set("relation_for_one_key", self.relation_of_rules().0);
        }
        Ok(json)
    }
}

fn subject<'a>(spec: &'a Spec, size: Size, scenario: &Scenario) -> Result<Subject<'a>, Stuck> {
    Subject::new(
        spec,
        size,
        Lineup::new(spec, None, [&scenario.proposals]),
        scenario.proposals.known(),
    )
}
