//! The checker, held against the definitions.

mod audit;
mod cases;
mod catalogue;
mod certificates;
mod committees;
mod conformance;
mod enumerate;
mod failures;
mod generate;
mod pin;
mod premises;
mod products;
mod random_specs;
mod relations;
mod synthesis;

use std::path::Path;
use std::time::Duration;

use valc::ir::Spec;
use valc::report::name as name_of;
use valc::source::Source;
use valc::value::Size;

/// Far more than any of these needs: a loaded machine must not turn a verdict into `unknown`.
const PATIENCE: Duration = Duration::from_secs(300);

fn load(text: &str) -> Spec {
    let source = Source::new("test.val", text);
    valc::types::check(&source).map(|checked| checked.spec).unwrap_or_else(|errors| {
        let errors: Vec<_> =
            errors.iter().map(|error| error.to_json(&source).to_string()).collect();
        panic!("{text}\n{}", errors.join("\n"))
    })
}

fn project_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn corpus(name: &str) -> String {
    project_file(&format!("tests/conformance/{name}"))
}

fn size(n: usize, t: usize) -> Size {
    Size::new(n, t).unwrap()
}
