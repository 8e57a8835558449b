//! The definitions, by plain enumeration of members and their stakes. It shares only the
//! interpreter with the checker.

use std::time::{Duration, Instant};

use valc::analysis::interpreter;
use valc::eval::{Interpreter, Known, Situation, Slots, domain, values_of};
use valc::ir::{Expr, Given, Side, Spec};
use valc::value::{Committee, Configuration, Size, Value};

/// Some members after some decision, and what the spec makes of their slots.
pub struct Members<'a> {
    pub spec: &'a Spec,
    pub committee: Committee,
    pub known: Known,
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

pub fn can_agree(spec: &Spec, size: Size) -> bool {
    spec.is_synchronous() || size.n() > 3 * size.t()
}

impl<'a> Members<'a> {
    /// In the first instance, and after each of `decisions` if the spec reads them; for each key,
    /// and at the times that random specs tell apart.
    pub fn all(spec: &'a Spec, size: Size, decisions: &[Value]) -> Vec<Self> {
        let n = size.n() as u64;
        let decisions = decisions.iter().filter(|_| spec.reads_previous()).cloned().map(Some);
        let mut instances: Vec<_> = decisions
            .chain([None])
            .map(|previous| Known { previous, ..Known::default() })
            .collect();
        for given in [Given::Key, Given::Now].into_iter().filter(|given| spec.reads(*given)) {
            let values = match given {
                Given::Key => values_of(&domain(spec, &spec.given(given).ty, size).unwrap(), 4),
                _ => Some([0, 1, 2].map(Value::int).into()),
            };
            let each = |known: Known| {
                values.iter().flatten().map(move |value| known.clone().with(given, value.clone()))
            };
            instances = instances.into_iter().flat_map(each).collect();
        }
        let mut all = Vec::new();
        for known in instances {
            for stakes in divisions(n, if spec.is_by_stake { n } else { 1 }) {
                let committee = Committee::by_stake(&stakes, size.t()).unwrap();
                all.push(Self { spec, committee, known: known.clone() });
            }
        }
        all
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

    pub fn is_similar(&self, vector: &Configuration, row: &Configuration) -> bool {
        let may_lack = |entry: &Option<_>| entry.is_none() && !self.spec.is_synchronous();
        vector.iter().zip(row).all(|(entry, own)| own.is_none() || entry == own || may_lack(entry))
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
            None if self.spec.is_by_stake || self.spec.is_synchronous() => stake >= size.quorum(),
            None => stake == size.quorum(),
        }
    }

    pub fn slots(&self, row: &Configuration) -> Slots {
        Slots::of_members(&self.committee, row).knowing(self.known.clone())
    }
}

/// One division of the stake, and one previous decision.
struct Sheet<'a> {
    members: Members<'a>,
    vectors: Vec<Configuration>,
    /// Each configuration, with whether it admits each output.
    rows: Vec<(Configuration, Vec<bool>)>,
}

impl Sheet<'_> {
    fn always_admits(&self, output: usize) -> bool {
        self.rows.iter().all(|(_, admits)| admits[output])
    }

    fn is_safe(&self, vector: &Configuration, output: usize) -> bool {
        self.rows
            .iter()
            .all(|(row, admits)| admits[output] || !self.members.is_similar(vector, row))
    }
}

/// The values that meet the `where`; `None` if it makes no type.
fn meeting(spec: &Spec, size: Size, side: Side, values: Vec<Value>) -> Option<Vec<Value>> {
    let meets = |value: &Value| Interpreter::new(spec, size).meets(side, value).ok();
    let truths = values.iter().map(meets).collect::<Option<Vec<_>>>()?;
    let kept: Vec<_> = values.into_iter().zip(truths).filter(|it| it.1).map(|it| it.0).collect();
    let is_type =
        if spec.key.is_some() { kept.contains(&Value::Option(None)) } else { !kept.is_empty() };
    is_type.then_some(kept)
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
        let (Some(inputs), Some(outputs)) =
            (meeting(spec, size, Side::Input, inputs), meeting(spec, size, Side::Output, outputs))
        else {
            return Some(Self { spec, size, outputs: Vec::new(), sheets: None });
        };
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
            let is_vector = |row: &&Configuration| can_agree(spec, size) && members.is_vector(row);
            let vectors = all.iter().filter(is_vector).cloned().collect();
            let rows = all.into_iter().filter(|row| members.is_configuration(row));
            let rows = rows.map(|row| admitted(&members.slots(&row)).map(|admits| (row, admits)));
            Some(Sheet { rows: rows.collect::<Option<_>>()?, vectors, members })
        };
        let sheets = Members::all(spec, size, &outputs).into_iter().map(sheet).collect();
        (Instant::now() < deadline).then_some(Self { spec, size, outputs, sheets })
    }

    fn sheets(&self) -> impl Iterator<Item = &Sheet<'a>> {
        self.sheets.iter().flatten()
    }

    fn output_of(&self, lambda: &Expr, vector: &Slots) -> Option<usize> {
        let decision = interpreter(self.spec, self.size).decide(lambda, vector).ok()?;
        self.outputs.iter().position(|output| *output == decision)
    }

    fn is_right_on(&self, sheet: &Sheet, lambda: &Expr) -> bool {
        sheet.vectors.iter().all(|vector| {
            let output = self.output_of(lambda, &sheet.members.slots(vector));
            output.is_some_and(|output| sheet.is_safe(vector, output))
        })
    }

    pub fn is_right(&self, lambda: &Expr) -> bool {
        self.sheets().all(|sheet| self.is_right_on(sheet, lambda))
    }

    /// `constant` may read the previous decision.
    pub fn always_admits(&self, constant: &Expr) -> bool {
        self.sheets().all(|sheet| {
            let known = Slots::default().knowing(sheet.members.known.clone());
            self.output_of(constant, &known).is_some_and(|output| sheet.always_admits(output))
        })
    }

    /// Of the sheets with one previous decision.
    fn verdict_of(&self, sheets: &[Sheet]) -> &'static str {
        if sheets.iter().flat_map(|sheet| &sheet.rows).any(|(_, admits)| !admits.contains(&true)) {
            return "ill-formed";
        }
        let (resilient, outputs) = (can_agree(self.spec, self.size), || 0..self.outputs.len());
        let has_decisions = |sheet: &Sheet| {
            sheet.vectors.iter().all(|it| outputs().any(|output| sheet.is_safe(it, output)))
        };
        let mut constants =
            outputs().take(if self.may_only_abstain(&sheets[0]) { 1 } else { usize::MAX });
        let verdict = if constants.any(|it| sheets.iter().all(|sheet| sheet.always_admits(it))) {
            "trivial"
        } else if resilient && sheets.iter().all(has_decisions) {
            "solvable"
        } else {
            return "unsolvable";
        };
        let is_wrong = |own| !sheets.iter().all(|sheet| self.is_right_on(sheet, own));
        if resilient && self.spec.decide.as_ref().is_some_and(is_wrong) {
            "refuted"
        } else {
            verdict
        }
    }

    fn is_ever_assumed(&self, sheet: &Sheet) -> bool {
        sheet.rows.iter().any(|(row, _)| {
            let (slots, interpreter) =
                (sheet.members.slots(row), interpreter(self.spec, self.size));
            let truth = |body| interpreter.evaluate(body, &Situation::new(&slots), None);
            self.spec.assumptions.iter().all(|it| truth(&it.body) == Ok(Value::Bool(true)))
        })
    }

    /// A constant sees no entry, so it gives no key a value that `previous` lacks.
    fn may_only_abstain(&self, sheet: &Sheet) -> bool {
        let previous = &sheet.members.known.previous;
        self.spec.key.is_some() && previous.iter().all(|option| *option == Value::Option(None))
    }

    /// In a keyed spec the first output is `None`.
    fn needs_a_key_from_nothing(&self, sheet: &Sheet) -> bool {
        let lacks_key = |vector: &&Configuration| {
            let mut options = vector.iter().flatten().chain(&sheet.members.known.previous);
            self.spec.key.is_some() && options.all(|option| *option == Value::Option(None))
        };
        sheet.vectors.iter().filter(lacks_key).any(|vector| {
            let gives = |own| self.output_of(own, &sheet.members.slots(vector));
            !sheet.is_safe(vector, 0) || self.spec.decide.as_ref().and_then(gives) > Some(0)
        })
    }

    pub fn verdict(&self) -> &'static str {
        let Some(sheets) = &self.sheets else { return "ill-formed" };
        if !sheets.iter().any(|sheet| self.is_ever_assumed(sheet))
            || sheets.iter().any(|sheet| self.needs_a_key_from_nothing(sheet))
        {
            return "ill-formed";
        }
        let by_instance = sheets.chunk_by(|a, b| a.members.known == b.members.known);
        let verdicts: Vec<_> = by_instance.map(|sheets| self.verdict_of(sheets)).collect();
        let order = ["ill-formed", "unsolvable", "refuted", "solvable", "trivial"];
        order.into_iter().find(|verdict| verdicts.contains(verdict)).unwrap()
    }
}
