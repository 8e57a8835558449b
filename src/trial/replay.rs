//! Reads the lines of `--replay`, as `eval` would.

use std::io::BufRead;
use std::rc::Rc;

use super::outcome::Case;
use super::sizes::SizeRule;
use crate::eval::{self, Interpreter};
use crate::ir::Side;
use crate::runtime::text::{Line, Lines};
use crate::value::{
    LineStyle, QuestionReader, Refusal, Rounding, Scope, Signature, Size, Sizes, Value, printable,
};

struct Tested<'a> {
    rule: &'a SizeRule<'a>,
    sizes: Sizes,
}

/// `size` is that of every line, if it is given. A line of JSON is kept as it stands, unless `style`
/// asks for another form.
pub fn read_cases(
    rule: &SizeRule<'_>,
    size: Option<Size>,
    style: LineStyle,
    file: impl BufRead,
) -> Result<Vec<Rc<Case>>, Refusal> {
    let sizes = size.map(Sizes::One).or_else(|| rule.sizes()).ok_or("give a size, as `-n N`")?;
    let (scope, mut cases) = (Tested { rule, sizes }, Vec::new());
    let mut reader = QuestionReader::new(&scope, None, Rounding::Never)?;
    for line in Lines::new(file)? {
        let Line { number, text } = line?;
        let refused = |why: Refusal| format!("line {number}: {}", printable(&why.to_string()));
        let text = text.map_err(|error| refused(error.into()))?;
        let Some(question) = reader.read(number, &text).map_err(refused)? else { continue };
        let signature = reader.signature().clone();
        let is_json = serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok();
        let line = match is_json && style == LineStyle::default() {
            true => text.trim().to_owned(),
            false => question.line(&signature, style),
        };
        cases.push(Rc::new(Case { question, signature, line }));
    }
    if cases.is_empty() { Err("it has no vector".into()) } else { Ok(cases) }
}

impl Scope for Tested<'_> {
    fn name(&self) -> &str {
        &self.rule.spec.name
    }

    fn sizes(&self) -> &Sizes {
        &self.sizes
    }

    fn serves(&self, size: Size) -> bool {
        self.rule.allows(size)
    }

    fn with_most_faults(&self, n: usize) -> Option<Size> {
        self.rule.with_most_faults(n)
    }

    fn meets_input(&self, size: Size, entry: &Value) -> bool {
        Interpreter::new(self.rule.spec, size).meets(Side::Input, entry) == Ok(true)
    }

    fn meets_output(&self, size: Size, decision: &Value) -> bool {
        Interpreter::new(self.rule.spec, size).meets(Side::Output, decision) == Ok(true)
    }

    fn signature(&self, size: Size) -> Result<Signature, Refusal> {
        Ok(eval::signature(self.rule.spec, size)?)
    }
}
