//! The public items of a generated file, whose parameters depend on the spec's setting.

use super::Printer;
use super::bounds::{refusal, within};
use super::terms::string;
use crate::codegen::Program;
use crate::codegen::lower::{Function, Lowered, OfSize, Op, Parameter, Shape};
use crate::codegen::target::preface::{Constant, constants, has_exact_length};
use crate::ir::Given;
use crate::print;
use crate::value::{Domain, Size, printable};

const REFUSE: &str = "{\nreturn decision, false\n}\n";

impl Printer<'_> {
    pub(super) fn constants(&mut self) -> String {
        if let Some(any) = &self.program.any_size {
            let condition = string(&print::expression(&self.program.spec, &any.condition));
            return format!(
                "// Condition is what Serves asks of the size.\nconst Condition = {condition}\n\n"
            );
        }
        let ty = self.integer(self.amount_width());
        let item = |Constant { name, meaning, value }| {
            let name = if name == "QUORUM" { "Quorum" } else { name };
            format!("// {name} is the {meaning}.\nconst {name} {ty} = {value}\n\n")
        };
        constants(self.program).into_iter().map(item).collect()
    }

    pub(super) fn aliases(&mut self) -> String {
        let Program { input, output, entry, result, spec, .. } = self.program;
        let all = [
            ("Input", "a proposal", input),
            ("Output", "a decision", output),
            ("KeyInput", "what a proposal has for one key", entry),
            ("KeyOutput", "what a decision has for one key", result),
        ];
        let alias = |(name, what, domain): &(&str, &str, &Domain)| {
            let ty = self.ty(&Shape::declared(domain));
            format!(
                "// {name} is {what}: the spec's {domain}.\n{}type {name} = {ty}\n",
                scale_note(domain)
            )
        };
        all[..if spec.key.is_some() { 4 } else { 2 }]
            .iter()
            .map(alias)
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub(super) fn functions(&mut self, lowered: &Lowered) -> String {
        let Program { input, output, spec, .. } = self.program;
        let mut code = format!(
            "
            // Accepts says whether a proposal lies in the input type. One that does not counts as never sent.
            func Accepts(proposal Input) bool {{
                {}
            }}\n",
            self.membership(input, "proposal", lowered.input_condition.as_ref().map(|_| "meetsInput")),
        );
        if let Some(OfSize { serves, quorum, constant }) = &lowered.any_size {
            code += &self.serves(serves);
            let amount = self.integer(self.amount_width());
            let what = if spec.is_by_stake { "least stake" } else { "fewest entries" };
            code += &self.of_size(quorum, "Quorum", &format!("the {what} of a vector"), &amount);
            let doc = "the decision where the property is trivial, so that it needs no vector";
            code.extend(
                constant.as_ref().map(|it| self.of_size(it, "Constant", doc, "Option[Output]")),
            );
        }
        code += &self.decide(&lowered.decide);
        code.extend(lowered.input_condition.as_ref().map(|it| self.condition(it, "Input")));
        if spec.reads_previous() {
            let test = self.membership(
                output,
                "decision",
                lowered.output_condition.as_ref().map(|_| "meetsOutput"),
            );
            code += &format!("\nfunc isOutput(decision Output) bool {{\n{test}\n}}\n");
            code.extend(lowered.output_condition.as_ref().map(|it| self.condition(it, "Output")));
        }
        code
    }

    /// The body of a function that says whether `place` is of the type, and meets its condition.
    fn membership(&mut self, domain: &Domain, place: &str, condition: Option<&str>) -> String {
        let bounds = self.bounds_test(&Shape::declared(domain), place);
        match condition {
            None => bounds + "return true",
            Some(meets) if self.program.spec.key.is_none() => {
                format!("{bounds}return {meets}({place})")
            }
            Some(meets) => {
                let each = refusal(&format!("!{meets}({}(value))", self.helpers.want("Some")));
                bounds + &within(&format!("for _, value := range {place}"), &each) + "return true"
            }
        }
    }

    fn condition(&mut self, condition: &Function, side: &str) -> String {
        let (body, of_key) =
            (self.body_without_vector(condition, false), self.program.spec.key.is_some());
        let (ty, word) =
            (format!("{}{side}", if of_key { "Key" } else { "" }), side.to_lowercase());
        format!(
            "\n// meets{side} is the condition on the spec's {word}.\nfunc meets{side}(subject {ty}) bool {{\n{body}\n}}\n"
        )
    }

    /// Without a vector there are no members, so by stake one stands for all.
    fn body_without_vector(&mut self, function: &Function, is_fallible: bool) -> String {
        let body = self.body(function, is_fallible);
        match self.program.spec.is_by_stake && function.has(&Op::Processes) {
            true => format!("stakes := []uint64{{{}}}\n{body}", self.parameter(Parameter::N)),
            false => body,
        }
    }

    fn serves(&mut self, serves: &Function) -> String {
        let outside = match self.program.spec.is_by_stake {
            true => "t == 0 || t >= n".into(),
            false => format!("t <= 0 || t >= n || n > {}", Size::MAX_PROCESSES),
        };
        format!(
            "\n// Serves says whether Λ is proved for this size.\nfunc Serves(n, t {}) bool {{\n{}{}\n}}\n",
            self.integer(self.amount_width()),
            refusal(&outside),
            self.body_without_vector(serves, false),
        )
    }

    fn of_size(&mut self, function: &Function, name: &str, doc: &str, result: &str) -> String {
        self.ty(&function.result);
        format!(
            "
            // {name} gives {doc}.
            // It is not ok unless Λ serves this size.
            func {name}(n, t {}) (decision {result}, ok bool) {{
                if !Serves(n, t) {REFUSE}{}
            }}\n",
            self.integer(self.amount_width()),
            self.body_without_vector(function, true),
        )
    }

    /// The parameters after the vector, and the statements that check them all.
    fn admission(&mut self) -> (String, String) {
        let Program { spec, any_size, .. } = self.program;
        let (mut parameters, admit) = (String::new(), self.helpers.want("admit"));
        let mut checks = match spec.is_by_stake {
            true => format!("n, amount, ok := {admit}(vector, stakes)\n"),
            false => format!("n := len(vector)\namount, ok := {admit}(vector)\n"),
        };
        if spec.is_by_stake {
            parameters += ", stakes []uint64";
        }
        let (other_size, least) = match (any_size, has_exact_length(self.program)) {
            (Some(_), _) => ("!isServed", "fewest"),
            (None, true) => ("n != N", "N-T"),
            (None, false) => ("n != N", "Quorum"),
        };
        if any_size.is_some() {
            parameters += &format!(", t {}", self.integer(self.amount_width()));
            checks += "fewest, isServed := Quorum(n, t)\n";
        }
        let differs = if has_exact_length(self.program) { "!=" } else { "<" };
        checks += &format!("if !ok || {other_size} || amount {differs} {least} {REFUSE}");
        if spec.reads_previous() {
            parameters += ", previous *Output";
            checks += &format!("if previous != nil && !isOutput(*previous) {REFUSE}");
        }
        if spec.reads(Given::Now) {
            parameters += ", now uint64";
        }
        (parameters, checks)
    }

    fn decide(&mut self, decide: &Function) -> String {
        let Program { spec, any_size, input, .. } = self.program;
        let (parameters, checks) = self.admission();
        let (mut body, reads) = (self.body(decide, true), |it| decide.has(&Op::Parameter(it)));
        if let Shape::Map(keys, _) = Shape::declared(input) {
            if reads(Parameter::Key) {
                body = format!("key := {}\n{body}", self.key_of(&keys, "rawKey"));
            }
            body = format!(
                "decideKey := func(rawKey {}, vector []*KeyInput, earlier Option[KeyOutput]) (decision KeyOutput, ok bool) {{
                    {body}
                }}
                return {}(vector, {}, decideKey)",
                self.key_type(&keys),
                self.helpers.want("eachKey"),
                if spec.reads_previous() { "previous" } else { "(*Output)(nil)" },
            );
        } else if reads(Parameter::Previous) {
            body = format!("earlier := {}(previous)\n{body}", self.helpers.want("optionOf"));
        }
        let size = if any_size.is_some() { "a number that Λ serves with t" } else { "N" };
        let mut doc = match spec.is_by_stake {
            true => {
                format!("// Each slot has a stake of 1 or more, and these must add up to {size}.\n")
            }
            false => format!("// Its length must be {size}.\n"),
        };
        for (applies, text) in [
            (spec.reads_previous(), "previous is the last decision, or nil in the first instance."),
            (spec.reads(Given::Now), "now is the time of the decision, in Unix milliseconds."),
            (
                spec.key.is_some(),
                "Λ is applied to each key, and the result leaves out those that are None.",
            ),
        ] {
            doc.extend(applies.then(|| format!("// {text}\n")));
        }
        let lambda = self.program.lambda_text();
        let lambda: String =
            lambda.lines().map(|line| format!("//\t{}\n", printable(line))).collect();
        format!(
            "
            // Decide is Λ: a decision that is admissible whichever processes turn out to be faulty.
            //
            {lambda}//
            // vector has a slot for each process, from P1, which is nil where that is absent.
            {doc}// The result is not ok unless the vector has a quorum of proposals, and Accepts takes each.
            //
            // Each integer type below holds every value that can reach it, so nothing overflows or panics.
            // No argument is changed, but the decision may share memory with one.
            func Decide(vector []*Input{parameters}) (decision Output, ok bool) {{
                {checks}{body}
            }}\n"
        )
    }
}

fn scale_note(domain: &Domain) -> String {
    match domain {
        Domain::Int(int) if int.digits > 0 => {
            format!("// It holds the number times 10^{}.\n", int.digits)
        }
        Domain::Option(inner) | Domain::Map(_, inner) => scale_note(inner),
        _ => String::new(),
    }
}
