//! One question to the program under test.

use crate::analysis::Reply;
use crate::eval::{self, Slots, Stuck, at_key, keys_of};
use crate::ir::Spec;
use crate::json::object;
use crate::value::{Committee, Configuration, Domain, Lengths, Size, Value, json_line};

/// A spec's types at one size. In a keyed spec, `input` and `output` are maps.
pub struct Types {
    pub input: Domain,
    pub output: Domain,
    pub lengths: Lengths,
}

impl Types {
    pub fn of(spec: &Spec, size: Size) -> Result<Self, Stuck> {
        Ok(Self {
            input: eval::whole_domain(spec, &spec.input, size)?,
            output: eval::whole_domain(spec, &spec.output, size)?,
            lengths: eval::lengths(spec, size)?,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub committee: Committee,
    /// A slot for each member.
    pub vector: Configuration,
    pub previous: Option<Value>,
}

impl Case {
    fn slots(&self) -> Slots {
        Slots::of_members(&self.committee, &self.vector).after(self.previous.clone())
    }

    /// Whether the spec has such a vector.
    pub fn is_possible(&self, Types { input, output, lengths }: &Types) -> bool {
        self.vector.len() == self.committee.members()
            && lengths.allow(self.slots().filled())
            && self.vector.iter().flatten().all(|entry| input.contains(entry))
            && self.previous.iter().all(|decision| output.contains(decision))
    }

    /// As `valc eval` reads it.
    pub fn line(&self, spec: &Spec, types: &Types) -> String {
        let vector = types.input.configuration_to_json(&self.vector);
        if !spec.is_by_stake && !spec.reads_previous() {
            return json_line(&vector);
        }
        let mut line = object! { "vector": vector };
        if spec.is_by_stake {
            line.set("stakes", self.committee.stakes());
        }
        if spec.reads_previous() {
            line.set("previous", self.previous.as_ref().map(|it| types.output.to_json(it)));
        }
        json_line(&line)
    }

    /// What the solver judges of an answer: all of it, or each key with what it has there.
    pub fn replies(&self, spec: &Spec, decision: &Value) -> Vec<(Option<Value>, Reply)> {
        let (slots, committee) = (self.slots(), &self.committee);
        let reply = |vector, decision| Reply { committee: committee.clone(), vector, decision };
        if spec.key.is_none() {
            return vec![(None, reply(slots, decision.clone()))];
        }
        let keys = keys_of(slots.values().chain(&self.previous).chain([decision]));
        let of_key =
            |key: &Value| (Some(key.clone()), reply(slots.at_key(key), at_key(decision, key)));
        keys.into_iter().map(of_key).collect()
    }
}
