//! From a source's lines to proposals, with a log of what had to be passed over.

use std::time::{Duration, Instant};

use crate::runtime::Property;
use crate::runtime::metrics::Metrics;
use crate::runtime::text::Line;
use crate::value::{BadKeys, Domain, Reading, Rounding, Value, stray_quotes};

/// A source may send the same bad key many times a second.
const BAD_KEY_LOG_GAP: Duration = Duration::from_secs(10);

pub struct Source<'a> {
    property: &'a dyn Property,
    metrics: &'a Metrics,
    is_live: bool,
    reading: Reading,
    has_warned_of_quotes: bool,
    bad_keys_logged: Option<Instant>,
}

impl<'a> Source<'a> {
    pub fn new(
        property: &'a dyn Property,
        metrics: &'a Metrics,
        rounding: Rounding,
        is_live: bool,
    ) -> Self {
        let reading = Reading::of_source(rounding);
        let reading = if is_live { reading.leaving_out_bad_keys() } else { reading };
        Self {
            property,
            metrics,
            is_live,
            reading,
            has_warned_of_quotes: false,
            bad_keys_logged: None,
        }
    }

    pub fn proposal(&mut self, Line { number: line, text }: Line) -> Result<Value, String> {
        let text = text.map_err(|error| error.to_string())?;
        if !self.has_warned_of_quotes
            && let Some(warning) = stray_quotes(&text)
        {
            self.has_warned_of_quotes = true;
            tracing::warn!(line, "line {line}: {warning}");
        }
        let value = self.property.identity().input.parse_with(&text, &self.reading);
        let (mut value, mut bad_keys) =
            (value.map_err(|it| it.to_string())?, self.reading.take_bad_keys());
        if let Some(warning) = self.reading.take_warning() {
            tracing::warn!(line, "line {line}: {warning}");
        }
        if self.is_live && !self.property.accepts_whole_type() {
            self.leave_out_unaccepted(&mut value, &mut bad_keys);
        }
        self.report(line, &bad_keys);
        Ok(value)
    }

    /// A value may be of its type, and still fail a condition or a membership function.
    fn leave_out_unaccepted(&self, value: &mut Value, bad_keys: &mut BadKeys) {
        let input = &self.property.identity().input;
        let (Value::Map(entries), Domain::Map(keys, _)) = (value, input) else { return };
        entries.retain(|entry| {
            let alone = Value::Map(vec![entry.clone()]);
            let is_accepted = self.property.accepts(&alone);
            if !is_accepted {
                let key = keys.spell(&entry.0);
                let why = match self.property.meets_input(&alone) {
                    true => "the spec does not accept the value",
                    false => "the value does not meet the `where` of the input",
                };
                bad_keys.add(format_args!("at the key `{key:.90}`: {why}"));
            }
            is_accepted
        });
    }

    fn report(&mut self, line: u64, BadKeys { count, reasons }: &BadKeys) {
        self.metrics.bad_keys.inc_by(*count);
        if *count > 0 && self.bad_keys_logged.is_none_or(|last| last.elapsed() >= BAD_KEY_LOG_GAP) {
            self.bad_keys_logged = Some(Instant::now());
            let keys = if *count == 1 { "1 key is".into() } else { format!("{count} keys are") };
            tracing::warn!(line, "line {line}: {keys} left out: {}", reasons.join("; "));
        }
    }
}
