//! What Λ is asked, and the line of text that stands for it in `eval` and `valc test`.

mod read;
mod shape;

pub use read::{QuestionReader, Refusal, Scope};

use super::{Committee, Configuration, Domain, Lengths, Numbers, Value, json_line};

/// What Λ takes and gives at one size. In a keyed spec, `input` and `output` are maps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub input: Domain,
    pub output: Domain,
    pub lengths: Lengths,
    pub is_by_stake: bool,
    pub reads_previous: bool,
    pub reads_now: bool,
}

/// All that a decision depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    pub committee: Committee,
    /// A slot for each member.
    pub vector: Configuration,
    /// `None` in the first instance.
    pub previous: Option<Value>,
    /// In Unix milliseconds; 0 if the spec does not read it.
    pub now: u64,
}

/// The choices in writing a [`Question`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineStyle {
    pub numbers: Numbers,
    /// Whether the line says `n` and `t`.
    pub has_size: bool,
}

impl Question {
    /// How many entries the vector has, or how much stake.
    pub fn length(&self) -> usize {
        let members = self.committee.units().zip(&self.vector);
        members.filter(|(_, slot)| slot.is_some()).map(|(stake, _)| stake).sum()
    }

    /// Each entry, and the previous decision.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.vector.iter().flatten().chain(&self.previous)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.vector.iter_mut().flatten().chain(&mut self.previous)
    }

    /// Whether Λ may be asked this.
    pub fn fits(&self, Signature { input, output, lengths, .. }: &Signature) -> bool {
        self.vector.len() == self.committee.members()
            && lengths.allow(self.length())
            && self.vector.iter().flatten().all(|entry| input.contains(entry))
            && self.previous.iter().all(|decision| output.contains(decision))
    }

    /// One line of JSON, which [`QuestionReader`] reads back: the vector alone, if that is all.
    pub fn line(
        &self,
        signature: &Signature,
        LineStyle { numbers, has_size }: LineStyle,
    ) -> String {
        let &Signature { ref input, ref output, is_by_stake, reads_previous, reads_now, .. } =
            signature;
        let vector = json_line(&input.show_slots(&self.vector, numbers));
        if !(is_by_stake || reads_previous || reads_now || has_size) {
            return vector;
        }
        let amount = |amount: u64| match numbers {
            Numbers::Bare => amount.to_string(),
            Numbers::Quoted => format!("\"{amount}\""),
        };
        let mut fields = vec![format!(r#""vector":{vector}"#)];
        if is_by_stake {
            let stakes: Vec<_> = self.committee.stakes().iter().copied().map(amount).collect();
            fields.push(format!(r#""stakes":[{}]"#, stakes.join(",")));
        }
        if reads_previous {
            let previous = self.previous.as_ref().map(|decision| output.show(decision, numbers));
            fields.push(format!(r#""previous":{}"#, json_line(&previous)));
        }
        if reads_now {
            fields.push(format!(r#""now":{}"#, amount(self.now)));
        }
        if has_size {
            let size = self.committee.size();
            fields.push(format!(
                r#""n":{},"t":{}"#,
                amount(size.n() as u64),
                amount(size.t() as u64)
            ));
        }
        format!("{{{}}}", fields.join(","))
    }
}
