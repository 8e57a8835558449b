//! Turns expressions of the language into terms.
//!
//! A value is a row of integers, its leaves, whose order from left to right is the value's order.

mod allowed;
mod bag;
mod breaking;
mod context;
mod expression;
mod given;
mod instance;
mod layout;
mod leaves;
mod mean;
mod opaque;
mod order;
mod palette;
mod ranks;
mod scene;
mod size_set;
mod slice;
mod survey;
#[cfg(test)]
mod tests;
mod wide;
mod widen;
mod world;

pub use context::{Context, interpreter};
pub use expression::Encoder;
pub use given::Givens;
pub use instance::{Census, Instance};
pub use layout::{Copies, Entries, Frame, Layout, Style, anonymous_entries, complete_styles};
pub use leaves::equal;
pub use opaque::Opaque;
pub use palette::{Palette, nth_value};
pub use scene::Scene;
pub use size_set::{express_sizes, meaningful_sizes, sizes_where};
pub use slice::Slice;
pub use survey::{Method, Survey, loop_depth};
pub use widen::Widening;
pub use world::{Source, World};
