//! The functions that a contract calls, whose parameters depend on the spec's setting.

use super::Printer;
use super::refusal::Obstacle;
use super::statements::Declared;
use super::types::stored_width;
use crate::codegen::Program;
use crate::codegen::lower::{Function, Lowered, OfSize, Op, Parameter, Shape};
use crate::codegen::target::layout::comment;
use crate::codegen::target::preface::{Constant, constants, has_exact_length};
use crate::ir::{Given, Side};
use crate::print;
use crate::value::Size;

impl Printer<'_> {
    pub(super) fn constants(&self) -> String {
        if let Some(any) = &self.program.any_size {
            let condition = print::expression(&self.program.spec, &any.condition);
            return format!(
                "/// @dev What serves asks of the size.\nstring internal constant CONDITION = \"{}\";\n",
                condition.escape_default()
            );
        }
        let item = |Constant { name, meaning, value }| {
            format!("/// @dev The {meaning}.\nuint64 internal constant {name} = {value};\n")
        };
        constants(self.program).into_iter().map(item).collect::<Vec<_>>().join("\n")
    }

    pub(super) fn errors(&self, lowered: &Lowered) -> String {
        let Program { spec, any_size, .. } = self.program;
        let is_partial =
            lowered.decide.can_fail() || lowered.any_size.iter().any(|it| it.quorum.can_fail());
        let all = [
            (any_size.is_some(), "NotServed()", "Λ is not proved for this size."),
            (true, "NotAVector()", "The entries are too few or too many, or their stakes are."),
            (true, "NotAccepted(uint256 index)", "This entry lies outside the input type."),
            (
                spec.reads_previous(),
                "BadPrevious()",
                "The previous decision lies outside the output type.",
            ),
            (spec.reads(Given::Key), "BadKey()", "The key lies outside its type."),
            (is_partial, "Undefined()", "Λ has no value. The proof says that this never happens."),
        ];
        let needed = all.iter().filter(|(is_needed, ..)| *is_needed);
        needed.map(|(_, error, doc)| format!("\n/// @dev {doc}\nerror {error};\n")).collect()
    }

    pub(super) fn functions(&mut self, lowered: &Lowered) -> String {
        let entry = Shape::declared(&self.program.entry);
        let (ty, test) =
            (self.parameter_type(&entry), self.membership(lowered, Side::Input, "proposal"));
        let mut code = format!(
            "
            /// @dev Whether a proposal lies in the input type. One that does not counts as never sent.
            function accepts({ty}{}) internal pure returns (bool) {{
                return {};
            }}\n",
            if test.is_some() { " proposal" } else { "" },
            test.as_deref().unwrap_or("true"),
        );
        code.extend(lowered.any_size.as_ref().map(|functions| self.of_size(functions)));
        code += &self.decide(lowered, test.is_some());
        code.extend(lowered.input_condition.as_ref().map(|it| self.condition(it, Side::Input)));
        let of_previous =
            lowered.output_condition.as_ref().filter(|_| self.program.spec.reads_previous());
        code.extend(of_previous.map(|it| self.condition(it, Side::Output)));
        code
    }

    /// A parameter must be able to hold each value of its type.
    fn parameter_type(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Int(int) if !stored_width(int).values().includes(&int.values) => {
                self.refuse(Obstacle::WideType(
                    int.declared.as_ref().map_or("Int".into(), |it| it.name.clone()),
                ));
            }
            Shape::Record(_, parts) => {
                parts.iter().for_each(|part| drop(self.parameter_type(part)))
            }
            Shape::Option(held) => drop(self.parameter_type(held)),
            _ => {}
        }
        self.located(shape)
    }

    fn side(&self, side: Side) -> (Shape, &'static str) {
        match side {
            Side::Input => (Shape::declared(&self.program.entry), "_meetsInput"),
            Side::Output => (Shape::declared(&self.program.result), "_meetsOutput"),
        }
    }

    /// A test that `place` is of the type and meets its condition, unless that is certain.
    fn membership(&mut self, lowered: &Lowered, side: Side, place: &str) -> Option<String> {
        let condition =
            if side == Side::Input { &lowered.input_condition } else { &lowered.output_condition };
        let (shape, function) = self.side(side);
        let mut tests = self.bounds_tests(&shape, place);
        tests.extend(condition.as_ref().map(|_| format!("{function}({place})")));
        (!tests.is_empty()).then(|| tests.join(" && "))
    }

    /// The tests of the bounds that Solidity types do not enforce.
    fn bounds_tests(&mut self, shape: &Shape, place: &str) -> Vec<String> {
        match shape {
            Shape::Int(int) => {
                let Some((low, high)) = int.values.bounds() else { return Vec::new() };
                let ends = [
                    (low - 1, format!("{place} >= {low}")),
                    (high + 1, format!("{place} <= {high}")),
                ];
                let open =
                    ends.into_iter().filter(|(past, _)| stored_width(int).values().contains(past));
                open.map(|(_, test)| test).collect()
            }
            Shape::Record(_, fields) => (self.members(shape).iter().zip(fields.iter()))
                .flat_map(|(member, field)| self.bounds_tests(field, &format!("{place}.{member}")))
                .collect(),
            Shape::Option(held) => {
                let tests = self.bounds_tests(held, &format!("{place}.value")).join(" && ");
                Vec::from_iter((!tests.is_empty()).then(|| format!("(!{place}.isSome || {tests})")))
            }
            Shape::Bool
            | Shape::Enum(_)
            | Shape::Text
            | Shape::Bytes
            | Shape::Process
            | Shape::Vector { .. }
            | Shape::Bag { .. }
            | Shape::Map(..) => Vec::new(),
        }
    }

    fn condition(&mut self, condition: &Function, side: Side) -> String {
        let (shape, name) = self.side(side);
        let is_read = condition.has(&Op::Parameter(Parameter::Subject));
        let subject = [Declared { name: "subject", ty: self.located(&shape), is_read }];
        format!(
            "\n/// @dev The condition on the spec's {}.\nfunction {name}({}) private pure returns (bool) {{\n{}\n}}\n",
            side.name(),
            signature(&subject),
            self.body(condition, &subject, false),
        )
    }

    fn of_size(&mut self, OfSize { serves, quorum, .. }: &OfSize) -> String {
        let size = ["n", "t"].map(|name| Declared { name, ty: "uint64".into(), is_read: true });
        let (limit, what) = match self.program.spec.is_by_stake {
            true => (String::new(), "least stake"),
            false => (format!(" || n > {}", Size::MAX_PROCESSES), "fewest entries"),
        };
        format!(
            "
            /// @dev Whether Λ is proved for this size.
            function serves(uint64 n, uint64 t) internal pure returns (bool) {{
                if (t == 0 || t >= n{limit}) {{
                    return false;
                }}
                {}
            }}

            /// @dev The {what} of a vector.
            function quorum(uint64 n, uint64 t) internal pure returns (uint256) {{
                {}{}
            }}\n",
            self.body(serves, &size, false),
            revert_if("!serves(n, t)", "NotServed()"),
            self.body(quorum, &size, true),
        )
    }

    /// The statements that check the entries and their stakes.
    fn admission(&self, has_test: bool) -> String {
        let Program { spec, any_size, .. } = self.program;
        let (least, most) = match (any_size, has_exact_length(self.program)) {
            (Some(_), _) => ("quorum(n, t)", "n"),
            (None, true) => ("N - T", "N"),
            (None, false) => ("QUORUM", "N"),
        };
        let each =
            |step: &str| format!("for (uint256 i = 0; i < entries.length; ++i) {{\n{step}}}\n");
        let mut checks = match (spec.is_by_stake, has_exact_length(self.program)) {
            (true, _) => format!(
                "uint256 amount = 0;\n{}{}{}",
                revert_if("stakes.length != entries.length", "NotAVector()"),
                each(&(revert_if("stakes[i] == 0", "NotAVector()") + "amount += stakes[i];\n")),
                revert_if(&format!("amount < {least} || amount > {most}"), "NotAVector()"),
            ),
            (false, true) if any_size.is_none() => revert_if(
                &format!("entries.length != {}", self.program.lengths.least),
                "NotAVector()",
            ),
            (false, true) => revert_if(&format!("entries.length != {least}"), "NotAVector()"),
            (false, false) => revert_if(
                &format!("entries.length < {least} || entries.length > {most}"),
                "NotAVector()",
            ),
        };
        if has_test {
            checks += &each(&revert_if("!accepts(entries[i])", "NotAccepted(i)"));
        }
        if spec.is_by_stake { format!("{{\n{checks}}}\n") } else { checks }
    }

    fn decide(&mut self, lowered: &Lowered, has_test: bool) -> String {
        let (Program { spec, entry, result, input, any_size, .. }, decide) =
            (self.program, &lowered.decide);
        let reads = |parameter| decide.has(&Op::Parameter(parameter));
        let always = |name, ty: &str| Declared { name, ty: ty.into(), is_read: true };
        let mut parameters =
            vec![always("entries", &(self.ty(&Shape::declared(entry)) + "[] memory"))];
        let (mut checks, mut doc) = (self.admission(has_test), String::new());
        if spec.is_by_stake {
            parameters.push(always("stakes", "uint64[] memory"));
            doc += "/// @param stakes The stake of the member behind each entry.\n";
        }
        if any_size.is_some() {
            parameters.extend(["n", "t"].map(|name| always(name, "uint64")));
        }
        if spec.reads_previous() {
            let ty = self.parameter_type(&Shape::option(Shape::declared(result)));
            let test = self.membership(lowered, Side::Output, "previous.value");
            parameters.push(Declared {
                name: "previous",
                ty,
                is_read: test.is_some() || reads(Parameter::Previous),
            });
            checks.extend(
                test.map(|test| {
                    revert_if(&format!("previous.isSome && !({test})"), "BadPrevious()")
                }),
            );
        }
        if let (Shape::Map(key, _), true) = (Shape::declared(input), spec.reads(Given::Key)) {
            let (ty, test) =
                (self.parameter_type(&key), self.bounds_tests(&key, "key").join(" && "));
            parameters.push(Declared {
                name: "key",
                ty,
                is_read: !test.is_empty() || reads(Parameter::Key),
            });
            checks.extend((!test.is_empty()).then(|| revert_if(&format!("!({test})"), "BadKey()")));
        }
        if spec.reads(Given::Now) {
            parameters.push(Declared {
                name: "time",
                ty: "uint64".into(),
                is_read: reads(Parameter::Now),
            });
        }
        // solc takes `@` in a doc comment for a tag, so Λ stands in a plain one.
        format!(
            "
            {}/// @dev Λ: a decision{} that is admissible whichever processes turn out to be faulty.
            /// Each integer type below holds every value that can reach it, so nothing overflows.
            /// @param entries The proposals that are present, in any order. They are not changed.
            {doc}function decide({}) internal pure returns ({}) {{
                {checks}{}
            }}\n",
            comment("//", &self.program.lambda_text()),
            if spec.key.is_some() { " for one key" } else { "" },
            signature(&parameters),
            self.located(&decide.result),
            self.body(decide, &parameters, true),
        )
    }
}

/// A parameter that is not read has no name, which is how solc is told so.
fn signature(parameters: &[Declared]) -> String {
    let declare = |Declared { name, ty, is_read }: &Declared| match is_read {
        true => format!("{ty} {name}"),
        false => format!("{ty} /* {name} */"),
    };
    parameters.iter().map(declare).collect::<Vec<_>>().join(", ")
}

fn revert_if(condition: &str, error: &str) -> String {
    format!("if ({condition}) {{\nrevert {error};\n}}\n")
}
