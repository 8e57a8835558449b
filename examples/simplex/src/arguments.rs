//! The command line.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use clap::{Parser, ValueEnum, value_parser};

#[derive(Clone, Copy, ValueEnum)]
pub enum Spec {
    /// The median of one integer
    Price,
    /// Decimal prices by key, as a JSON object
    Prices,
}

#[derive(Parser)]
pub struct Arguments {
    /// Which node this is, from 1
    #[arg(long, value_parser = value_parser!(u16).range(1..))]
    pub node: u16,
    /// How many nodes there are
    #[arg(long = "of", default_value_t = 4, value_parser = value_parser!(u16).range(1..=1000))]
    pub n: u16,
    /// What the nodes decide
    #[arg(long, default_value = "price")]
    pub spec: Spec,
    /// A new directory for simplex's journal
    #[arg(long)]
    pub state: PathBuf,
    /// The first node's port on loopback; the others count up from it
    #[arg(long, default_value_t = 7001, value_parser = value_parser!(u16).range(1..60_000))]
    pub base_port: u16,
    /// The port at which the first node is dialled, if relays stand before the nodes
    #[arg(long, value_parser = value_parser!(u16).range(1..60_000))]
    pub dial_port: Option<u16>,
    /// How many views in a row a leader serves; the same on all nodes
    #[arg(long, default_value = "1")]
    pub term: NonZeroU32,
    /// How many views of a term a node may vote in ahead of the last notarized one
    #[arg(long, default_value_t = 0)]
    pub optimistic_views: u16,
    /// The most instances in a block
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u8).range(1..))]
    pub batch: u8,
    /// How many instances a node proposes in at once
    #[arg(long, default_value_t = 32, value_parser = value_parser!(u16).range(1..))]
    pub window: u16,
    /// How many threads run the engine and its links
    #[arg(long, default_value = "2")]
    pub threads: NonZeroUsize,
}
