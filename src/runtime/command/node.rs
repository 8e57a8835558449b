//! `node`: one member of a cluster, fed from standard input.

use std::path::PathBuf;
use std::sync::Arc;

use tokio::signal::unix::{SignalKind, signal};
use tracing::level_filters::LevelFilter;

use super::feed::Feed;
use super::output::Format;
use super::{
    Binary, CommandError, LogFormat, async_runtime, attested, handover, start_logging, verify,
};
use crate::runtime::config::Address;
use crate::runtime::evaluation::RoundFlag;
use crate::runtime::node::Setup;

#[derive(clap::Args)]
pub struct Arguments {
    /// This node's file, as `init` or `keygen` wrote it
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// The instance of the first line in and the first line out [default: the cluster's first; in a
    /// live cluster, the current one]
    #[arg(long, value_name = "INSTANCE")]
    from: Option<u64>,
    /// After a handover, for a spec that reads `previous`: output of the old cluster that has its
    /// last decision
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    round: RoundFlag,
    /// Serve Prometheus metrics at this address
    #[arg(long, value_name = "HOST:PORT")]
    metrics: Option<Address>,
    /// How long to wait for slower peers at the end of the input [default: from the node's file]
    #[arg(long, value_name = "SECONDS")]
    grace: Option<u64>,
    /// How logs are written to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// One of off, error, warn, info and debug
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
}

pub fn run(binary: &Binary, arguments: Arguments) -> Result<(), CommandError> {
    start_logging(arguments.log_format, arguments.log_level);
    let runtime = async_runtime()?;
    let outcome = runtime.block_on(serve(binary, arguments));
    // A name lookup may still be under way.
    runtime.shutdown_background();
    outcome
}

async fn serve(binary: &Binary, arguments: Arguments) -> Result<(), CommandError> {
    let mut terminate = signal(SignalKind::terminate()).map_err(CommandError::System)?;
    let mut interrupt = signal(SignalKind::interrupt()).map_err(CommandError::System)?;

    let mut setup = Setup::load(binary.property.clone(), binary.protocol, &arguments.config)?;
    if arguments.format.certificates {
        verify::require_certificates(binary, &setup.cluster)?;
    }
    if arguments.format.attestations {
        attested::signers(&setup.cluster)?;
    }
    setup.awaits_attestations = arguments.format.attestations;
    setup.shows = arguments.format.shows();
    setup.node.metrics = arguments.metrics.or(setup.node.metrics);
    setup.node.grace_seconds = arguments.grace.unwrap_or(setup.node.grace_seconds);
    let inherited =
        arguments.previous.map(|path| handover::last_decision(binary, &setup.cluster, &path));
    let inherited = inherited.transpose()?;
    let node = Arc::new(setup.launch(arguments.from).await?);
    if let Some(previous) = inherited {
        node.inherit(previous.as_ref())?;
    }

    let feed = Feed {
        node: node.clone(),
        property: binary.property.clone(),
        first: node.first(),
        format: arguments.format,
        rounding: arguments.round.rounding(),
    };
    let outcome = tokio::select! {
        outcome = async { feed.run().await?; Ok(node.finish().await?) } => outcome,
        _ = terminate.recv() => Ok(()),
        _ = interrupt.recv() => Ok(()),
    };
    node.stop().await?;
    outcome.inspect(|()| tracing::info!("stopped"))
}
