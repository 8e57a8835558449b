//! Has `valc` prove each spec for every size and write its Λ. `VALC` names the compiler.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    let out = PathBuf::from(env::var("OUT_DIR").expect("Cargo sets it"));
    for (spec, file) in [("price.val", "price.rs"), ("../live_feed/prices.val", "prices.rs")] {
        println!("cargo::rerun-if-changed={spec}");
        let status = Command::new(env::var("VALC").unwrap_or("valc".into()))
            .args(["build", spec, "--emit", "lambda", "-o"])
            .arg(out.join(file))
            .status();
        match status {
            Ok(status) if status.success() => {}
            Ok(_) => println!("cargo::error=valc refused `{spec}`"),
            Err(error) => {
                println!("cargo::error=cannot run valc ({error}); install it or set VALC")
            }
        }
    }
}
