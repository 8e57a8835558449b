//! Λ and its types as one Solidity library.

mod entry_points;
mod names;
mod refusal;
mod stack;
mod statements;
mod terms;
mod types;

pub use refusal::NotInSolidity;
use types::Types;

use super::layout::{comment, indent};
use super::names::Locals;
use super::preface::preface;
use crate::codegen::check::Checked;
use crate::codegen::lower::Lowered;
use crate::codegen::{CodegenError, Program};
use refusal::Obstacle;

struct Printer<'a> {
    program: &'a Program,
    types: Types,
    /// The first thing that Solidity cannot do. The text is then of no use.
    obstacle: Option<Obstacle>,
    /// The function that is being printed.
    locals: Locals,
    text: String,
    /// Whether it reverts where it fails. If not, it returns false.
    reverts: bool,
    /// The fields of the struct that holds its variables, if the stack cannot.
    spilled: Option<Vec<String>>,
    /// The names of the ends and the middle of the binary search that is being printed.
    search: [String; 3],
}

pub fn solidity_file(program: &Program) -> Result<String, CodegenError> {
    let library = library(program, &*Checked::new(program)?).map_err(|it| it.explained(program))?;
    let preface = comment("//", &preface(program, "solc 0.8.20 or later, and no other file")?);
    // solc takes a second of these for an error, even in a comment of the spec's.
    let preface = preface.replace("SPDX-License-Identifier:", "SPDX-License-Identifier");
    Ok(format!(
        "// SPDX-License-Identifier: MIT OR Apache-2.0\n\n{preface}\npragma solidity ^0.8.20;\n\n{library}"
    ))
}

fn library(program: &Program, lowered: &Lowered) -> Result<String, Obstacle> {
    let mut printer = Printer {
        program,
        types: Types::new(program.spec.is_by_stake),
        obstacle: None,
        locals: Locals::new(names::local),
        text: String::new(),
        reverts: true,
        spilled: None,
        search: Default::default(),
    };
    let functions = printer.functions(lowered);
    let (constants, errors, helpers) =
        (printer.constants(), printer.errors(lowered), printer.types.helpers());
    let library = format!(
        "/// @title The decision function Λ of the validity property {}
        library Lambda {{
            {constants}{}{errors}{functions}{helpers}}}\n",
        super::names::escaped(&program.spec.name),
        printer.types.definitions,
    );
    printer.obstacle.map_or_else(|| Ok(indent(&library, "    ")), Err)
}
