//! Printers of the lowered form. Each picks widths, names and syntax, and optimises nothing.

mod code;
pub mod go;
mod helpers;
mod layout;
mod names;
mod preface;
pub mod rust;
pub mod solidity;
mod statements;
mod terms;
mod width;

pub use names::snake_case;
