//! Lays Rust out as its own tool does.

use std::io::{Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// rustfmt takes exponential time on some deeply nested code.
const RUSTFMT_PATIENCE: Duration = Duration::from_secs(20);

/// The code as rustfmt lays it out, or as it is where rustfmt is not installed.
pub fn formatted(code: &str) -> String {
    rustfmt(code).unwrap_or_else(|| code.to_owned())
}

fn rustfmt(code: &str) -> Option<String> {
    let (mut input, mut output) = (tempfile::tempfile().ok()?, tempfile::tempfile().ok()?);
    input.write_all(code.as_bytes()).and_then(|()| input.rewind()).ok()?;
    let mut child = Command::new("rustfmt")
        .args(["--edition", "2024"])
        // Away from the settings of whatever project the user is in.
        .current_dir("/")
        .stdin(input)
        .stdout(output.try_clone().ok()?)
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let started = Instant::now();
    while matches!(child.try_wait(), Ok(None)) {
        if started.elapsed() > RUSTFMT_PATIENCE {
            child.kill().ok();
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    child.wait().ok().filter(|status| status.success())?;
    let mut laid_out = String::new();
    output.rewind().and_then(|()| output.read_to_string(&mut laid_out)).ok()?;
    Some(laid_out)
}
