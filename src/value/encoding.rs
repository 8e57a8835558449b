//! The canonical binary form of a value: what is signed, sent and stored.
//!
//! | Value | Bytes |
//! |---|---|
//! | `Bool` | 0 or 1 |
//! | integer, scaled decimal | a length, then the shortest big-endian two's complement |
//! | `Text`, `Bytes` | a length, then the bytes |
//! | variant, process | its position |
//! | record | its fields, in order |
//! | option | 0, or 1 and then the value |
//! | `Vector` | one option a process |
//! | map | a length, then each key and its value, in the order of the keys |
//!
//! Lengths and positions are the shortest LEB128.

use num_bigint::BigInt;

use super::{Domain, IntDomain, Native, Value, ValueError};

/// The most that any cluster lets a proposal take. No value has a lower limit of its own.
pub const MAX_PROPOSAL_BYTES: usize = 16 << 20;

impl Domain {
    /// The one encoding of `value`.
    pub fn encode(&self, value: &Value) -> Vec<u8> {
        let mut bytes = Vec::new();
        put(value, &mut bytes);
        bytes
    }

    /// A length that no encoding exceeds, if there is one.
    pub fn max_encoded_bytes(&self) -> Option<usize> {
        Some(self.most_bytes_with(usize::MAX)).filter(|bytes| *bytes < usize::MAX)
    }

    /// The longest encoding, if each part that has no bound of its own takes `unbounded` bytes.
    pub fn most_bytes_with(&self, unbounded: usize) -> usize {
        let length = |value| self.encode(&value).len();
        let optional = |inner: &Self| inner.most_bytes_with(unbounded).saturating_add(1);
        match self {
            Self::Bool => 1,
            Self::Int(int) => (int.bounds.clone()).map_or(unbounded, |(low, high)| {
                length(Value::Int(low)).max(length(Value::Int(high)))
            }),
            Self::Text | Self::Bytes | Self::Extern(_) | Self::Map(..) => unbounded,
            Self::Enum(declared) => length(Value::Variant(declared.variants.len())),
            Self::Process(size) => length(Value::Process(size.n())),
            Self::Record(declared) => (declared.fields.iter())
                .fold(0, |sum, (_, of)| sum.saturating_add(of.most_bytes_with(unbounded))),
            Self::Option(inner) => optional(inner),
            Self::Vector(entry, lengths) => optional(entry).saturating_mul(lengths.slots),
        }
    }

    /// `None` unless `bytes` are what `encode` makes of a value of this type. It builds no value.
    pub fn check<'a>(&'a self, bytes: &'a [u8]) -> Option<Encoded<'a>> {
        let mut reader = Reader { rest: bytes };
        reader.check(self)?;
        reader.rest.is_empty().then_some(Encoded { domain: self, bytes })
    }

    /// For a given type, it allocates in proportion to the length of `bytes`.
    pub fn decode(&self, bytes: &[u8]) -> Result<Value, ValueError> {
        let value = self.check(bytes).and_then(Encoded::value);
        value.ok_or_else(|| ValueError::Encoding { ty: self.to_string() })
    }
}

/// Bytes that are known to be a value of a type.
#[derive(Clone, Copy)]
pub struct Encoded<'a> {
    domain: &'a Domain,
    bytes: &'a [u8],
}

impl Encoded<'_> {
    pub fn value(self) -> Option<Value> {
        Reader { rest: self.bytes }.value(self.domain)
    }

    /// `None` if `T` stands for another type, or is too narrow.
    pub fn native<T: Native>(self) -> Option<T> {
        T::read(&mut Reader { rest: self.bytes }, self.domain)
    }
}

fn put(value: &Value, out: &mut Vec<u8>) {
    match value {
        Value::Bool(truth) => out.push(u8::from(*truth)),
        // A native integer needs no allocation.
        Value::Int(number) => match i128::try_from(number) {
            Ok(small) => put_bytes(unpadded(&small.to_be_bytes()), out),
            Err(_) => put_bytes(&number.to_signed_bytes_be(), out),
        },
        Value::Text(text) => put_bytes(text.as_bytes(), out),
        Value::Bytes(bytes) => put_bytes(bytes, out),
        Value::Variant(index) | Value::Process(index) => put_natural(*index, out),
        Value::Record(fields) => fields.iter().for_each(|field| put(field, out)),
        Value::Option(inner) => put_optional(inner.as_deref(), out),
        Value::Vector(slots) => slots.iter().for_each(|slot| put_optional(slot.as_ref(), out)),
        Value::Map(entries) => {
            put_natural(entries.len(), out);
            entries.iter().flat_map(|(key, value)| [key, value]).for_each(|part| put(part, out));
        }
    }
}

/// A number in two's complement, without the bytes that only repeat its sign.
fn unpadded(mut bytes: &[u8]) -> &[u8] {
    while let [0, 0..0x80, ..] | [0xff, 0x80..=0xff, ..] = bytes {
        bytes = &bytes[1..];
    }
    bytes
}

fn put_optional(value: Option<&Value>, out: &mut Vec<u8>) {
    out.push(u8::from(value.is_some()));
    if let Some(value) = value {
        put(value, out);
    }
}

fn put_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    put_natural(bytes.len(), out);
    out.extend_from_slice(bytes);
}

fn put_natural(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub struct Reader<'a> {
    rest: &'a [u8],
}

/// What orders the keys of a map.
#[derive(PartialEq, PartialOrd)]
enum Key<'a> {
    Bytes(&'a [u8]),
    Other(Value),
}

/// `None` for bytes that are too many.
fn small_integer(bytes: &[u8]) -> Option<i128> {
    let (first, rest) = bytes.split_first().filter(|_| bytes.len() <= size_of::<i128>())?;
    let top = i128::from(first.cast_signed());
    Some(rest.iter().fold(top, |number, byte| number << 8 | i128::from(*byte)))
}

fn integer(bytes: &[u8]) -> BigInt {
    let small = small_integer(bytes).and_then(|number| i64::try_from(number).ok());
    small.map_or_else(|| BigInt::from_signed_bytes_be(bytes), BigInt::from)
}

fn is_within(domain: &IntDomain, bytes: &[u8]) -> bool {
    let Some((low, high)) = &domain.bounds else { return true };
    match (small_integer(bytes), i128::try_from(low), i128::try_from(high)) {
        (Some(number), Ok(low), Ok(high)) => (low..=high).contains(&number),
        _ => (low..=high).contains(&&integer(bytes)),
    }
}

impl<'a> Reader<'a> {
    /// Passes over a value, if it is one of the type.
    fn check(&mut self, domain: &Domain) -> Option<()> {
        let is_member = match domain {
            Domain::Bool => self.flag().is_some(),
            Domain::Int(int) => {
                let bytes = self.bytes()?;
                !bytes.is_empty() && unpadded(bytes).len() == bytes.len() && is_within(int, bytes)
            }
            Domain::Text => {
                self.bytes().is_some_and(|it| it.is_ascii() || str::from_utf8(it).is_ok())
            }
            Domain::Bytes | Domain::Extern(_) => self.bytes().is_some(),
            Domain::Enum(declared) => self.natural()? < declared.variants.len(),
            Domain::Process(size) => self.natural()? < size.n(),
            Domain::Record(declared) => {
                declared.fields.iter().all(|(_, of)| self.check(of).is_some())
            }
            Domain::Option(inner) => self.check_optional(inner).is_some(),
            Domain::Map(keys, of) => self.check_map(keys, of).is_some(),
            Domain::Vector(entry, lengths) => {
                let filled =
                    (0..lengths.slots).map(|_| self.check_optional(entry).map(usize::from));
                lengths.allow(filled.sum::<Option<_>>()?)
            }
        };
        is_member.then_some(())
    }

    /// Returns whether it holds a value.
    fn check_optional(&mut self, inner: &Domain) -> Option<bool> {
        if self.flag()? { self.check(inner).map(|()| true) } else { Some(false) }
    }

    fn check_map(&mut self, keys: &Domain, of: &Domain) -> Option<()> {
        let mut last = None;
        for _ in 0..self.natural()? {
            let mut at_key = Reader { rest: self.rest };
            self.check(keys)?;
            let key = Some(match keys {
                Domain::Text | Domain::Bytes => Key::Bytes(at_key.bytes()?),
                _ => Key::Other(at_key.value(keys)?),
            });
            self.check(of).filter(|()| last < key)?;
            last = key;
        }
        Some(())
    }

    /// Builds a value that has passed [`Self::check`].
    pub(super) fn value(&mut self, domain: &Domain) -> Option<Value> {
        Some(match domain {
            Domain::Bool => Value::Bool(self.flag()?),
            Domain::Int(_) => Value::Int(integer(self.bytes()?)),
            Domain::Text => Value::Text(self.text()?),
            Domain::Bytes | Domain::Extern(_) => Value::Bytes(self.bytes()?.to_vec()),
            Domain::Enum(_) => Value::Variant(self.natural()?),
            Domain::Process(_) => Value::Process(self.natural()?),
            Domain::Record(declared) => Value::Record(
                declared.fields.iter().map(|(_, of)| self.value(of)).collect::<Option<_>>()?,
            ),
            Domain::Option(inner) => Value::Option(self.optional(inner)?.map(Box::new)),
            Domain::Map(keys, of) => {
                Value::Map(self.entries(|reader| reader.value(keys).zip(reader.value(of)))?)
            }
            Domain::Vector(entry, lengths) => Value::Vector(
                (0..lengths.slots).map(|_| self.optional(entry)).collect::<Option<_>>()?,
            ),
        })
    }

    pub(super) fn text(&mut self) -> Option<String> {
        str::from_utf8(self.bytes()?).ok().map(str::to_owned)
    }

    pub(super) fn entries<T>(&mut self, entry: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.natural()?;
        let mut entries = Vec::with_capacity(count);
        for _ in 0..count {
            entries.push(entry(self)?);
        }
        Some(entries)
    }

    fn optional(&mut self, domain: &Domain) -> Option<Option<Value>> {
        if self.flag()? { self.value(domain).map(Some) } else { Some(None) }
    }

    fn flag(&mut self) -> Option<bool> {
        self.byte().filter(|byte| *byte <= 1).map(|byte| byte == 1)
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.natural()?;
        self.rest.split_off(..length)
    }

    #[inline]
    fn natural(&mut self) -> Option<usize> {
        let mut number = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= usize::from(byte & 0x7f).checked_mul(1 << shift)?;
            if byte < 0x80 {
                return (byte > 0 || shift == 0).then_some(number);
            }
        }
        None
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }
}
