//! What shapes a binary besides its sources: the target, the toolchain and Cargo's configuration.

use std::env;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The machine that a binary is for.
#[derive(Clone, Debug)]
pub enum Target {
    /// This one, whatever `CARGO_BUILD_TARGET` says.
    Host,
    /// The one that Cargo is configured for.
    Configured,
    Named(String),
}

pub const TARGET_VARIABLE: &str = "CARGO_BUILD_TARGET";

/// How the names start of the variables that Cargo and the `cc` crate take settings from.
const SETTINGS: [&str; 15] = [
    "CARGO_BUILD_",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_PROFILE_RELEASE_",
    "CARGO_TARGET_",
    "RUSTFLAGS",
    "RUSTC",
    "AR_",
    "CC_",
    "CFLAGS",
    "CROSS_COMPILE",
    "HOST_C",
    "TARGET_C",
    "TARGET_AR",
    "MACOSX_DEPLOYMENT_TARGET",
    "SDKROOT",
];

/// These match [`SETTINGS`], yet leave the binary as it is or are counted otherwise.
const IGNORED: [&str; 5] = [
    TARGET_VARIABLE,
    "CARGO_BUILD_JOBS",
    "CARGO_BUILD_TARGET_DIR",
    "CARGO_TARGET_DIR",
    "CARGO_TARGET_TMPDIR",
];

impl Target {
    /// Cargo's configuration files may still name another machine.
    pub(super) fn may_be_host(&self, toolchain: &str) -> bool {
        self.name().is_none_or(|name| toolchain.lines().any(|line| line == format!("host: {name}")))
    }

    /// What Cargo is to find in [`TARGET_VARIABLE`].
    pub(super) fn name(&self) -> Option<String> {
        match self {
            Self::Host => None,
            Self::Configured => env::var(TARGET_VARIABLE).ok().filter(|name| !name.is_empty()),
            Self::Named(name) => Some(name.clone()),
        }
    }
}

/// What `rustc -vV` prints in the folder, where rustup may pick another toolchain than here.
pub(super) fn toolchain(folder: &Path) -> Option<String> {
    let named = env::var_os("RUSTC").or_else(|| env::var_os("CARGO_BUILD_RUSTC"));
    let mut rustc = Command::new(named.unwrap_or("rustc".into()));
    let output = rustc.arg("-vV").current_dir(folder).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// A text that differs whenever Cargo, run below the folder, is told to build otherwise.
pub(super) fn configuration(folder: &Path, target: &Target) -> String {
    let mut variables: Vec<_> = env::vars_os().filter(|(name, _)| is_setting(name)).collect();
    variables.sort();
    let files: Vec<_> = configuration_files(folder).flat_map(fs::read_to_string).collect();
    format!("{:?} {variables:?} {files:?}", target.name())
}

fn is_setting(name: &OsStr) -> bool {
    let name = &*name.to_string_lossy();
    let matches = ["AR", "CC"].contains(&name) || SETTINGS.iter().any(|it| name.starts_with(it));
    matches && !IGNORED.contains(&name)
}

fn configuration_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
    let folders = folder.ancestors().map(|above| above.join(".cargo")).chain(home);
    folders.flat_map(|folder| ["config.toml", "config"].map(|name| folder.join(name)))
}
