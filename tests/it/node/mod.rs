//! The consensus binary: its stream of instances, its links, its state and its commands.

mod campaign;
mod commands;
mod disk;
mod faults;
mod formats;
mod handover;
mod hostile;
mod library;
mod live;
mod losses;
mod median;
mod namespaces;
mod operation;
mod processes;
mod setup;
mod stream;
mod virtual_cluster;
