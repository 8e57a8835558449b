//! From generated Rust to a Cargo project, and from that to a consensus binary.

mod agreement;
mod cache;
mod cargo;
mod files;
mod manifest;
mod mentions;
mod project;
mod settings;

use std::io;
use std::path::{Path, PathBuf};

pub use cache::Cache;
pub use cargo::Progress;
pub use files::replace_file;
pub use manifest::Dependency;
pub use project::{Options, Project};
pub use settings::Target;

use crate::codegen::CodegenError;
use crate::runtime::protocol::SetupError;

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    #[error(transparent)]
    Codegen(#[from] CodegenError),
    #[error(transparent)]
    Protocol(#[from] SetupError),
    #[error(
        "the property is trivial, but its decision depends on `previous`. Only the protocol makes \
         that known to every node, and it needs n > 3t, but n = {n} and t = {t}"
    )]
    ConstantOfPrevious { n: usize, t: usize },
    #[error("the extern type `{ty}` has no membership function")]
    NoMembership { ty: String, function: String },
    #[error("a membership function is given, but the input type holds no extern type")]
    NoExternType,
    #[error("cannot write `{}`: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("`{}` is not empty, and valc did not generate it", .0.display())]
    Occupied(PathBuf),
    #[error("there is no folder for the build cache")]
    NoCache,
    #[error("cannot run Cargo: {0}")]
    NoCargo(io::Error),
    #[error("Cargo could not build the consensus binary:\n{0}")]
    Cargo(String),
    #[error("cannot run the consensus binary to check it: {0}")]
    NoCheck(io::Error),
}

impl BuildError {
    /// What to do about it.
    pub fn help(&self) -> Option<String> {
        Some(match self {
            Self::NoMembership { function, .. } => format!(
                "pass `--membership FILE.rs`, with `pub fn {function}(bytes: &[u8]) -> bool` in it"
            ),
            Self::Codegen(CodegenError::LongQuorum) => {
                "lower the quorum; `check`, `eval` and `--emit lambda` work with this one".into()
            }
            Self::Codegen(CodegenError::Synchronous) => {
                "`check`, `eval`, `test` and `--emit lambda` work in that model".into()
            }
            Self::Codegen(CodegenError::SizedType) => "give the size, as `-n N`".into(),
            Self::ConstantOfPrevious { .. } => {
                "use at least 3t + 1 processes; `check`, `eval` and `--emit lambda` work at this size"
                    .into()
            }
            Self::Codegen(CodegenError::Miscompiled(_)) => {
                "please report it, with the spec; another way to write `decide` may avoid it".into()
            }
            Self::Codegen(CodegenError::NotInSolidity(refusal)) => refusal.help.clone(),
            Self::NoExternType => "leave `--membership` out".into(),
            Self::Occupied(_) => "choose a new or empty folder".into(),
            Self::NoCheck(_) => "set VALC_CACHE to a folder in which programs may run".into(),
            Self::NoCache => "set VALC_CACHE to a folder that you can write to".into(),
            Self::NoCargo(_) => format!(
                "install Rust {} or later (https://rustup.rs) and a C compiler, and put `cargo` on \
                 the PATH; `check`, `eval`, `sim` and `--emit lambda` work without them",
                env!("CARGO_PKG_RUST_VERSION")
            ),
            _ => return None,
        })
    }

    fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}
