//! Values as rows of integers.
//!
//! `Bool`, a variant and a process are their positions; a record is its fields; an option is a tag
//! and then its content, all zero for `None`; a vector is an option for each process.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::{Context, Encoder, World};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Model, Term};
use crate::ir::{Side, Type};
use crate::value::{Size, Value};

pub fn equal(left: &[Term], right: &[Term]) -> Term {
    Term::all(left.iter().zip(right).map(|(left, right)| left.equals(*right)))
}

pub fn choose(test: Term, then: &[Term], otherwise: &[Term]) -> Vec<Term> {
    then.iter().zip(otherwise).map(|(then, otherwise)| test.ite(*then, *otherwise)).collect()
}

/// `left <= right`, leaf by leaf.
pub fn at_most(left: &[Term], right: &[Term]) -> Term {
    left.iter().zip(right).rev().fold(true.into(), |later: Term, (left, right)| {
        match later.as_truth() {
            Some(true) => left.at_most(*right),
            _ => left.below(*right) | (left.at_most(*right) & later),
        }
    })
}

impl Context<'_> {
    pub fn width(&self, ty: &Type) -> usize {
        match ty {
            Type::Record(record) => record.fields.iter().map(|(_, ty)| self.width(ty)).sum(),
            Type::Option(inner) => 1 + self.width(inner),
            Type::Vector => self.sizes.only.map_or(0, Size::n) * self.slot_width(),
            _ => 1,
        }
    }

    pub fn slot_width(&self) -> usize {
        1 + self.width(&self.spec.input)
    }

    pub fn zeros(&self, ty: &Type) -> Vec<Term> {
        vec![0.into(); self.width(ty)]
    }

    pub fn unknown(&self, ty: &Type) -> Vec<Term> {
        (0..self.width(ty)).map(|_| Term::var()).collect()
    }

    /// The type of each leaf; a tag counts as `Bool`.
    pub fn leaf_types(&self, ty: &Type) -> Vec<Type> {
        match ty {
            Type::Record(record) => {
                record.fields.iter().flat_map(|(_, ty)| self.leaf_types(ty)).collect()
            }
            Type::Option(inner) => [vec![Type::Bool], self.leaf_types(inner)].concat(),
            Type::Vector => {
                let slot = self.leaf_types(&Type::option(self.spec.input.clone()));
                slot.iter().cycle().take(self.width(ty)).cloned().collect()
            }
            _ => vec![ty.clone()],
        }
    }

    pub fn encode(&self, value: &Value, ty: &Type) -> Result<Vec<Term>, GaveUp> {
        let string = |number: Option<BigInt>| {
            number
                .map(|number| vec![number.into()])
                .ok_or_else(|| GaveUp::because("a stray string"))
        };
        match (value, ty) {
            (Value::Bool(truth), _) => Ok(vec![usize::from(*truth).into()]),
            (Value::Int(number), _) => Ok(vec![number.clone().into()]),
            (Value::Variant(index) | Value::Process(index), _) => Ok(vec![(*index).into()]),
            (Value::Text(text), _) => string(self.survey.opaque.text.number(text.as_bytes())),
            (Value::Bytes(bytes), _) => string(self.survey.opaque.bytes.number(bytes)),
            (Value::Record(values), Type::Record(record)) => {
                let fields = values.iter().zip(&record.fields);
                let fields = fields.map(|(value, (_, ty))| self.encode(value, ty));
                Ok(fields.collect::<Result<Vec<_>, _>>()?.concat())
            }
            (Value::Option(inner), Type::Option(ty)) => self.encode_option(inner.as_deref(), ty),
            (Value::Vector(slots), _) => {
                let slots =
                    slots.iter().map(|slot| self.encode_option(slot.as_ref(), &self.spec.input));
                Ok(slots.collect::<Result<Vec<_>, _>>()?.concat())
            }
            _ => Err(GaveUp::because("a value does not have its type")),
        }
    }

    fn encode_option(&self, inner: Option<&Value>, ty: &Type) -> Result<Vec<Term>, GaveUp> {
        Ok(match inner {
            Some(inner) => [vec![1.into()], self.encode(inner, ty)?].concat(),
            None => vec![0.into(); 1 + self.width(ty)],
        })
    }

    pub fn read(&self, leaves: &[Term], ty: &Type, model: &Model) -> Value {
        self.decode(&mut leaves.iter().map(|leaf| model.number(*leaf)), ty)
    }

    pub fn decode(&self, leaves: &mut dyn Iterator<Item = BigInt>, ty: &Type) -> Value {
        let mut next = || leaves.next().unwrap_or_default();
        match ty {
            Type::Bool => Value::Bool(!next().is_zero()),
            Type::Int(..) | Type::Bag(_) => Value::Int(next()),
            Type::Enum(_) => Value::Variant(next().to_usize().unwrap_or_default()),
            Type::Process => Value::Process(next().to_usize().unwrap_or_default()),
            Type::Text => Value::Text(
                String::from_utf8_lossy(&self.survey.opaque.text.string(&next())).into_owned(),
            ),
            Type::Bytes | Type::Extern(_) => Value::Bytes(self.survey.opaque.bytes.string(&next())),
            Type::Record(record) => {
                Value::Record(record.fields.iter().map(|(_, ty)| self.decode(leaves, ty)).collect())
            }
            Type::Option(inner) => Value::Option(self.decode_option(leaves, inner).map(Box::new)),
            Type::Vector => {
                let slots = 0..self.sizes.only.map_or(0, Size::n);
                Value::Vector(slots.map(|_| self.decode_option(leaves, &self.spec.input)).collect())
            }
        }
    }

    fn decode_option(&self, leaves: &mut dyn Iterator<Item = BigInt>, ty: &Type) -> Option<Value> {
        let present = leaves.next().is_some_and(|tag| !tag.is_zero());
        let inner = self.decode(leaves, ty);
        present.then_some(inner)
    }

    /// The least and the greatest number of a type that has one leaf, where it has them.
    pub fn bounds(&self, ty: &Type) -> Result<(Option<Term>, Option<Term>), GaveUp> {
        let below = |count: Term| (Some(0.into()), Some(count - 1));
        Ok(match ty {
            Type::Bool => below(2.into()),
            Type::Enum(declared) => below(declared.variants.len().into()),
            Type::Process => below(self.sizes.n),
            Type::Text | Type::Bytes | Type::Extern(_) => (Some(0.into()), None),
            Type::Int(Some(bounds), _) => {
                let world = World::empty();
                let mut encoder = Encoder::new(*self, &world, &[]);
                (Some(encoder.integer(&bounds.low)?), Some(encoder.integer(&bounds.high)?))
            }
            _ => (None, None),
        })
    }

    /// Whether the leaves spell a value of the type.
    pub fn member(&self, leaves: &[Term], ty: &Type) -> Result<Term, GaveUp> {
        Ok(match ty {
            Type::Record(record) => {
                let (mut rest, mut members) = (leaves, Vec::new());
                for (_, ty) in &record.fields {
                    let (field, later) = rest.split_at(self.width(ty));
                    members.push(self.member(field, ty)?);
                    rest = later;
                }
                Term::all(members)
            }
            Type::Option(inner) => {
                let (tag, content) = (leaves[0], &leaves[1..]);
                let absent = equal(content, &self.zeros(inner));
                tag.between(0, 1) & tag.above(0).either(self.member(content, inner)?, absent)
            }
            Type::Vector => {
                self.sizes.only.ok_or_else(super::world::needs_identity)?;
                let (slots, slot) =
                    (leaves.chunks(self.slot_width()), Type::option(self.spec.input.clone()));
                let entries = Term::sum(slots.clone().map(|leaves| leaves[0]));
                let members = slots.map(|leaves| {
                    let meets = self.meets(Side::Input, &leaves[1..])?.0;
                    Ok(self.member(leaves, &slot)? & leaves[0].above(0).implies(meets))
                });
                Term::all(members.collect::<Result<Vec<_>, GaveUp>>()?) & self.is_length(entries)?
            }
            _ => {
                let (low, high) = self.bounds(ty)?;
                let low = low.map(|low| leaves[0].at_least(low));
                Term::all(low.into_iter().chain(high.map(|high| leaves[0].at_most(high))))
            }
        })
    }
}
