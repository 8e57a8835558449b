//! The folder in which binaries are built and kept.
//!
//! | Path | Holds |
//! |---|---|
//! | `lock` | Locked by whoever is building. The lock ends with its process. |
//! | `projects/ID` | One project for each runtime; only its spec changes. |
//! | `target` | Cargo's output, shared by all projects. What a project adds has its ID in its name. |
//! | `toolchain` | The version of the Rust that filled `target`. |
//! | `binaries/HASH` | Finished binaries, by their sources and settings. Each appears in one step. |

use std::cmp::Reverse;
use std::env;
use std::fs::{self, DirEntry, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::{BuildError, Progress, Project, Target, agreement, cargo, replace_file, settings};
use crate::codegen::Program;

/// How long a binary or a runtime that nobody asks for is kept.
const KEPT_FOR: Duration = Duration::from_secs(14 * 24 * 60 * 60);
const KEPT_RUNTIMES: usize = 3;

#[derive(Debug)]
pub struct Cache {
    root: PathBuf,
}

impl Cache {
    /// `$VALC_CACHE`, or else `valc` in the user's cache folder.
    pub fn from_environment() -> Result<Self, BuildError> {
        let folder = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let root = folder("VALC_CACHE")
            .or_else(|| Some(folder("XDG_CACHE_HOME")?.join("valc")))
            .or_else(|| Some(env::home_dir()?.join(".cache/valc")));
        let root = root.and_then(|root| std::path::absolute(root).ok());
        Ok(Self { root: root.ok_or(BuildError::NoCache)? })
    }

    /// The path of the project's binary, which is built if it is not there yet. One for this machine
    /// is kept only once it agrees with the interpreter.
    pub fn binary(
        &self,
        program: &Program,
        project: &Project,
        target: &Target,
        report: &mut dyn FnMut(Progress),
    ) -> Result<PathBuf, BuildError> {
        fs::create_dir_all(&self.root).map_err(BuildError::writing(&self.root))?;
        // A machine without Rust can still use what was built before.
        let toolchain = settings::toolchain(&self.root).unwrap_or_else(|| self.last_toolchain());
        let hash = project.hash(&[&toolchain, &settings::configuration(&self.root, target)]);
        let home = self.root.join("binaries").join(hash);
        let binary = home.join(&project.name);
        let is_ready = || {
            mark_use(&home);
            binary.is_file() && !project.floats
        };
        if is_ready() {
            return Ok(binary);
        }
        let _lock = self.lock(report)?;
        if is_ready() {
            return Ok(binary);
        }
        let (folder, output) =
            (self.root.join("projects").join(&project.runtime_id), self.root.join("target"));
        if toolchain != self.last_toolchain() {
            fs::remove_dir_all(&output).ok();
            replace_file(&self.root.join("toolchain"), toolchain.as_bytes(), false)?;
        }
        if !folder.exists() || !output.exists() {
            report(Progress::FirstBuild);
        }
        project.write(&folder)?;
        mark_use(&folder);
        let built = cargo::build(&folder, &output, target, report)?;
        if !(target.may_be_host(&toolchain) && agreement::check(program, &built)?) {
            report(Progress::Unchecked);
        }
        replace_file(&binary, &fs::read(&built).map_err(BuildError::writing(&binary))?, true)?;
        self.clear_out();
        Ok(binary)
    }

    fn last_toolchain(&self) -> String {
        fs::read_to_string(self.root.join("toolchain")).unwrap_or_default()
    }

    /// A failure here costs only disk space.
    fn clear_out(&self) {
        for binary in unwanted(&self.root.join("binaries"), usize::MAX) {
            fs::remove_dir_all(binary.path()).ok();
        }
        for project in unwanted(&self.root.join("projects"), KEPT_RUNTIMES) {
            remove_named(&self.root.join("target"), &project.file_name().to_string_lossy());
            fs::remove_dir_all(project.path()).ok();
        }
    }

    fn lock(&self, report: &mut dyn FnMut(Progress)) -> Result<File, BuildError> {
        let path = self.root.join("lock");
        let lock = File::create(&path).map_err(BuildError::writing(&path))?;
        if lock.try_lock().is_err() {
            report(Progress::Waiting);
            lock.lock().map_err(BuildError::writing(&path))?;
        }
        Ok(lock)
    }
}

fn mark_use(folder: &Path) {
    File::open(folder).and_then(|folder| folder.set_modified(SystemTime::now())).ok();
}

fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}

/// The entries that were last used long ago, or before `most` others.
fn unwanted(folder: &Path, most: usize) -> Vec<DirEntry> {
    let with_last_use = |entry: DirEntry| Some((entry.metadata().ok()?.modified().ok()?, entry));
    let mut by_use: Vec<_> = entries(folder).filter_map(with_last_use).collect();
    by_use.sort_by_key(|(used, _)| Reverse(*used));
    let is_fresh = |used: &SystemTime| !used.elapsed().is_ok_and(|age| age > KEPT_FOR);
    let kept = by_use.iter().take(most).take_while(|(used, _)| is_fresh(used)).count();
    by_use.into_iter().skip(kept).map(|(_, entry)| entry).collect()
}

/// Removes everything below the folder that has `id` in its name.
fn remove_named(folder: &Path, id: &str) {
    for entry in entries(folder) {
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        match (entry.file_name().to_string_lossy().contains(id), is_folder) {
            (true, true) => drop(fs::remove_dir_all(entry.path())),
            (true, false) => drop(fs::remove_file(entry.path())),
            (false, true) => remove_named(&entry.path(), id),
            (false, false) => {}
        }
    }
}
