//! Whether a function's variables fit the EVM's stack, of which only the top can be reached.

use crate::codegen::lower::{Block, Function, Statement, Term};

const REACH: usize = 16;
/// The result, and what a statement holds while its term is evaluated.
const OVERHEAD: usize = 4;

pub fn fits(function: &Function, parameters: usize) -> bool {
    parameters + OVERHEAD + block(&function.body) <= REACH
}

/// The most slots that it needs at once.
fn block(Block { statements, outcome }: &Block) -> usize {
    let (mut live, mut most) = (0, 0);
    for statement in statements {
        live += usize::from(statement.result().is_some());
        let own = match statement {
            // An index, an element and a weight; or both ends, the middle and an element.
            Statement::For(_) => 3,
            Statement::WeightBelow { .. } => 4,
            _ => 1,
        };
        most = most.max(live + inside(statement.term(), &statement.blocks(), own));
    }
    most.max(live + inside(outcome.term(), &outcome.blocks(), 1))
}

/// `own` slots are taken while one of the blocks runs.
fn inside(term: Option<&Term>, blocks: &[&Block], own: usize) -> usize {
    blocks.iter().map(|inner| own + block(inner)).chain(term.map(operands)).max().unwrap_or(0)
}

/// Each operation may be a call, with a return address and its earlier arguments.
fn operands(term: &Term) -> usize {
    term.children().into_iter().map(|child| 2 + operands(child)).max().unwrap_or(0)
}
