//! Reads questions, one a line: a vector, or an object with the vector and what goes with it.

use num_bigint::BigInt;

use super::shape::{self, Parts};
use super::{Question, Signature};
use crate::value::{
    Committee, Configuration, Domain, IntDomain, Lengths, Reading, Rounding, Size, Sizes, Value,
    number, require_few_parts, split_proposals, stray_quotes,
};

/// Why a line is no question.
pub type Refusal = Box<dyn std::error::Error>;

/// What a Λ may be asked.
pub trait Scope {
    /// That of the spec.
    fn name(&self) -> &str;

    fn sizes(&self) -> &Sizes;

    /// Whether Λ is proved for this size.
    fn serves(&self, size: Size) -> bool;

    /// The size of a line that does not give `t`.
    fn with_most_faults(&self, n: usize) -> Option<Size> {
        self.sizes().with_most_faults(n, |size| self.serves(size))
    }

    /// Whether a value of the input type meets its `where`.
    fn meets_input(&self, size: Size, entry: &Value) -> bool;

    /// Whether a value of the output type meets its `where`.
    fn meets_output(&self, size: Size, decision: &Value) -> bool;

    /// At a size that is served.
    fn signature(&self, size: Size) -> Result<Signature, Refusal>;
}

pub struct QuestionReader<'a> {
    scope: &'a dyn Scope,
    /// The `t` of every line, where only that is given.
    faults: Option<usize>,
    /// At the size of the last question.
    signature: Signature,
    reading: Reading,
    is_at_start: bool,
    /// How many the header has.
    columns: Option<usize>,
    has_warned_of_quotes: bool,
    has_warned_of_end: bool,
    remarks: Vec<String>,
}

impl<'a> QuestionReader<'a> {
    pub fn new(
        scope: &'a dyn Scope,
        faults: Option<usize>,
        rounding: Rounding,
    ) -> Result<Self, Refusal> {
        Ok(Self {
            scope,
            faults,
            signature: scope.signature(scope.sizes().smallest())?,
            reading: Reading::of_source(rounding),
            is_at_start: true,
            columns: None,
            has_warned_of_quotes: false,
            has_warned_of_end: false,
            remarks: Vec::new(),
        })
    }

    /// That of the last question.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The notes and warnings since the last call, each a whole line.
    pub fn take_remarks(&mut self) -> Vec<String> {
        std::mem::take(&mut self.remarks)
    }

    /// `None` for a blank line, a comment or the header.
    pub fn read(&mut self, number: u64, line: &str) -> Result<Option<Question>, Refusal> {
        let is_comment = shape::is_comment(line);
        if line.trim().is_empty() || is_comment && self.signature.input.parse("#").is_err() {
            return Ok(None);
        }
        let most = Size::MAX_PROCESSES;
        let lengths = Lengths { slots: most, least: 0, most };
        let longest = Domain::Vector(Box::new(self.signature.input.clone()), lengths);
        let question = match require_few_parts(line, &[&longest, &longest]) {
            Err(too_many) => Err(too_many.into()),
            Ok(()) if std::mem::take(&mut self.is_at_start) && self.take_header(number, line) => {
                return Ok(None);
            }
            Ok(()) => self.question(number, line),
        };
        let question = question.map_err(|refusal| match shape::wrong_layout(line) {
            Some(cause) => cause.into(),
            None if is_comment => "where entries are text, a file can have no comments".into(),
            None => refusal,
        })?;
        if !self.has_warned_of_quotes
            && let Some(warning) = stray_quotes(line)
        {
            self.has_warned_of_quotes = true;
            self.remarks.push(format!("warning: {warning}"));
        }
        self.remarks.extend(self.reading.take_warning().map(|it| format!("warning: {it}")));
        Ok(Some(question))
    }

    fn take_header(&mut self, number: u64, line: &str) -> bool {
        if !self.signature.input.is_header(line) {
            return false;
        }
        self.columns = Some(split_proposals(line).len());
        self.remarks
            .push(format!("note: line {number} has only names, and is skipped as a header"));
        true
    }

    fn question(&mut self, number: u64, line: &str) -> Result<Question, Refusal> {
        let parts = Parts::of(line)?;
        let n = parts.n.map(|text| amount(text, "`n`")).transpose()?;
        let t = parts.t.map(|text| amount(text, "`t`")).transpose()?;
        let (committee, vector) = match parts.stakes {
            Some(stakes) if self.signature.is_by_stake => self.weighed(parts.vector, stakes, t)?,
            Some(_) => {
                let name = self.scope.name();
                return Err(
                    format!("stakes are given, but `{name}` has no `faults by stake`").into()
                );
            }
            None => {
                let n = n.or(self.columns).unwrap_or_else(|| self.count_slots(number, &parts));
                if n == 1 && matches!(self.scope.sizes(), Sizes::Any(_)) {
                    return Err(
                        format!("`{:.60}` is no list of values", parts.vector.trim()).into()
                    );
                }
                self.counted(parts.vector, n, t)?
            }
        };
        for (name, given, own) in [("n", n, committee.size().n()), ("t", t, committee.size().t())] {
            if let Some(given) = given.filter(|given| *given != own) {
                return Err(format!("the line has `{name}` = {given}, but {name} = {own}").into());
            }
        }
        let previous = parts.previous.map(|text| self.signature.output.parse_previous(text));
        let previous = previous.transpose().map_err(|error| format!("`previous`: {error}"))?;
        let question =
            Question { committee, vector, previous: previous.flatten(), now: self.now(&parts)? };
        self.require_conditions(&question).map(|()| question)
    }

    fn now(&self, parts: &Parts) -> Result<u64, String> {
        match (parts.now.map(|text| amount(text, "`now`")).transpose()?, self.signature.reads_now) {
            (_, false) => Ok(0),
            (Some(now), true) => Ok(now),
            (None, true) => Err(format!(
                "`{}` reads `now`, so a line must be an object with `\"now\"`, in Unix milliseconds",
                self.scope.name()
            )),
        }
    }

    fn require_conditions(&self, question: &Question) -> Result<(), Refusal> {
        let (size, Signature { input, output, .. }) = (question.committee.size(), &self.signature);
        let mut entries = question.vector.iter().flatten();
        if let Some(entry) = entries.find(|entry| !self.scope.meets_input(size, entry)) {
            return Err(format!(
                "{:.200} does not meet the `where` of the input",
                input.spell(entry)
            )
            .into());
        }
        match question.previous.as_ref().filter(|it| !self.scope.meets_output(size, it)) {
            Some(previous) => Err(format!(
                "`previous`: {:.200} does not meet the `where` of the output",
                output.spell(previous)
            )
            .into()),
            None => Ok(()),
        }
    }

    fn count_slots(&mut self, number: u64, parts: &Parts) -> usize {
        let n = parts.slots();
        let fixes_size = matches!(self.scope.sizes(), Sizes::Any(_));
        if fixes_size && !self.has_warned_of_end && parts.has_open_end() {
            self.has_warned_of_end = true;
            self.remarks.push(format!(
                "warning: line {number} ends with a separator, which closes the list, so n = {n}; \
                 if a last process is absent, write `_`, or give `-n` or a header"
            ));
        }
        n
    }

    fn counted(
        &mut self,
        vector: &str,
        n: usize,
        t: Option<usize>,
    ) -> Result<(Committee, Configuration), Refusal> {
        let size = self.enter_size(n, t)?;
        let committee = Committee::equal(size)
            .map_err(|_| format!("a total stake of {} needs `\"stakes\"`", size.n()))?;
        let Signature { input, lengths, .. } = &self.signature;
        let slots = input.parse_vector(vector, *lengths, &self.reading).map_err(|error| {
            let entries = input
                .parse_slots(vector, size.n(), &self.reading)
                .ok()
                .filter(|it| it.len() == size.n());
            let is_long = entries.is_some_and(|it| it.iter().flatten().count() > lengths.most);
            match is_long && size.is_resilient() {
                true => format!("{error}; for longer vectors, add `quorum n - t` to the spec"),
                false => error.to_string(),
            }
        })?;
        Ok((committee, slots))
    }

    /// A member without stake counts for nothing, and is left out.
    fn weighed(
        &mut self,
        vector: &str,
        stakes: &str,
        t: Option<usize>,
    ) -> Result<(Committee, Configuration), Refusal> {
        let stake = |(member, text)| amount(text, &format!("the stake of P{member}"));
        let stakes =
            (1..).zip(split_proposals(stakes)).map(stake).collect::<Result<Vec<usize>, _>>()?;
        let held: Vec<_> = stakes.iter().filter(|it| **it > 0).map(|it| *it as u64).collect();
        let total = Committee::total(&held)?;
        let size = self.enter_size(total, t)?;
        let Signature { input, lengths, .. } = &self.signature;
        let slots = input.parse_slots(vector, stakes.len(), &self.reading)?;
        if slots.len() != stakes.len() {
            let (slots, stakes) = (slots.len(), stakes.len());
            return Err(format!("there are {slots} slots, but {stakes} stakes").into());
        }
        if total != size.n() {
            return Err(format!("the stakes add up to {total}, but n = {}", size.n()).into());
        }
        let members = slots.into_iter().zip(stakes).filter(|(_, stake)| *stake > 0);
        let (slots, stakes): (Configuration, Vec<_>) = members.unzip();
        let present = slots.iter().zip(stakes).filter(|it| it.0.is_some()).map(|it| it.1).sum();
        if !lengths.allow(present) {
            return Err(format!("a vector has a stake of {lengths}, but this has {present}").into());
        }
        Ok((Committee::by_stake(&held, size.t())?, slots))
    }

    /// The size of a line with `n` slots or units of stake, whose signature then holds.
    fn enter_size(&mut self, n: usize, t: Option<usize>) -> Result<Size, Refusal> {
        let (sizes, serves) = (self.scope.sizes(), |size| self.scope.serves(size));
        let condition = match sizes {
            Sizes::One(size) => return Ok(*size),
            Sizes::Any(condition) => &condition.text,
        };
        let (size, refusal) = match self.faults.or(t) {
            Some(t) => (
                Some(Size::of_stake(n, t)?).filter(|size| serves(*size)),
                format!("not for n = {n}, t = {t}"),
            ),
            None => {
                (self.scope.with_most_faults(n), format!("for n = {n} no t with n > 3t meets that"))
            }
        };
        let size = size.ok_or_else(|| format!("Λ is proved where {condition}, and {refusal}"))?;
        if !self.signature.is_by_stake {
            Size::new(size.n(), size.t())?;
        }
        self.signature = self.scope.signature(size)?;
        Ok(size)
    }
}

/// A stake, a size or a time, in any spelling of a whole number.
fn amount<T: TryFrom<BigInt>>(text: &str, what: &str) -> Result<T, String> {
    let whole = IntDomain { name: String::new(), bounds: None, digits: 0 };
    let read = number::read(&whole, text.trim_matches('"'), Rounding::Never).ok();
    read.and_then(|number| number.try_into().ok())
        .ok_or_else(|| format!("{what} is not a whole number from 0 to {}", u64::MAX))
}
