//! `docs/catalogue.md` is what the checker says of `examples/`. `VALC_BLESS=1` rewrites it.

use std::fmt::Write;
use std::path::Path;

use valc::analysis::{AllSizes, CompareError, Coverage, check, check_all, compare};
use valc::ir::Spec;

use super::{PATIENCE, load, name_of, project_file};

const PAGE: &str = "docs/catalogue.md";
const MARKER: &str = "<!-- valc wrote the rest of this page. -->\n";

struct Example {
    path: String,
    spec: Spec,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn examples(folder: &str) -> Vec<Example> {
    let files = std::fs::read_dir(root().join("examples").join(folder)).unwrap();
    let mut paths: Vec<_> = files
        .map(|file| format!("examples/{folder}/{}", file.unwrap().file_name().display()))
        .collect();
    paths.sort();
    paths.into_iter().map(|path| Example { spec: load(&project_file(&path)), path }).collect()
}

fn condition(spec: &Spec, found: &AllSizes) -> String {
    let condition = match valc::print::expression(spec, found.condition()) {
        _ if found.smallest.is_none() => "never".into(),
        text if text == "true" => "always".into(),
        text => format!("`{text}`"),
    };
    match found.proof {
        Coverage::Bounded { up_to } => format!("{condition} (checked up to n = {up_to})"),
        Coverage::AllSizes => condition,
    }
}

fn in_synchrony(spec: &Spec) -> String {
    let spec = load(&format!("{}\nmodel synchronous", spec.text));
    format!(" {} |", condition(&spec, &check_all(&spec, PATIENCE, false).unwrap().sizes))
}

fn section(page: &mut String, title: &str, examples: &[Example], shows_synchrony: bool) {
    let [heading, line] = if shows_synchrony { [" In synchrony |", "---|"] } else { [""; 2] };
    writeln!(page, "\n## {title}\n\n| Property | What it asks | Works when |{heading} Λ |")
        .unwrap();
    writeln!(page, "|---|---|---|---|{line}").unwrap();
    for Example { path, spec } in examples {
        assert!(!spec.doc.is_empty(), "{path} does not say what it is");
        let found = check_all(spec, PATIENCE, false).unwrap().sizes;
        let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let lambda = found.lambda.as_ref().map(|lambda| format!("`{}`", one_line(&lambda.text())));
        let (name, doc, lambda) = (&spec.name, one_line(&spec.doc), lambda.unwrap_or_default());
        let condition = condition(spec, &found);
        let synchrony = if shows_synchrony { in_synchrony(spec) } else { String::new() };
        writeln!(page, "| [{name}](../{path}) | {doc} | {condition} |{synchrony} {lambda} |")
            .unwrap();
    }
}

fn diagram(page: &mut String, examples: &[&Example]) {
    let count = examples.len();
    let mut implies = vec![vec![false; count]; count];
    for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
        match compare(&examples[a].spec, &examples[b].spec, None, PATIENCE) {
            Ok(found) => {
                (implies[a][b], implies[b][a]) =
                    (found.only_first.is_none(), found.only_second.is_none())
            }
            Err(CompareError::Types) => {}
            Err(error) => panic!("{} and {}: {error:?}", examples[a].path, examples[b].path),
        }
    }
    page.push_str("\n## Which is stronger\n\n```mermaid\ngraph TD\n");
    for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
        if implies[a][b] && !(0..count).any(|between| implies[a][between] && implies[between][b]) {
            writeln!(page, "    {} --> {}", examples[a].spec.name, examples[b].spec.name).unwrap();
        }
    }
    page.push_str("```\n");
}

#[test]
fn the_page_is_true() {
    let written = project_file(PAGE);
    let mut page = written.split(MARKER).next().unwrap().to_owned() + MARKER;
    let [literature, practice, aggregators] =
        ["literature", "practice", "aggregators"].map(examples);
    section(&mut page, "From the literature", &literature, true);
    section(&mut page, "From practice", &practice, false);
    section(&mut page, "Faulty aggregators and their repairs", &aggregators, false);
    section(&mut page, "Models of production aggregators", &examples("production"), false);
    diagram(&mut page, &literature.iter().chain(&practice).collect::<Vec<_>>());
    if std::env::var_os("VALC_BLESS").is_some() {
        std::fs::write(root().join(PAGE), &page).unwrap();
    }
    for (line, true_line) in project_file(PAGE).lines().chain([""]).zip(page.lines().chain([""])) {
        assert_eq!(line, true_line);
    }
}

#[test]
fn each_faulty_aggregator_is_refuted_and_its_repair_proved() {
    let aggregators = examples("aggregators");
    assert_eq!(aggregators.len(), 16);
    for pair in aggregators.chunks(2) {
        let verdicts = [&pair[0].spec, &pair[1].spec]
            .map(|spec| name_of(&check(spec, spec.system.unwrap(), PATIENCE)));
        assert_eq!(verdicts, ["refuted", "solvable"], "{}", pair[0].path);
        let same_rules = compare(&pair[0].spec, &pair[1].spec, None, PATIENCE).unwrap();
        assert!(
            same_rules.only_first.is_none() && same_rules.only_second.is_none(),
            "{}",
            pair[1].path
        );
    }
}
