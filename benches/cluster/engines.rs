//! Builds the programs that are measured.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use valc::runtime::Protocol;

use crate::{RUN, Result, simplex};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const VALC: &str = env!("CARGO_BIN_EXE_valc");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Valc(Protocol),
    Simplex(simplex::Settings),
}

#[derive(Clone, Copy, Debug)]
pub enum Spec {
    /// The median of one integer.
    Price,
    /// Decimal prices by key, which move in steps.
    Prices,
}

impl Spec {
    pub fn name(self) -> &'static str {
        match self {
            Self::Price => "price",
            Self::Prices => "prices",
        }
    }

    fn path(self) -> &'static str {
        match self {
            Self::Price => "examples/simplex/price.val",
            Self::Prices => "examples/live_feed/prices.val",
        }
    }
}

impl Engine {
    pub const QUAD: Self = Self::Valc(Protocol::Quad);
    pub const DBFT: Self = Self::Valc(Protocol::Dbft);

    /// Each serves any size.
    pub fn binary(self, spec: Spec) -> PathBuf {
        match self {
            Self::Valc(protocol) => workshop().join(format!("{}-{protocol}", spec.name())),
            Self::Simplex(_) => workshop().join("release/simplex-example"),
        }
    }

    pub fn build(self, spec: Spec) -> Result<()> {
        std::fs::create_dir_all(workshop())?;
        match self {
            Self::Valc(protocol) => succeed(
                Command::new(VALC)
                    .current_dir(ROOT)
                    .args(["build", spec.path(), "--protocol", protocol.name(), "-o"])
                    .arg(self.binary(spec)),
            ),
            Self::Simplex(_) => succeed(cargo("examples/simplex").env("VALC", VALC)),
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Valc(protocol) => write!(out, "`{protocol}`"),
            Self::Simplex(settings) => write!(out, "simplex, {settings}"),
        }
    }
}

pub fn workshop() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cluster-bench")
}

pub fn build_all() -> Result<()> {
    Engine::QUAD.build(Spec::Price)?;
    Engine::QUAD.build(Spec::Prices)?;
    Engine::DBFT.build(Spec::Price)?;
    Engine::Simplex(simplex::BATCHED).build(Spec::Price)?;
    succeed(&mut cargo("benches/hbbft"))
}

/// Decisions a second, and bytes a decision.
pub fn run_hbbft(n: usize, order: &str) -> Result<(f64, f64)> {
    let output = Command::new(workshop().join("release/hbbft-subset"))
        .args([&n.to_string(), &RUN.as_secs().to_string(), order])
        .output()?;
    let printed = String::from_utf8(output.stdout)?;
    let (rate, bytes) = printed.trim().split_once(' ').ok_or("hbbft-subset failed")?;
    Ok((rate.parse()?, bytes.parse()?))
}

fn cargo(package: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(Path::new(ROOT).join(package));
    command.args(["build", "--release", "--locked", "--target-dir"]).arg(workshop());
    command
}

pub fn succeed(command: &mut Command) -> Result<()> {
    let output = command.output()?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    if output.status.success() { Ok(()) } else { Err(format!("{command:?}: {complaint}").into()) }
}
