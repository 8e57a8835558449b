//! The definitions, by plain enumeration of members and their stakes. It shares only the
//! interpreter with the checker.

use std::time::{Duration, Instant};

use valc::analysis::interpreter;
use valc::eval::{Situation, Slots, domain, values_of};
use valc::ir::{Expr, Spec};
use valc::value::{Committee, Configuration, Size, Value};

/// Some members, and what the spec makes of their slots.
pub struct Members<'a> {
    pub spec: &'a Spec,
    pub committee: Committee,
}

/// Every way to write `total` as stakes of at most `most`, the greatest first.
fn divisions(total: u64, most: u64) -> Vec<Vec<u64>> {
    let starting_with = |first: u64| {
        divisions(total - first, first).into_iter().map(move |rest| [vec![first], rest].concat())
    };
    if total == 0 {
        vec![Vec::new()]
    } else {
        (1..=most.min(total)).flat_map(starting_with).collect()
    }
}

pub fn similar(first: &Configuration, second: &Configuration) -> bool {
    first.iter().zip(second).all(|(a, b)| a.is_none() || b.is_none() || a == b)
}

impl<'a> Members<'a> {
    pub fn all(spec: &'a Spec, size: Size) -> Vec<Self> {
        let n = size.n() as u64;
        let divisions = divisions(n, if spec.is_by_stake { n } else { 1 }).into_iter();
        let members = |stakes: Vec<_>| Committee::by_stake(&stakes, size.t()).unwrap();
        divisions.map(|stakes| Self { spec, committee: members(stakes) }).collect()
    }

    /// Every way to fill the slots.
    pub fn rows(&self, inputs: &[Value]) -> Vec<Configuration> {
        let slots: Vec<_> = inputs.iter().cloned().map(Some).chain([None]).collect();
        let longer = |start: Configuration| {
            slots.iter().map(move |slot| [&start[..], std::slice::from_ref(slot)].concat())
        };
        let members = 0..self.committee.members();
        members.fold(vec![Vec::new()], |rows, _| rows.into_iter().flat_map(longer).collect())
    }

    fn stake(&self, row: &Configuration) -> usize {
        assert_eq!(row.len(), self.committee.members());
        self.committee.units().zip(row).filter(|(_, slot)| slot.is_some()).map(|it| it.0).sum()
    }

    pub fn is_configuration(&self, row: &Configuration) -> bool {
        self.stake(row) >= self.committee.size().quorum()
    }

    pub fn is_vector(&self, row: &Configuration) -> bool {
        let (size, stake) = (self.committee.size(), self.stake(row));
        match &self.spec.quorum {
            Some(quorum) => {
                interpreter(self.spec, size).constant(quorum).unwrap() <= Value::int(stake)
            }
            None if self.spec.is_by_stake => stake >= size.quorum(),
            None => stake == size.quorum(),
        }
    }

    pub fn slots(&self, row: &Configuration) -> Slots {
        Slots::of_members(&self.committee, row)
    }
}

/// One division of the stake.
struct Sheet<'a> {
    members: Members<'a>,
    vectors: Vec<Configuration>,
    /// Each configuration, with whether it admits each output.
    rows: Vec<(Configuration, Vec<bool>)>,
}

impl Sheet<'_> {
    fn is_safe(&self, vector: &Configuration, output: usize) -> bool {
        self.rows.iter().all(|(row, admits)| admits[output] || !similar(vector, row))
    }
}

pub struct Table<'a> {
    spec: &'a Spec,
    size: Size,
    outputs: Vec<Value>,
    /// `None` if a rule is undefined.
    sheets: Option<Vec<Sheet<'a>>>,
}

impl<'a> Table<'a> {
    /// `None` if a type has too many values, or nested quantifiers take too long.
    pub fn new(spec: &'a Spec, size: Size) -> Option<Self> {
        let values = |ty, most| values_of(&domain(spec, ty, size).unwrap(), most);
        let (inputs, outputs) = (values(&spec.input, 4)?, values(&spec.output, 50)?);
        let deadline = Instant::now() + Duration::from_secs(30);
        let interpreter = interpreter(spec, size).with_deadline(deadline);
        let admitted = |slots: &Slots| {
            let situation = Situation::new(slots);
            let admits = |decision| {
                let holds = |rule: &Expr| interpreter.holds(rule, &situation, decision).ok();
                let rules = spec.rules.iter().map(|rule| holds(&rule.body));
                Some(!rules.collect::<Option<Vec<_>>>()?.contains(&false))
            };
            outputs.iter().map(admits).collect::<Option<Vec<_>>>()
        };
        let sheet = |members: Members<'a>| {
            let all = members.rows(&inputs);
            let is_vector = |row: &&Configuration| size.is_resilient() && members.is_vector(row);
            let vectors = all.iter().filter(is_vector).cloned().collect();
            let rows = all.into_iter().filter(|row| members.is_configuration(row));
            let rows = rows.map(|row| admitted(&members.slots(&row)).map(|admits| (row, admits)));
            Some(Sheet { rows: rows.collect::<Option<_>>()?, vectors, members })
        };
        let sheets = Members::all(spec, size).into_iter().map(sheet).collect();
        (Instant::now() < deadline).then_some(Self { spec, size, outputs, sheets })
    }

    fn rows(&self) -> impl Iterator<Item = &Vec<bool>> {
        self.sheets.iter().flatten().flat_map(|sheet| &sheet.rows).map(|(_, admits)| admits)
    }

    fn vectors(&self) -> impl Iterator<Item = (&Sheet<'a>, &Configuration)> {
        self.sheets
            .iter()
            .flatten()
            .flat_map(|sheet| sheet.vectors.iter().map(move |it| (sheet, it)))
    }

    pub fn is_right(&self, lambda: &Expr) -> bool {
        self.vectors().all(|(sheet, vector)| {
            let decision =
                interpreter(self.spec, self.size).decide(lambda, &sheet.members.slots(vector));
            let output = self.outputs.iter().position(|output| Ok(output) == decision.as_ref());
            output.is_some_and(|output| sheet.is_safe(vector, output))
        })
    }

    pub fn always_admits(&self, decision: &Value) -> bool {
        let output = self.outputs.iter().position(|output| output == decision);
        output.is_some_and(|output| self.rows().all(|admits| admits[output]))
    }

    pub fn verdict(&self) -> &'static str {
        if self.sheets.is_none() || self.rows().any(|admits| !admits.contains(&true)) {
            return "ill-formed";
        }
        let resilient = self.size.is_resilient();
        let has_decision = |(sheet, vector): (&Sheet, _)| {
            (0..self.outputs.len()).any(|output| sheet.is_safe(vector, output))
        };
        let verdict = if self.outputs.iter().any(|output| self.always_admits(output)) {
            "trivial"
        } else if resilient && self.vectors().all(has_decision) {
            "solvable"
        } else {
            return "unsolvable";
        };
        if resilient && self.spec.decide.as_ref().is_some_and(|own| !self.is_right(own)) {
            "refuted"
        } else {
            verdict
        }
    }
}
