//! What a simulated node runs: one bare instance, or all that a real node does behind its links.

mod pace;
mod running;
#[cfg(test)]
mod scripts;
mod single;
mod storage;
mod stream;

pub use single::SingleDriver;
pub use stream::StreamDriver;

use super::Violation;
use super::world::{Happening, NodeId, World};

/// Holds the state of every node, and acts for each as things happen to it.
pub trait Driver {
    fn happen(&mut self, world: &mut World<'_>, id: NodeId, happening: Happening);

    /// Whether the run has shown all that it can.
    fn is_over(&self, world: &World<'_>) -> bool;

    /// What the correct nodes should have achieved by now, and have not.
    fn shortfall(&self, world: &World<'_>) -> Option<Violation>;
}
