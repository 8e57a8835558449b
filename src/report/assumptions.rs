//! What a verdict takes for granted beyond the paper's model.

use crate::ir::Spec;
use crate::json::Json;

const EXTERN_TYPES: &str = "With extern types, this rests on Assumptions 1 and 2 of \"On the \
                            Validity of Consensus\", appendix C.";
const LONG_QUORUM: &str = "This assumes a quorum above n - t, and no partially synchronous \
                           protocol can promise that many entries.";

const SYNCHRONY: &str = "This is for a synchronous network with signatures. Without them, a \
                         property that is not trivial also needs n > 3t, or n = 2.";

#[derive(Debug)]
pub struct Assumptions(Vec<String>);

impl Assumptions {
    pub fn new(spec: &Spec, has_long_quorum: bool) -> Self {
        let has_extern_types = spec.input.holds_extern() || spec.output.holds_extern();
        let made = [
            has_extern_types.then_some(EXTERN_TYPES),
            has_long_quorum.then_some(LONG_QUORUM),
            spec.is_synchronous().then_some(SYNCHRONY),
        ];
        let written = spec.assumptions.iter().map(|it| format!("This assumes `{}`.", it.text));
        Self(written.chain(made.into_iter().flatten().map(str::to_owned)).collect())
    }

    pub fn text(&self) -> String {
        self.0.iter().flat_map(|sentence| [sentence.as_str(), "\n"]).collect()
    }

    pub fn add_to(&self, json: &mut Json) {
        if !self.0.is_empty() {
            json.set("assumptions", self.0.join(" "));
        }
    }
}
