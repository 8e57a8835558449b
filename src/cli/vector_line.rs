//! A line for `valc eval`: a vector, or an object with the vector, its stakes and the previous
//! decision.

use crate::codegen::Program;
use crate::eval::{self, Slots};
use crate::print;
use crate::value::{
    Committee, Domain, Lengths, Size, Value, require_few_parts, split_fields, split_proposals,
};

/// What Λ is asked about.
pub struct Question {
    pub size: Size,
    pub vector: Slots,
}

/// The texts of a line's parts.
#[derive(Default)]
struct Parts<'a> {
    vector: &'a str,
    stakes: Option<&'a str>,
    previous: Option<&'a str>,
}

pub struct Reader<'a> {
    program: &'a Program,
    /// The `t` of every line, where only that is given.
    faults: Option<usize>,
}

type Refusal = Box<dyn std::error::Error>;

impl<'a> Reader<'a> {
    pub fn new(program: &'a Program, faults: Option<usize>) -> Self {
        Self { program, faults }
    }

    pub fn read(&self, line: &str) -> Result<Question, Refusal> {
        let (spec, most) = (&self.program.spec, Size::MAX_PROCESSES);
        let lengths = Lengths { slots: most, least: 0, most };
        let longest = Domain::Vector(Box::new(self.program.input.clone()), lengths);
        require_few_parts(line, &[&longest, &longest])?;
        let Parts { vector, stakes, previous } = Parts::of(line)?;
        let Question { size, vector } = match stakes {
            Some(stakes) if spec.is_by_stake => self.weighed(vector, &read_stakes(stakes)?)?,
            Some(_) => {
                return Err(format!(
                    "stakes are given, but `{}` has no `faults by stake`",
                    spec.name
                )
                .into());
            }
            None => self.counted(vector)?,
        };
        let ty = Domain::Option(Box::new(eval::whole_domain(spec, &spec.output, size)?));
        let previous = match previous.map(|text| ty.parse(text)).transpose() {
            Ok(Some(Value::Option(previous))) => previous.map(|previous| *previous),
            other => other.map_err(|error| format!("`previous`: {error}"))?,
        };
        Ok(Question { size, vector: vector.after(previous) })
    }

    fn counted(&self, vector: &str) -> Result<Question, Refusal> {
        let spec = &self.program.spec;
        let list = vector.trim_start().strip_prefix("Vector").filter(|it| it.starts_with('['));
        let size = self.size_of(split_proposals(list.unwrap_or(vector)).len())?;
        if size.n() > Size::MAX_PROCESSES {
            return Err(format!("a total stake of {} needs `\"stakes\"`", size.n()).into());
        }
        let input = eval::whole_domain(spec, &spec.input, size)?;
        let slots = input.parse_vector(vector, eval::lengths(spec, size)?)?;
        Ok(Question { size, vector: slots[..].into() })
    }

    fn weighed(&self, vector: &str, stakes: &[u64]) -> Result<Question, Refusal> {
        let (spec, total) = (&self.program.spec, Committee::total(stakes)?);
        let size = self.size_of(total)?;
        let slots =
            eval::whole_domain(spec, &spec.input, size)?.parse_slots(vector, stakes.len())?;
        if slots.len() != stakes.len() {
            return Err(
                format!("there are {} slots, but {} stakes", slots.len(), stakes.len()).into()
            );
        }
        if total != size.n() {
            return Err(format!("the stakes add up to {total}, but n = {}", size.n()).into());
        }
        let vector = Slots::of_members(&Committee::by_stake(stakes, size.t())?, &slots);
        let (lengths, present) = (eval::lengths(spec, size)?, vector.filled());
        if !lengths.allow(present) {
            return Err(format!("a vector has a stake of {lengths}, but this has {present}").into());
        }
        Ok(Question { size, vector })
    }

    /// The size of a line with `n` slots or units of stake.
    fn size_of(&self, n: usize) -> Result<Size, Refusal> {
        let Program { spec, any_size: Some(any), .. } = self.program else {
            return Ok(self.program.size);
        };
        let (size, refusal) = match self.faults {
            Some(t) => (
                Some(spec.size(n, t)?).filter(|it| self.program.serves(*it)),
                format!("not for n = {n}, t = {t}"),
            ),
            None => {
                (self.program.default_size(n), format!("for n = {n} no t with n > 3t meets that"))
            }
        };
        let condition = || print::expression(spec, &any.condition);
        let size =
            size.ok_or_else(|| format!("Λ is proved where {}, and {refusal}", condition()))?;
        Ok(spec.size(size.n(), size.t())?)
    }
}

impl<'a> Parts<'a> {
    fn of(line: &'a str) -> Result<Self, Refusal> {
        let Some(fields) = split_fields(line) else {
            return Ok(Self { vector: line, ..Self::default() });
        };
        let (mut vector, mut stakes, mut previous) = (None, None, None);
        for (name, text) in fields {
            let part = match name {
                "vector" => &mut vector,
                "stakes" => &mut stakes,
                "previous" => &mut previous,
                _ => {
                    let known = "`vector`, `stakes` and `previous`";
                    return Err(format!("an object here has {known}, but no `{name:.40}`").into());
                }
            };
            if part.replace(text).is_some() {
                return Err(format!("`{name}` is given twice").into());
            }
        }
        let stakes = stakes.filter(|text| *text != "null");
        Ok(Self { vector: vector.ok_or("the object has no `vector`")?, stakes, previous })
    }
}

fn read_stakes(list: &str) -> Result<Vec<u64>, String> {
    let stake = |(member, text): (usize, &str)| {
        let not_a_stake =
            |_| format!("the stake of P{member} is not a whole number from 1 to {}", u64::MAX);
        text.trim_matches('"').parse().map_err(not_a_stake)
    };
    (1..).zip(split_proposals(list)).map(stake).collect()
}
