//! Λ and its types as one Rust file.

mod bounds;
mod entry_points;
mod glue;
mod names;
mod rustfmt;
mod statements;
mod terms;
mod types;

pub use glue::{glue_file, membership_functions};
pub use rustfmt::formatted;
use types::Types;

use super::helpers::Helpers;
use super::layout::{comment, indent};
use super::names::Locals;
use super::preface::preface;
use crate::codegen::check::Checked;
use crate::codegen::lower::{Function, Shape};
use crate::codegen::{CodegenError, Program};

struct Printer<'a> {
    program: &'a Program,
    types: Types,
    helpers: Helpers,
    /// The module of the helpers, in which no name of the spec's is in scope. Its own name must
    /// also differ from those around an `include!`.
    module: String,
    /// The function that is being printed, and its text so far.
    function: &'a Function,
    locals: Locals,
    text: String,
    /// Whether that function gives an option of its result.
    is_fallible: bool,
}

/// Λ as Rust. The file has no inner attribute, so `include!` takes it as well as `mod`.
pub fn lambda_file(program: &Program) -> Result<String, CodegenError> {
    let (lowered, spec) = (Checked::new(program)?, &program.spec);
    let bags =
        if spec.is_by_stake { include_str!("staked_bag.rs.in") } else { include_str!("bag.rs.in") };
    let mut module = String::from("valc_helpers");
    while spec.declared.contains(&module) {
        module.insert_str(0, "more_");
    }
    let mut printer = Printer {
        program,
        types: Types::for_spec(spec),
        helpers: Helpers::new([bags, include_str!("helpers.rs.in")]),
        module,
        function: &lowered.decide,
        locals: Locals::new(names::local),
        text: String::new(),
        is_fallible: true,
    };
    let head = printer.constants() + &printer.aliases();
    let functions = printer.accepts(&lowered) + "\n" + &printer.functions(&lowered);
    let (imports, module) = (printer.imports(), printer.module());
    let needs = if printer.types.has_big_integer.get() {
        "`num-bigint` 0.4"
    } else {
        "only the standard library"
    };
    let (preface, types) = (comment("//", &preface(program, needs)?), printer.types.definitions());
    Ok(indent(&format!("{preface}\n{imports}{head}{types}\n{functions}"), "    ") + &module)
}

impl Printer<'_> {
    /// The path of a helper.
    fn helper(&mut self, name: &'static str) -> String {
        format!("{}::{}", self.module, self.helpers.want(name))
    }

    fn imports(&mut self) -> String {
        let mut imports = String::new();
        if self.types.has_big_integer.get() {
            imports += "use num_bigint::BigInt;\n";
        }
        if self.program.spec.key.is_some() {
            imports += "use std::collections::BTreeMap;\n";
        }
        if self.helpers.is_wanted("TryFrom") {
            imports += "use std::convert::TryFrom;\n";
        }
        if self.types.has_decimal.get() {
            imports += &format!("\npub use self::{};\n", self.helper("Decimal"));
        }
        if imports.is_empty() { imports } else { imports.trim_start().to_owned() + "\n" }
    }

    fn module(&self) -> String {
        let code = self.helpers.code().join("\n\n");
        let lines = code.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n");
        if code.is_empty() {
            code
        } else {
            format!("\nmod {} {{\n{}}}\n", self.module, lines.collect::<String>())
        }
    }

    fn aliases(&self) -> String {
        let Program { input, output, entry, result, .. } = self.program;
        let rust = |domain| self.types.rust(&Shape::declared(domain));
        let whole = format!(
            "
            /// A proposal: the spec's `{input}`.
            pub type Input = {};

            /// A decision: the spec's `{output}`.
            pub type Output = {};\n",
            rust(input),
            rust(output),
        );
        if self.program.spec.key.is_none() {
            return whole;
        }
        format!(
            "{whole}
            /// What a proposal has for one key.
            pub type KeyInput = {};

            /// What a decision has for one key.
            pub type KeyOutput = {};\n",
            rust(entry),
            rust(result),
        )
    }
}
