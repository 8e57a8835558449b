//! Damaged specs never panic or hang the front end.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::diagnostic::{Style, codes};
use valc::source::Source;
use valc::syntax::tokens::tokenize;
use valc::value::Size;
use valc::{print, types};

use super::formatting::assert_round_trip;
use super::generate::{PRELUDE, condition};
use super::{corpus, load, shape};

const ODD: [&str; 16] = [
    "\"", "\\", "\0", "\n", "\r", "∀", "日", "\u{301}", "//", "///", ";", "_", "hex\"", "-", "::",
    "Bag",
];

/// The default is a quick slice; set `VALC_MUTANTS` for a campaign.
#[test]
fn mutants_get_a_spec_or_located_errors() {
    let runs = std::env::var("VALC_MUTANTS").map_or(1_500, |runs| runs.parse().unwrap());
    let mut texts = corpus();
    texts.extend(codes::ALL.iter().map(|code| code.mended.to_owned()));
    texts.extend((0..10).map(|seed| format!("{PRELUDE}rule r: {}", condition(seed))));
    let words: Vec<&str> =
        texts.iter().flat_map(|text| tokenize(text)).map(|token| token.text).collect();
    let mut accepted = 0;
    for seed in 0..runs {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let source =
            Source::from_bytes("spec.val", &mutate(texts.choose(rng).unwrap(), &words, rng));
        let text = source.text();
        assert_round_trip(text);
        let diagnostics = match types::check(&source) {
            Ok(types::Checked { spec, mut warnings }) => {
                accepted += 1;
                warnings.extend(types::check_size(&spec, Size::new(4, 1).unwrap()));
                if let Some(rule) = spec.rules.last() {
                    let printed = print::expression(&spec, &rule.body);
                    let again = load(&format!("{text}\nrule printed_again: {printed}"));
                    assert_eq!(
                        shape(&again.rules.last().unwrap().body),
                        shape(&rule.body),
                        "{text}"
                    );
                }
                warnings
            }
            Err(errors) => {
                assert!(!errors.is_empty(), "seed {seed}: {text}");
                errors
            }
        };
        for diagnostic in diagnostics {
            let span = diagnostic.span();
            assert!(text.get(span.start..span.end).is_some(), "seed {seed}: {text}");
            let report = diagnostic.render(&source, Style::Full { colour: false });
            assert!(report.contains("[spec.val:") && report.contains("help: "), "{text}\n{report}");
            assert!(!report.contains(|it: char| it.is_control() && it != '\n'), "{report}");
        }
    }
    assert!(accepted > runs / 50, "too few mutants reach the later passes");
}

fn mutate(text: &str, words: &[&str], rng: &mut ChaCha8Rng) -> Vec<u8> {
    let tokens = tokenize(text);
    let mut bytes = text.as_bytes().to_vec();
    let count = rng.random_range(1..=2);
    let mut targets: Vec<_> = tokens.sample(rng, count).collect();
    targets.sort_by_key(|token| std::cmp::Reverse(token.span.start));
    for token in targets {
        let replacement = match rng.random_range(0..8) {
            0 => Vec::new(),
            1 => format!("{} {}", words.choose(rng).unwrap(), token.text).into(),
            2 => format!("{}{}", token.text, ODD.choose(rng).unwrap()).into(),
            3 => vec![rng.random()],
            4 => {
                bytes.truncate(token.span.end);
                continue;
            }
            5 => tokens.choose(rng).unwrap().text.into(),
            _ => {
                let alike = tokens.iter().filter(|other| other.kind == token.kind);
                Vec::from_iter(alike).choose(rng).unwrap().text.into()
            }
        };
        bytes.splice(token.span.start..token.span.end, replacement);
    }
    bytes
}
