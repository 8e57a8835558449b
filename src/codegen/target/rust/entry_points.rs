//! The public items of a generated file, whose parameters depend on the spec's setting.

use super::Printer;
use super::bounds::all;
use super::terms::take;
use super::types::is_copy;
use crate::codegen::Program;
use crate::codegen::lower::{Function, Lowered, OfSize, Op, Parameter, Shape, Statement};
use crate::codegen::target::layout::comment;
use crate::codegen::target::preface::{Constant, constants, has_exact_length};
use crate::ir::{Given, Side};
use crate::print;
use crate::value::{Size, quote};

const ADDING_STAKES: &str = "\
    let n = stakes.iter().try_fold(0_u64, |total, stake| total.checked_add(*stake))?;
    let present = vector.iter().zip(stakes).filter_map(|(slot, stake)| slot.as_ref().and(Some(stake)));
";

impl<'a> Printer<'a> {
    pub(super) fn constants(&self) -> String {
        if let Some(any) = &self.program.any_size {
            return format!(
                "/// What [`serves`] asks of the size.
                pub const CONDITION: &str = {};\n",
                quote(&print::expression(&self.program.spec, &any.condition))
            );
        }
        let ty = self.types.integer(self.amount_width());
        let item = |Constant { name, meaning, value }| {
            format!("/// The {meaning}.\npub const {name}: {ty} = {value};\n")
        };
        constants(self.program).into_iter().map(item).collect::<Vec<_>>().join("\n")
    }

    pub(super) fn accepts(&mut self, lowered: &Lowered) -> String {
        let externs = match self.program.input.extern_types().is_empty() {
            true => "",
            false => {
                "///\n/// Values of extern types must also pass the application's own check.\n"
            }
        };
        let (parameter, test) = match self.membership(lowered, Side::Input, "proposal") {
            Some(test) => ("proposal", test),
            None => ("_proposal", "true".into()),
        };
        format!(
            "/// Whether a proposal lies in the input type. One that does not counts as never sent.
            {externs}pub fn accepts({parameter}: &Input) -> bool {{
                {test}
            }}\n"
        )
    }

    /// A test that what `reference` points to is of the type and meets its condition.
    fn membership(&mut self, lowered: &Lowered, side: Side, reference: &str) -> Option<String> {
        let (domain, condition) = match side {
            Side::Input => (&self.program.input, &lowered.input_condition),
            Side::Output => (&self.program.output, &lowered.output_condition),
        };
        let (shape, function) = (Shape::declared(domain), format!("meets_{}", side.name()));
        let meets = condition.as_ref().map(|_| match &shape {
            Shape::Map(_, of) => {
                format!("{reference}.values().{}().map(Some).all({function})", take(of))
            }
            _ if is_copy(&shape) => format!("{function}(*{reference})"),
            _ => format!("{function}({reference}.clone())"),
        });
        all([self.bounds_test(&shape, &format!("*{reference}")), meets])
    }

    fn condition(&mut self, condition: &'a Function, side: Side) -> String {
        let ty = match (side, self.program.spec.key.is_some()) {
            (Side::Input, false) => "Input",
            (Side::Input, true) => "KeyInput",
            (Side::Output, false) => "Output",
            (Side::Output, true) => "KeyOutput",
        };
        format!(
            "\n/// The condition on the spec's {side}.\nfn meets_{side}({}: {ty}) -> bool {{\n{}\n}}\n",
            if condition.has(&Op::Parameter(Parameter::Subject)) { "subject" } else { "_" },
            self.predicate(condition),
            side = side.name(),
        )
    }

    pub(super) fn functions(&mut self, lowered: &'a Lowered) -> String {
        let mut code = String::new();
        if let Some(OfSize { serves, quorum, constant }) = &lowered.any_size {
            code += &self.serves(serves);
            let what = if self.program.spec.is_by_stake { "least stake" } else { "fewest entries" };
            let amount = self.types.integer(self.amount_width());
            code += &self.of_size(quorum, &format!("The {what} of a vector"), "quorum", &amount);
            let doc =
                "`Some` of the decision where the property is trivial, so that it needs no vector";
            code.extend(
                constant.as_ref().map(|it| self.of_size(it, doc, "constant", "Option<Output>")),
            );
        }
        code += &self.decide(lowered);
        code.extend(lowered.input_condition.as_ref().map(|it| self.condition(it, Side::Input)));
        if let Some(condition) =
            lowered.output_condition.as_ref().filter(|_| self.program.tests_previous())
        {
            code += &self.accepts_previous(lowered);
            code += &self.condition(condition, Side::Output);
        }
        code
    }

    fn accepts_previous(&mut self, lowered: &Lowered) -> String {
        format!(
            "\n/// Whether a decision lies in the output type, as [`decide`] asks of `previous`.
            pub fn accepts_previous(previous: &Output) -> bool {{
                {}
            }}\n",
            self.membership(lowered, Side::Output, "previous").unwrap_or("true".into())
        )
    }

    /// Without a vector there are no members, so by stake one stands for all.
    fn body_without_vector(&mut self, function: &'a Function, is_fallible: bool) -> String {
        let body = self.body(function, is_fallible);
        match self.program.spec.is_by_stake && function.has(&Op::Processes) {
            true => format!("let stakes = [{}];\n{body}", self.parameter(Parameter::N)),
            false => body,
        }
    }

    /// The body of a function that gives a `bool`, which is false where it fails.
    fn predicate(&mut self, function: &'a Function) -> String {
        let picks = function.statements().any(|it| matches!(it, Statement::Pick { .. }));
        match function.can_fail() || picks {
            true => {
                let body = self.body_without_vector(function, true);
                format!("let holds = || {{\n{body}\n}};\nholds() == Some(true)")
            }
            false => self.body_without_vector(function, false),
        }
    }

    fn serves(&mut self, serves: &'a Function) -> String {
        let limit = match self.program.spec.is_by_stake {
            true => String::new(),
            false => format!(" || n > {}", Size::MAX_PROCESSES),
        };
        let body = self.predicate(serves);
        format!(
            "/// Whether Λ is proved for this size.
            pub fn serves(n: {ty}, t: {ty}) -> bool {{
                if t == 0 || t >= n{limit} {{
                    return false;
                }}
                {body}
            }}\n\n",
            ty = self.types.integer(self.amount_width()),
        )
    }

    /// A function of the size that is `None` unless that is served.
    fn of_size(&mut self, function: &'a Function, doc: &str, name: &str, result: &str) -> String {
        let body = self.body_without_vector(function, true);
        format!(
            "/// {doc}.
            /// The whole is `None` unless Λ [`serves`] this size.
            pub fn {name}(n: {ty}, t: {ty}) -> Option<{result}> {{
                if !serves(n, t) {{
                    return None;
                }}
                {body}
            }}\n\n",
            ty = self.types.integer(self.amount_width()),
        )
    }

    fn decide(&mut self, lowered: &'a Lowered) -> String {
        let (program, decide) = (self.program, &lowered.decide);
        let Admission { parameters, needs, setup, refusal } = admission(program);
        let mut parameters = parameters.to_owned();
        let mut checks = format!(
            "{setup}let proposals = || vector.iter().flatten();
            if {refusal} || !proposals().all(accepts) {{
                return None;
            }}\n"
        );
        let (mut body, mut doc) = (self.body(decide, true), String::new());
        let name = |parameter, name| if decide.has(&Op::Parameter(parameter)) { name } else { "_" };
        if program.spec.reads_previous() {
            doc += "/// `previous` is the last decision, or `None` in the first instance.\n";
            parameters += ", previous: Option<&Output>";
            let test = self.membership(lowered, Side::Output, "inner");
            checks.extend(
                test.map(|it| {
                    format!("if !previous.is_none_or(|inner| {it}) {{\nreturn None;\n}}\n")
                }),
            );
        }
        if program.spec.reads(Given::Now) {
            doc += "/// `now` is the time of the decision, in Unix milliseconds.\n";
            parameters += &format!(", {}: u64", name(Parameter::Now, "now"));
        }
        if let Shape::Map(keys, _) = Shape::declared(&program.input) {
            if decide.has(&Op::Parameter(Parameter::Key)) {
                body = format!(
                    "let key = {};\n{body}",
                    if is_copy(&keys) { "*key" } else { "key.clone()" }
                );
            }
            doc +=
                "/// It is applied to each key, and the result leaves out those that are `None`.\n";
            body = format!(
                "let decide_key = |{}: &{}, {}: &[Option<KeyInput>], {}: Option<KeyOutput>| -> Option<KeyOutput> {{
                    {body}
                }};
                {}(vector, {}, decide_key)",
                name(Parameter::Key, "key"),
                self.types.rust(&keys),
                name(Parameter::Vector, "vector"),
                name(Parameter::Previous, "previous"),
                self.helper("each_key"),
                if program.spec.reads_previous() { "previous" } else { "None" },
            );
        } else if program.spec.reads_previous() {
            body = format!(
                "let {} = previous.cloned();\n{body}",
                name(Parameter::Previous, "previous")
            );
        }
        format!(
            "/// Λ: a decision that is admissible whichever processes turn out to be faulty.
            ///
            /// ```text
            {}/// ```
            ///
            {doc}/// `vector` has a slot for each process, from `P1`. The result is `None` unless:
            {}/// - [`accepts`] takes each proposal.
            ///
            /// Each integer type below holds every value that can reach it, so nothing overflows or panics.
            pub fn decide(vector: &[Option<Input>]{parameters}) -> Option<Output> {{
                {checks}{body}
            }}\n",
            comment("///", &program.lambda_text()),
            comment("///", &needs),
        )
    }
}

/// What `decide` takes besides the vector, what it says of them, and how it checks them.
struct Admission {
    parameters: &'static str,
    needs: String,
    setup: &'static str,
    refusal: String,
}

fn admission(program: &Program) -> Admission {
    let is_any = program.any_size.is_some();
    let least = match (is_any, has_exact_length(program)) {
        (true, _) => "quorum(n, t)?",
        (false, true) => "N - T",
        (false, false) => "QUORUM",
    };
    let (differs, amount) =
        if has_exact_length(program) { ("!=", "exactly") } else { ("<", "at least") };
    let enough = format!("{amount} `{}`", least.trim_end_matches('?'));
    let size = if is_any { "a number `n` that Λ [`serves`] with `t`" } else { "`N`" };
    if program.spec.is_by_stake {
        let other_total = if is_any { "" } else { "n != N || " };
        return Admission {
            parameters: if is_any { ", stakes: &[u64], t: u64" } else { ", stakes: &[u64]" },
            needs: format!(
                "- each slot has a stake of 1 or more, and these add up to {size};\n\
                 - the slots that hold a proposal have {enough} of the stake;"
            ),
            setup: ADDING_STAKES,
            refusal: format!(
                "{other_total}vector.len() != stakes.len() || stakes.contains(&0) \
                 || present.sum::<u64>() < {least}"
            ),
        };
    }
    let other_length = if is_any { "" } else { "vector.len() != N || " };
    Admission {
        parameters: if is_any { ", t: usize" } else { "" },
        needs: format!("- its length is {size};\n- {enough} slots hold a proposal;"),
        setup: if is_any { "let n = vector.len();\n" } else { "" },
        refusal: format!("{other_length}proposals().count() {differs} {least}"),
    }
}
