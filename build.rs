//! Embeds the runtime's source in valc, and says what to install if Z3 is missing.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

/// The folders of `src` that consensus binaries are built from.
const EMBEDDED: [&str; 2] = ["runtime", "value"];

fn main() -> io::Result<()> {
    let mut files = Vec::new();
    for folder in EMBEDDED {
        let folder = Path::new("src").join(folder);
        println!("cargo::rerun-if-changed={}", folder.display());
        find_sources(&folder, &mut files)?;
    }
    files.sort();
    let entry = |path: &PathBuf| {
        format!(
            "({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n"
        )
    };
    let table = format!("&[{}]", files.iter().map(entry).collect::<String>());
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("runtime_sources.rs"), table)?;

    if z3_is_missing(Path::new(&out))? {
        println!(
            "cargo::error=valc needs the Z3 library. \
             Debian or Ubuntu: `apt-get install libz3-dev pkg-config`. \
             Fedora: `dnf install z3-devel`. macOS: `brew install z3 pkg-config`. \
             For a Z3 elsewhere, set Z3_LIBRARY_PATH_OVERRIDE to the folder of its library."
        );
    }
    Ok(())
}

fn find_sources(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_sources(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "rs" || extension == "sol")
        {
            found.push(path);
        }
    }
    Ok(())
}

/// True only if each way in which the `z3-sys` crate finds the library is sure to fail.
fn z3_is_missing(scratch: &Path) -> io::Result<bool> {
    let succeeds = |command: &mut Command| {
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command.status().map(|status| status.success()).ok()
    };
    let overrides = ["Z3_LIBRARY_PATH_OVERRIDE", "DOCS_RS"];
    let has_flags = env::var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| flags.contains("-L"));
    if has_flags || overrides.iter().any(|name| env::var_os(name).is_some()) {
        return Ok(false);
    }
    fs::write(scratch.join("probe.c"), "int main(void) { return 0; }")?;
    Ok(succeeds(Command::new("pkg-config").args(["--exists", "z3"])) != Some(true)
        && succeeds(Command::new("cc").args(["probe.c", "-lz3"]).current_dir(scratch))
            == Some(false))
}
