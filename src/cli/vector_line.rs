//! A line for `valc eval`: a vector, or an object with the vector and its stakes.

use serde::Deserialize;
use serde_json::Value as Json;

use crate::codegen::Program;
use crate::eval::{self, Interpreter, Slots};
use crate::ir::Spec;
use crate::value::{
    Committee, Domain, Lengths, Size, Sizes, Value, require_few_parts, split_proposals,
};

/// What Λ is asked about.
pub struct Question {
    pub size: Size,
    pub vector: Slots,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Object {
    vector: Vec<Json>,
    stakes: Option<Vec<Json>>,
}

pub struct Reader<'a> {
    program: &'a Program,
    sizes: Sizes,
    /// The `t` of every line, where only that is given.
    faults: Option<usize>,
}

type Refusal = Box<dyn std::error::Error>;

impl<'a> Reader<'a> {
    pub fn new(program: &'a Program, faults: Option<usize>) -> Self {
        let any = program.any_size.as_ref().map(|any| Sizes::Any(any.proved(program)));
        Self { program, sizes: any.unwrap_or(Sizes::One(program.size)), faults }
    }

    pub fn read(&self, line: &str) -> Result<Question, Refusal> {
        let spec = &self.program.spec;
        let most = Size::MAX_PROCESSES;
        let longest = Domain::Vector(
            Box::new(self.program.input.clone()),
            Lengths { slots: most, least: 0, most },
        );
        require_few_parts(line, &[&longest, &longest])?;
        let (text, stakes) = match line.trim_start().starts_with('{') && slot_count(line) == 1 {
            true => read_object(spec, line)?,
            false => (line.to_owned(), None),
        };
        let Some(stakes) = stakes else {
            let size = self.size_of(slot_count(&text))?;
            let input = eval::domain(spec, &spec.input, size)?;
            if size.n() > most {
                return Err(format!("a total stake of {} needs `\"stakes\"`", size.n()).into());
            }
            let slots = input.parse_vector(&text, eval::lengths(spec, size)?)?;
            return Ok(Question { size, vector: slots[..].into() });
        };
        let total = Committee::total(&stakes)?;
        let size = self.size_of(total)?;
        let slots = eval::domain(spec, &spec.input, size)?.parse_slots(&text, stakes.len())?;
        let vector = Slots::of_members(&Committee::by_stake(&stakes, size.t())?, &slots);
        let (lengths, present) = (eval::lengths(spec, size)?, vector.filled());
        Err(if slots.len() != stakes.len() {
            format!("there are {} slots, but {} stakes", slots.len(), stakes.len())
        } else if total != size.n() {
            format!("the stakes add up to {total}, but n = {}", size.n())
        } else if !lengths.allow(present) {
            format!("a vector has a stake of {lengths}, but this has {present}")
        } else {
            return Ok(Question { size, vector });
        }
        .into())
    }

    /// The size of a line with `n` slots or units of stake.
    fn size_of(&self, n: usize) -> Result<Size, Refusal> {
        let (Sizes::Any(condition), Some(any)) = (&self.sizes, &self.program.any_size) else {
            return Ok(self.program.size);
        };
        let spec = &self.program.spec;
        let serves =
            |size| Interpreter::new(spec, size).constant(&any.condition) == Ok(Value::Bool(true));
        let size = match self.faults {
            Some(t) => Some(spec.size(n, t)?).filter(|size| serves(*size)),
            None => self.sizes.with_most_faults(n, serves),
        };
        let size = size.ok_or_else(|| match self.faults {
            Some(t) => {
                format!("Λ is proved where {}, and not for n = {n}, t = {t}", condition.text)
            }
            None => format!(
                "Λ is proved where {}, and for n = {n} no t with n > 3t meets that",
                condition.text
            ),
        })?;
        Ok(spec.size(size.n(), size.t())?)
    }
}

fn slot_count(vector: &str) -> usize {
    let vector = vector.trim_start();
    split_proposals(
        vector.strip_prefix("Vector").filter(|it| it.starts_with('[')).unwrap_or(vector),
    )
    .len()
}

/// The vector as text, and the stakes if there are any.
fn read_object(spec: &Spec, line: &str) -> Result<(String, Option<Vec<u64>>), Refusal> {
    let Object { vector, stakes } = serde_json::from_str(line)
        .map_err(|error| format!("expected `{{\"vector\": […], \"stakes\": […]}}`: {error}"))?;
    if stakes.is_some() && !spec.is_by_stake {
        return Err(
            format!("stakes are given, but `{}` has no `faults by stake`", spec.name).into()
        );
    }
    let stake = |(index, stake): (usize, &Json)| {
        let stake = stake.as_u64().or_else(|| stake.as_str()?.parse().ok());
        stake.ok_or_else(|| {
            format!("the stake of P{} is not a whole number from 1 to {}", index + 1, u64::MAX)
        })
    };
    let stakes = stakes.map(|all| all.iter().enumerate().map(stake).collect()).transpose()?;
    Ok((Json::Array(vector).to_string(), stakes))
}
