//! A cluster and its predecessors, each of which answers for its own instances.
//!
//! Λ is compiled into a binary for one spec, and perhaps one size, so the lines of a predecessor
//! that was built otherwise go to that binary's own `verify`.

use std::io::{self, BufRead, BufReader, PipeReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::{Value as Json, json};

use super::claim::{self, Printed, Problem};
use super::{Binary, CommandError, note};
use crate::runtime::Protocol;
use crate::runtime::attest::Signers;
use crate::runtime::config::{Build, ClusterFile, ConfigError};
use crate::runtime::protocol::Cluster;
use crate::runtime::text::Line;
use crate::value::Value;

pub struct Chain<'a> {
    binary: &'a Binary,
    other_binaries: &'a [PathBuf],
    path: &'a Path,
    /// The earliest file that has been needed so far.
    earliest: ClusterFile,
    /// Each with its first instance, from the latest.
    judges: Vec<(u64, Judge)>,
}

/// A valid line.
pub struct Verified {
    pub printed: Printed,
    pub decision: Decided,
}

pub enum Decided {
    Here(Value),
    /// As another binary spells it, in a type that this one may not know.
    Elsewhere(String),
}

enum Judge {
    Here(Box<Cluster>, Option<Signers>),
    Elsewhere(Delegate),
    /// Why there is none.
    Missing(String),
}

impl<'a> Chain<'a> {
    pub fn new(
        binary: &'a Binary,
        earliest: ClusterFile,
        path: &'a Path,
        other_binaries: &'a [PathBuf],
    ) -> Result<Self, CommandError> {
        let mut chain = Self { binary, other_binaries, path, earliest, judges: Vec::new() };
        chain.add_judge(path)?;
        Ok(chain)
    }

    /// The outer error ends the run.
    pub fn check(&mut self, line: Line) -> Result<Result<Verified, Problem>, CommandError> {
        let read = line.text.map_err(Problem::from).and_then(|it| Ok((Printed::read(&it)?, it)));
        let (printed, text) = match read {
            Ok(read) => read,
            Err(problem) => return Ok(Err(problem)),
        };
        let instance = printed.instance;
        while instance < self.earliest.first_instance()
            && let Some((file, path)) = self.earliest.load_predecessor(self.path)?
        {
            self.earliest = file;
            self.add_judge(&path)?;
        }
        let decision = match self.judges.iter_mut().find(|(first, _)| *first <= instance) {
            Some((_, Judge::Here(cluster, signers))) => {
                claim::check(cluster, signers.as_ref(), &printed, &text).map(Decided::Here)
            }
            Some((_, Judge::Elsewhere(delegate))) => {
                delegate.check(&printed, &text)?.map(Decided::Elsewhere)
            }
            Some((_, Judge::Missing(reason))) => Err(reason.as_str().into()),
            None => Err("instances are counted from 1".into()),
        };
        Ok(decision.map(|decision| Verified { printed, decision }))
    }

    /// For the earliest file, which is at `path`.
    fn add_judge(&mut self, path: &Path) -> Result<(), CommandError> {
        let file = &self.earliest;
        if let Some(weakness) = file.weak_key() {
            note(format_args!("warning: {weakness}"));
        }
        let judge = match file.build.require_served(&*self.binary.property, self.binary.protocol) {
            Ok(()) => {
                Judge::Here(Box::new(file.cluster(self.binary.property.clone())?), file.signers())
            }
            Err(_) if file.build.protocol == Protocol::Dbft && !file.attests() => {
                Judge::Missing("it is a predecessor's that ran `dbft`, which signs nothing".into())
            }
            Err(mismatch) => match find_binary(self.other_binaries, &file.build)? {
                Some(other) => {
                    Judge::Elsewhere(Delegate::start(other, path).map_err(unusable(other))?)
                }
                None => Judge::Missing(format!(
                    "it is a predecessor's with {mismatch}; name that one's binary with `--binary`"
                )),
            },
        };
        self.judges.push((file.first_instance(), judge));
        Ok(())
    }
}

fn find_binary<'a>(
    binaries: &'a [PathBuf],
    build: &Build,
) -> Result<Option<&'a Path>, CommandError> {
    // The digest covers the size of a binary that has only one.
    let wanted = json!([build.spec, build.protocol]);
    for binary in binaries {
        let info = command(binary).and_then(|mut it| it.args(["info", "--json"]).output());
        let info: Json = info
            .and_then(|info| Ok(serde_json::from_slice(&info.stdout)?))
            .map_err(unusable(binary))?;
        if json!([info["digest"], info["protocol"]]) == wanted {
            return Ok(Some(binary));
        }
    }
    Ok(None)
}

/// A bare name is a file here, and is not looked for on the path.
fn command(binary: &Path) -> io::Result<Command> {
    std::path::absolute(binary).map(Command::new)
}

fn unusable(binary: &Path) -> impl Fn(io::Error) -> CommandError {
    move |error| {
        let reason = format!("it does not run as a consensus binary: {error}");
        ConfigError::Invalid { path: binary.into(), reason }.into()
    }
}

/// Another binary's `verify`, which answers each line with one.
struct Delegate {
    binary: PathBuf,
    child: Child,
    answers: io::Lines<BufReader<PipeReader>>,
}

impl Delegate {
    fn start(binary: &Path, cluster: &Path) -> io::Result<Self> {
        let (answers, output) = io::pipe()?;
        let mut command = command(binary)?;
        command.arg("verify").arg("--cluster").arg(std::path::absolute(cluster)?);
        let child =
            command.stdin(Stdio::piped()).stdout(output.try_clone()?).stderr(output).spawn()?;
        Ok(Self { binary: binary.into(), child, answers: BufReader::new(answers).lines() })
    }

    fn check(
        &mut self,
        printed: &Printed,
        line: &str,
    ) -> Result<Result<String, Problem>, CommandError> {
        let answer = self.ask(line).map_err(unusable(&self.binary))?;
        let valid = format!("instance {}: valid, decided ", printed.instance);
        if let Some(rest) = answer.strip_prefix(&valid) {
            // An earlier release shows no times.
            return Ok(Ok(rest.strip_suffix(&printed.times_text()).unwrap_or(rest).into()));
        }
        match answer.strip_prefix("error: line ").and_then(|rest| rest.split_once(": ")) {
            Some((_, problem)) => Ok(Err(problem.into())),
            None => Err(unusable(&self.binary)(io::Error::other(answer))),
        }
    }

    fn ask(&mut self, line: &str) -> io::Result<String> {
        writeln!(self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?, "{line}")?;
        let is_warning = |answer: &io::Result<String>| {
            answer.as_ref().is_ok_and(|it| it.starts_with("warning: "))
        };
        self.answers.find(|answer| !is_warning(answer)).ok_or(io::ErrorKind::UnexpectedEof)?
    }
}

impl Drop for Delegate {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
