//! What cluster to run, and its files and command lines.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use valc::runtime::config::{NodeFile, Tuning};

use crate::engines::{Engine, Spec, succeed};
use crate::relay::{Relays, loopback};
use crate::{Result, WINDOW};

/// Each is the first node's. The others count up from it.
pub const BASE_PORT: u16 = 17001;
pub const METRICS_PORT: u16 = 17101;
const RELAY_PORT: u16 = 17201;

#[derive(Clone, Copy)]
pub struct Setup {
    pub engine: Engine,
    pub n: usize,
    /// Only so many of the nodes, the first ones, are started.
    pub running: usize,
    pub window: u64,
    /// For valc's nodes.
    pub delta_ms: u64,
    pub spec: Spec,
    /// Makes the cluster live.
    pub period: Option<Duration>,
    /// Has a live cluster attest its decisions, and each node wait for that.
    pub attests: bool,
    /// Puts a relay before each node.
    pub is_delayed: bool,
}

impl Setup {
    pub fn of(engine: Engine, n: usize) -> Self {
        Self {
            engine,
            n,
            running: n,
            window: WINDOW,
            delta_ms: Tuning::default().delta_ms,
            spec: Spec::Price,
            period: None,
            attests: false,
            is_delayed: false,
        }
    }

    pub fn start_relays(&self) -> Result<Relays> {
        let relays = Relays::new()?;
        for index in 0..self.n as u16 {
            relays.add(RELAY_PORT + index, loopback(BASE_PORT + index))?;
        }
        Ok(relays)
    }

    pub fn write_files(&self, directory: &Path) -> Result<()> {
        let Self { engine: Engine::Valc(_), n, window, delta_ms, .. } = *self else {
            return Ok(());
        };
        let port = self.dialled_port();
        let init = format!(
            "init . --nodes {n} --base-port {port} --window {window} --delta-ms {delta_ms}"
        );
        let period = self.period.map(|period| format!("--period-ms={}", period.as_millis()));
        succeed(
            self.command(directory, &init).args(period).args(self.attests.then_some("--attest")),
        )?;
        if self.is_delayed {
            (0..n as u16).try_for_each(|index| listen_behind_relay(directory, index))?;
        }
        Ok(())
    }

    pub fn node_command(&self, directory: &Path, index: u16) -> Command {
        let (Self { n, window, .. }, node) = (self, index + 1);
        let arguments = match self.engine {
            Engine::Simplex(settings) => format!(
                "--node {node} --of {n} --spec {} --state {node} --window {window} \
                 --base-port {BASE_PORT} --dial-port {} {}",
                self.spec.name(),
                self.dialled_port(),
                settings.flags(),
            ),
            Engine::Valc(_) => format!(
                "node --config node{node}.toml --no-vector --log-level warn --metrics {}",
                loopback(METRICS_PORT + index)
            ),
        };
        let mut command = self.command(directory, &arguments);
        command.args(self.attests.then_some("--attestations"));
        command
    }

    fn dialled_port(&self) -> u16 {
        if self.is_delayed { RELAY_PORT } else { BASE_PORT }
    }

    fn command(&self, directory: &Path, arguments: &str) -> Command {
        let mut command = Command::new(self.engine.binary(self.spec));
        command.current_dir(directory).args(arguments.split(' '));
        command
    }
}

fn listen_behind_relay(directory: &Path, index: u16) -> Result<()> {
    let path = directory.join(format!("node{}.toml", index + 1));
    let mut file = NodeFile::load(&path)?;
    file.listen = Some(loopback(BASE_PORT + index).into());
    fs::remove_file(&path)?;
    Ok(file.create(&path)?)
}
