//! How much a reader forgives in what a source sends, and what it has passed over.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::error::{Reason, abridge};

/// A source may make up new names without end.
const MOST_NAMED_FIELDS: usize = 64;

/// What becomes of digits past a type's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    /// They are refused.
    #[default]
    Never,
    /// They are refused, with the advice to give `--round`.
    Offered,
    /// To the nearest, and a tie to even.
    Nearest,
}

/// The default forgives nothing, which suits a value that is to be checked.
#[derive(Debug, Default)]
pub struct Reading {
    pub(super) rounding: Rounding,
    /// `None` where other fields than a record's own are refused.
    other_fields: Option<RefCell<OtherFields>>,
    /// `None` where a bad key spoils the whole map.
    bad_keys: Option<RefCell<BadKeys>>,
}

#[derive(Debug, Default)]
struct OtherFields {
    seen: BTreeSet<String>,
    unreported: Vec<String>,
}

/// The keys that were left out of a map.
#[derive(Debug, Default)]
pub struct BadKeys {
    pub count: u64,
    /// What is wrong with the first few.
    pub reasons: Vec<String>,
}

impl BadKeys {
    const MOST_REASONS: usize = 8;

    pub fn add(&mut self, reason: impl ToString) {
        self.count += 1;
        if self.reasons.len() < Self::MOST_REASONS {
            self.reasons.push(reason.to_string());
        }
    }
}

impl Reading {
    /// For proposals as a source gives them.
    pub fn of_source(rounding: Rounding) -> Self {
        Self { rounding, other_fields: Some(RefCell::default()), bad_keys: None }
    }

    pub fn leaving_out_bad_keys(self) -> Self {
        Self { bad_keys: Some(RefCell::default()), ..self }
    }

    /// Names the fields that have been ignored, each only once.
    pub fn take_warning(&self) -> Option<String> {
        let names = std::mem::take(&mut self.other_fields.as_ref()?.borrow_mut().unreported);
        let names: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
        (!names.is_empty()).then(|| {
            format!("these fields are not in the type, and are ignored: {}", names.join(", "))
        })
    }

    pub fn take_bad_keys(&self) -> BadKeys {
        self.bad_keys.as_ref().map(RefCell::take).unwrap_or_default()
    }

    pub(super) fn pass_over_field(&self, name: &str) -> Result<(), Reason> {
        let fields = self.other_fields.as_ref();
        let mut fields = fields.ok_or_else(|| Reason::UnknownField(abridge(name)))?.borrow_mut();
        if fields.seen.len() < MOST_NAMED_FIELDS && fields.seen.insert(abridge(name)) {
            fields.unreported.push(abridge(name));
        }
        Ok(())
    }

    pub(super) fn pass_over_key(&self, reason: Reason) -> Result<(), Reason> {
        let Some(keys) = &self.bad_keys else { return Err(reason) };
        keys.borrow_mut().add(reason);
        Ok(())
    }
}
