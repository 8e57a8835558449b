//! Writes an expression as gofmt does, which drops the spaces around an operator that is nested.

use crate::codegen::target::code::{Code, Level};

pub fn spaced(code: &Code) -> String {
    at_depth(code, 1)
}

/// Depth 1 is the top of a statement.
fn at_depth(code: &Code, depth: usize) -> String {
    match code {
        Code::Place(text) | Code::Atom(text) => text.clone(),
        Code::Member(whole, name) => format!("{}.{name}", at_depth(whole, depth)),
        Code::Call(function, arguments) => {
            let depth = depth + usize::from(arguments.len() > 1);
            let arguments: Vec<_> = arguments.iter().map(|it| at_depth(it, depth)).collect();
            format!("{}({})", at_depth(function, depth), arguments.join(", "))
        }
        Code::Prefix(operator, operand) => format!("{operator}{}", at_depth(operand, depth)),
        Code::Infix(left, operator, level, right) => {
            let is_tight = depth > 1 && *level > Level::Comparison;
            let space = if is_tight { "" } else { " " };
            let left = at_depth(left, depth + usize::from(left.level() != *level));
            format!("{left}{space}{operator}{space}{}", at_depth(right, depth + 1))
        }
        Code::Group(inner) => format!("({})", at_depth(inner, (depth - 1).max(1))),
        Code::List { open, items, close, .. } => {
            let items: Vec<_> =
                items.iter().map(|(label, item)| format!("{label}{}", spaced(item))).collect();
            format!("{open}{}{close}", items.join(", "))
        }
    }
}
