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

#[derive(Debug)]
struct File {
    path: String,
    text: String,
}

impl File {
    fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into() }
    }
}

#[derive(Debug)]
pub struct Project {
    /// What the binary is called.
    pub(super) name: String,
    files: Vec<File>,
    /// Equal for two projects that share their runtime.
    pub(super) runtime_version: String,
    /// Whether it depends on crates whose versions the lock file does not pin.
    pub(super) floats: bool,
}

impl Project {
    /// The project as Cargo builds it in the cache. Every spec uses one package name there, so
    /// that each build replaces the last one's leftovers.
    pub fn for_binary(program: &Program, options: &Options) -> Result<Self, BuildError> {
        Self::new(program, options, "consensus", str::to_owned)
    }

    /// Writes the project for people to read, build and depend on.
    pub fn export(program: &Program, options: &Options, folder: &Path) -> Result<(), BuildError> {
        let is_ours = fs::read_to_string(folder.join("Cargo.toml"))
            .is_ok_and(|manifest| manifest.starts_with(manifest::MARK));
        if !is_ours && fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(BuildError::Occupied(folder.to_owned()));
        }
        let package = format!("{}-consensus", binary_name(program));
        Self::new(program, options, &package, codegen::formatted)?.write(folder)?;
        cargo::trim_lock_file(folder);
        Ok(())
    }

    fn new(
        program: &Program,
        options: &Options,
        package: &str,
        lay_out: fn(&str) -> String,
    ) -> Result<Self, BuildError> {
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
        let mut dependencies = manifest::used_by(&[&lambda, membership.unwrap_or_default()]);
        dependencies.extend(options.dependencies.iter().cloned());
        let (runtime_version, mut files) = runtime_files();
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
        Ok(Self { name: binary_name(program), files, runtime_version, floats })
    }

    pub(super) fn write(&self, folder: &Path) -> Result<(), BuildError> {
        let write =
            |file: &File| replace_file(&folder.join(&file.path), file.text.as_bytes(), false);
        self.files.iter().try_for_each(write)
    }

    /// Equal for two projects that build the same binary.
    pub(super) fn hash(&self) -> String {
        hash(self.files.iter())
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

/// The runtime's files, and a version that differs whenever they do. Without that, Cargo would
/// take the runtimes of two projects that share a target folder for one, and might link either.
fn runtime_files() -> (String, Vec<File>) {
    let compiled = RUNTIME_SOURCES.iter().filter(|(path, _)| !path.contains("tests"));
    let dependencies = manifest::used_by(&compiled.map(|(_, text)| *text).collect::<Vec<_>>());
    let sources =
        RUNTIME_SOURCES.iter().map(|(path, text)| File::new(format!("runtime/{path}"), *text));
    let mut files: Vec<_> =
        sources.chain([File::new("runtime/src/lib.rs", RUNTIME_ROOT)]).collect();
    let version = format!("{}+{}", manifest::VERSION, hash(files.iter()));
    files.extend([
        File::new("Cargo.lock", manifest::lock(&version)),
        File::new("runtime/Cargo.toml", manifest::runtime(&version, &dependencies)),
        File::new("runtime/.rustfmt.toml", include_str!("../../.rustfmt.toml")),
    ]);
    (version, files)
}

fn hash<'a>(files: impl Iterator<Item = &'a File>) -> String {
    let mut hash = Sha256::new();
    for File { path, text } in files {
        hash.update(format!("{path} {}\n", text.len()));
        hash.update(text);
    }
    hex::encode(&hash.finalize()[..16])
}
