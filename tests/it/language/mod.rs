//! The front end: from text to a typed spec or to diagnostics, and back to text.

mod accepted;
mod diagnostics;
mod divisions;
mod formatting;
mod forms;
mod generate;
mod habits;
mod limits;
mod mutation;
mod printing;
mod saved;
mod tools;

use std::path::Path;

use valc::diagnostic::{Diagnostic, Style};
use valc::ir::{Expr, Kind, Pattern, Range, Spec};
use valc::source::Source;
use valc::types;

fn source(text: &str) -> Source {
    Source::new("spec.val", text)
}

fn rendered(text: &str, diagnostics: &[Diagnostic], style: Style) -> String {
    let source = source(text);
    let each: Vec<_> = diagnostics.iter().map(|it| it.render(&source, style)).collect();
    each.join(if style == Style::Short { "" } else { "\n" })
}

#[track_caller]
fn load(text: &str) -> Spec {
    match types::check(&source(text)) {
        Ok(checked) => checked.spec,
        Err(errors) => panic!("{}", rendered(text, &errors, Style::Full { colour: false })),
    }
}

/// The errors or warnings of a spec, with those at its own size.
fn diagnose(text: &str) -> Vec<Diagnostic> {
    match types::check(&source(text)) {
        Ok(types::Checked { spec, mut warnings }) => {
            warnings.extend(spec.system.into_iter().flat_map(|at| types::check_size(&spec, at)));
            warnings
        }
        Err(errors) => errors,
    }
}

fn codes(text: &str) -> Vec<&'static str> {
    diagnose(text).iter().map(|diagnostic| diagnostic.code.name).collect()
}

/// The text of every conformance spec.
fn corpus() -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "val"));
    paths.sort();
    assert!(paths.len() > 20);
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// All that a spec means, without its spans and the names of its variables.
fn meaning(spec: &Spec) -> Vec<String> {
    let rules = spec.rules.iter().map(|rule| format!("{} {}", rule.name, shape(&rule.body)));
    let types = [&spec.input, &spec.output].map(valc::print::ty);
    let head = format!("{} {:?} {:?}", spec.name, spec.doc, spec.system);
    [head].into_iter().chain(types).chain(rules).chain(spec.decide.iter().map(shape)).collect()
}

/// The nodes of an expression, parents first, with variables numbered as they are bound.
fn shape(root: &Expr) -> String {
    let label = |expr: &Expr, bound: &[u32]| match &*expr.kind {
        Kind::Literal(value) => format!("{value:?}"),
        Kind::Var(var) => format!("#{}", bound.iter().rposition(|id| *id == var.id).unwrap()),
        Kind::Field(_, index) => format!(".{index}"),
        Kind::Unary(operator, _) => format!("{operator:?}"),
        Kind::Binary(operator, ..) => format!("{operator:?}"),
        Kind::Aggregate(aggregate, _) => format!("{aggregate:?}"),
        Kind::Compare(_, links) => format!("{:?}", Vec::from_iter(links.iter().map(|it| it.0))),
        Kind::Quantify { quantifier, range: Range::Bag(_), .. } => format!("{quantifier:?}"),
        Kind::Quantify { quantifier, range: Range::Type(ty), .. } => {
            format!("{quantifier:?} {}", valc::print::ty(ty))
        }
        Kind::Match { arms, .. } => (arms.iter())
            .map(|arm| match &arm.pattern {
                Pattern::Some(var) => format!("Some {}", var.is_some()),
                other => format!("{other:?}"),
            })
            .collect(),
        other => format!("{:?}", std::mem::discriminant(other)),
    };
    let mut bound = Vec::new();
    let node = |expr: &Expr| {
        bound.extend(expr.binders().iter().map(|var| var.id));
        format!("{}/{} ", label(expr, &bound), expr.children().len())
    };
    root.descendants().map(node).collect()
}
