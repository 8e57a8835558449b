//! The consensus binary: its stream of instances, its links, its state and its commands.

mod attestations;
mod commands;
mod committees;
mod constants;
mod contract;
mod exchange;
mod faults;
mod feeds;
mod formats;
mod handover;
mod hostile;
mod library;
mod live;
mod losses;
mod median;
mod monitoring;
mod namespaces;
mod operation;
pub mod processes;
mod setup;
mod timed;
