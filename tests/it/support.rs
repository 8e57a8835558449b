//! Running `valc`, and the binaries that it builds.

use std::io::Write;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rand::RngExt;
use sha2::{Digest, Sha256};

/// What a finished program left behind.
#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// The one build cache of all tests.
pub fn cache() -> PathBuf {
    let default = || Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    std::env::var_os("VALC_CACHE").map_or_else(default, PathBuf::from)
}

/// `valc`, to be run in the root of the checkout.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_valc"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env("VALC_CACHE", cache());
    command
}

pub fn valc(arguments: &[&str]) -> Ran {
    finish(command().args(arguments), "")
}

/// Runs a program to its end. `input` must fit in a pipe's buffer.
pub fn finish(command: &mut Command, input: &str) -> Ran {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // A program may end without reading its input.
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let code = output.status.code().unwrap_or(-1);
    Ran { code, stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// The consensus binary that `valc build SPEC FLAGS…` makes. `spec` is a path from the root of
/// the checkout. Only the first call for it compiles anything.
pub fn binary(spec: &str, flags: &[&str]) -> PathBuf {
    let name = hex::encode(&Sha256::digest(format!("{spec} {flags:?}"))[..8]);
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("binaries").join(name).join("node");
    valc(&[&["build", spec, "-o", path.to_str().unwrap()], flags].concat()).exits(0);
    path
}

/// The first of four free ports in a row, below those that the system hands out itself.
pub fn base_port() -> String {
    let is_free = |port| TcpListener::bind(("127.0.0.1", port)).is_ok();
    let candidates = std::iter::repeat_with(|| rand::rng().random_range(10_000..30_000_u16));
    candidates.take(1000).find(|&base| (base..base + 5).all(is_free)).unwrap().to_string()
}

/// A folder that is removed when this is dropped.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub fn file(&self, name: &str, text: &str) -> String {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }
}
