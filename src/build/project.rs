//! The Cargo project behind a consensus binary.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::manifest::{self, Dependency};
use super::{BuildError, cargo, replace_file};
use crate::codegen::{self, Program};
use crate::runtime::Protocol;

/// `src/runtime` and `src/value`, by path.
const RUNTIME_SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_sources.rs"));

const RUNTIME_ROOT: &str = "//! The runtime that valc bundles: vector consensus, then Λ.

pub mod runtime;
pub mod value;
";

/// What a build needs beyond the spec.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub protocol: Protocol,
    /// The Rust source of the membership functions of extern types.
    pub membership: Option<String>,
    /// Crates that `membership` needs, besides those that valc pins.
    pub dependencies: Vec<Dependency>,
}

#[derive(Clone, Debug)]
struct File {
    path: String,
    text: String,
}

impl File {
    fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into() }
    }
}

#[derive(Clone, Debug)]
pub struct Project {
    /// What the binary is called.
    pub(super) name: String,
    files: Vec<File>,
    /// Equal for two projects that share their runtime.
    pub(super) runtime_id: String,
    /// Whether it depends on crates whose versions the lock file does not pin.
    pub(super) floats: bool,
}

impl Project {
    /// The project as Cargo builds it in the cache. All specs of a runtime use one package name
    /// there, so that each build replaces the last one's leftovers.
    pub fn for_binary(program: &Program, options: &Options) -> Result<Self, BuildError> {
        let package = format!("consensus-{}", runtime_id());
        let mut project = Self::new(program, options, &package, str::to_owned)?;
        project.edit("Cargo.toml", |text| text.push_str(manifest::OWN_WORKSPACE));
        Ok(project)
    }

    /// Writes the project for people to read, build and depend on.
    pub fn export(program: &Program, options: &Options, folder: &Path) -> Result<(), BuildError> {
        let present = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
        let is_ours = present.starts_with(manifest::MARK);
        if !is_ours && fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(BuildError::Occupied(folder.to_owned()));
        }
        let package = format!("{}-consensus", binary_name(program));
        let mut project = Self::new(program, options, &package, codegen::formatted)?;
        if let Some(trimmed) = project.trimmed_lock_file() {
            project.edit("Cargo.lock", |text| *text = trimmed);
        }
        if manifest::has_own_workspace(&present) {
            project.edit("Cargo.toml", |text| text.push_str(manifest::OWN_WORKSPACE));
        }
        project.write(folder)
    }

    /// Made in a folder apart, since inside a workspace Cargo would rewrite the user's lock file.
    fn trimmed_lock_file(&self) -> Option<String> {
        let (apart, mut alone) = (tempfile::tempdir().ok()?, self.clone());
        alone.edit("Cargo.toml", |text| text.push_str(manifest::OWN_WORKSPACE));
        alone.files.retain(|file| {
            !file.path.starts_with("runtime/src/") || file.path.ends_with("/lib.rs")
        });
        alone.write(apart.path()).ok()?;
        cargo::trim_lock_file(apart.path());
        fs::read_to_string(apart.path().join("Cargo.lock")).ok()
    }

    fn edit(&mut self, path: &str, change: impl FnOnce(&mut String)) {
        if let Some(file) = self.files.iter_mut().find(|file| file.path == path) {
            change(&mut file.text);
        }
    }

    fn new(
        program: &Program,
        options: &Options,
        package: &str,
        lay_out: fn(&str) -> String,
    ) -> Result<Self, BuildError> {
        // With n <= 3t only a trivial property has a Λ, so this one reads `previous`.
        if program.constant.is_none() && program.any_size.is_none() && !program.size.is_resilient()
        {
            let (n, t) = (program.size.n(), program.size.t());
            return Err(BuildError::ConstantOfPrevious { n, t });
        }
        // The members of any other cluster are known only once it is made.
        if program.constant.is_none() && program.any_size.is_none() && !program.spec.is_by_stake {
            options.protocol.supports(program.size)?;
        }
        let membership = checked_membership(program, options)?;
        let fill = |template: &str| {
            template
                .replace("$CRATE", &package.replace('-', "_"))
                .replace("$MEMBERSHIP", membership.map_or("", |_| "pub mod membership;\n"))
                .replace("$PROPERTY", &program.spec.name)
        };
        let lambda = lay_out(&codegen::lambda_file(program)?);
        let example = fill(include_str!("template/propose.rs.in"));
        let mut dependencies = manifest::used_by(&[&lambda]);
        dependencies.extend(membership.into_iter().flat_map(manifest::used_by_membership));
        dependencies.extend(options.dependencies.iter().cloned());
        let runtime_id = runtime_id();
        let mut files = runtime_files(package, &runtime_id);
        files.extend([
            File::new(
                "Cargo.toml",
                manifest::root(package, &dependencies, &manifest::used_by(&[&example])),
            ),
            File::new(".gitignore", "target/\n"),
            File::new("src/lib.rs", fill(include_str!("template/lib.rs.in"))),
            File::new("src/main.rs", fill(include_str!("template/main.rs.in"))),
            File::new("src/lambda.rs", lambda),
            File::new("src/spec.rs", lay_out(&codegen::glue_file(program, options.protocol)?)),
            File::new("examples/propose.rs", example),
        ]);
        files.extend(membership.map(|source| File::new("src/membership.rs", source)));
        let floats = !options.dependencies.is_empty();
        Ok(Self { name: binary_name(program), files, runtime_id, floats })
    }

    pub(super) fn write(&self, folder: &Path) -> Result<(), BuildError> {
        let write =
            |file: &File| replace_file(&folder.join(&file.path), file.text.as_bytes(), false);
        self.files.iter().try_for_each(write)
    }

    /// Equal for two projects that build the same binary, with these settings.
    pub(super) fn hash(&self, settings: &[&str]) -> String {
        let files = self.files.iter().flat_map(|file| [&*file.path, &*file.text]);
        hash(files.chain(settings.iter().copied()))
    }
}

fn binary_name(program: &Program) -> String {
    match codegen::snake_case(&program.spec.name) {
        name if name.is_empty() => "property".into(),
        name => name.chars().take(64).collect::<String>().replace('_', "-"),
    }
}

fn checked_membership<'a>(
    program: &Program,
    options: &'a Options,
) -> Result<Option<&'a str>, BuildError> {
    let (source, needed) =
        (options.membership.as_deref(), codegen::membership_functions(&program.input));
    if needed.is_empty() && source.is_some() {
        return Err(BuildError::NoExternType);
    }
    match needed.into_iter().find(|(_, name)| !source.is_some_and(|source| source.contains(name))) {
        Some((ty, function)) => Err(BuildError::NoMembership { ty: ty.to_owned(), function }),
        None => Ok(source),
    }
}

/// Differs whenever the runtime does. Without that, Cargo would take the runtimes of two projects
/// that share a target folder for one, and might link either.
fn runtime_id() -> String {
    hash(RUNTIME_SOURCES.iter().flat_map(|(path, text)| [*path, *text]))
}

fn runtime_files(project: &str, id: &str) -> Vec<File> {
    let compiled = RUNTIME_SOURCES.iter().filter(|(path, _)| !path.contains("tests"));
    let dependencies = manifest::used_by(&compiled.map(|(_, text)| *text).collect::<Vec<_>>());
    let version = format!("{}+{id}", manifest::VERSION);
    let sources =
        RUNTIME_SOURCES.iter().map(|(path, text)| File::new(format!("runtime/{path}"), *text));
    let others = [
        File::new("runtime/src/lib.rs", RUNTIME_ROOT),
        File::new("Cargo.lock", manifest::lock(project, &version)),
        File::new("runtime/Cargo.toml", manifest::runtime(project, &version, &dependencies)),
        File::new("runtime/.rustfmt.toml", include_str!("../../.rustfmt.toml")),
    ];
    sources.chain(others).collect()
}

fn hash<'a>(parts: impl Iterator<Item = &'a str>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update(format!("{}\n", part.len()));
        hash.update(part);
    }
    hex::encode(&hash.finalize()[..16])
}
