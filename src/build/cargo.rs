//! Running Cargo.

use std::env;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::settings::TARGET_VARIABLE;
use super::{BuildError, Target};

/// What a build is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Another build holds the cache.
    Waiting,
    /// The cache does not have this runtime yet.
    FirstBuild,
    /// Cargo has finished the crate with this name.
    Compiled(String),
    /// The binary could not be held against the interpreter.
    Unchecked,
}

fn cargo(project: &Path) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(project).stdin(Stdio::null());
    command
}

/// Builds a project with optimizations, and returns the path of its binary.
pub fn build(
    project: &Path,
    output_folder: &Path,
    target: &Target,
    report: &mut dyn FnMut(Progress),
) -> Result<PathBuf, BuildError> {
    let (output, writer) = io::pipe().map_err(BuildError::NoCargo)?;
    let mut child = cargo(project)
        .env_remove(TARGET_VARIABLE)
        .envs(target.name().map(|name| (TARGET_VARIABLE, name)))
        .args(["build", "--release", "--quiet", "--color=never"])
        .args(["--message-format=json-render-diagnostics", "--target-dir"])
        .arg(output_folder)
        .stdout(writer.try_clone().map_err(BuildError::NoCargo)?)
        .stderr(writer)
        .spawn()
        .map_err(BuildError::NoCargo)?;

    let (mut binary, mut complaints) = (None, String::new());
    for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
        match serde_json::from_slice::<serde_json::Value>(&line) {
            Ok(message) if message["reason"].is_string() => {
                binary = message["executable"].as_str().map(PathBuf::from).or(binary);
                let name = message["target"]["name"].as_str();
                if let Some(name) = name.filter(|name| !name.starts_with("build-script")) {
                    report(Progress::Compiled(name.to_owned()));
                }
            }
            _ => complaints += &format!("{}\n", String::from_utf8_lossy(&line)),
        }
    }
    let status = child.wait().map_err(BuildError::NoCargo)?;
    if complaints.trim().is_empty() {
        complaints = format!("it ended with {status}");
    }
    binary.filter(|_| status.success()).ok_or(BuildError::Cargo(complaints.trim_end().to_owned()))
}

/// Lets Cargo cut the lock file down to what the project uses, so that `--locked` accepts it.
/// If Cargo cannot do that now, the project's first build does, with the same versions.
pub fn trim_lock_file(project: &Path) {
    let mut command = cargo(project);
    command
        .args(["update", "--workspace", "--offline"])
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command.status().ok();
}
