use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::format::format;
use valc::syntax::tokens::{TokenKind, tokenize};
use valc::types;

use super::generate::{PRELUDE, condition};
use super::{corpus, meaning, source};

/// If `text` parses, formatting keeps its comments and its meaning, and is idempotent.
pub fn assert_round_trip(text: &str) -> Option<String> {
    let once = format(&source(text)).ok()?;
    assert_eq!(format(&source(&once)).as_ref(), Ok(&once), "from:\n{text}");
    let comments = |text| {
        let all = tokenize(text).into_iter().filter(|token| token.kind == TokenKind::Comment);
        Vec::from_iter(all.map(|comment| comment.text.trim_end()))
    };
    assert_eq!(comments(&once), comments(text));
    let meaning = |text| types::check(&source(text)).ok().map(|checked| meaning(&checked.spec));
    assert_eq!(meaning(&once), meaning(text), "from:\n{text}");
    Some(once.clone())
}

#[test]
fn the_conformance_specs_are_already_formatted() {
    for text in corpus() {
        assert_eq!(format(&source(&text)).unwrap(), text);
    }
}

#[test]
fn comments_and_line_breaks_anywhere_survive() {
    let random = (0..60).map(|seed| format!("{PRELUDE}rule r: {}", condition(seed)));
    for (seed, text) in (0..).zip(corpus().into_iter().chain(random)) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut scattered = String::new();
        for (index, token) in tokenize(&text).iter().enumerate() {
            scattered += token.text;
            scattered += &match rng.random_range(0..16) {
                0 => format!(" // after {index}\n"),
                1 => format!("\n\n  // below {index}\n"),
                2 => format!(" // one {index}\n// two\n\n"),
                3 => "\n\n\n".to_owned(),
                _ if token.kind == TokenKind::Comment => "\n".to_owned(),
                _ => " ".to_owned(),
            };
        }
        assert!(assert_round_trip(&scattered).is_some(), "{scattered}");
    }
}

#[test]
fn an_untidy_spec() {
    let text = "

// Licence.

/// What it is for.
validity   Untidy system n=7,t=2,   // Seven oracles.
enum Side{Buy,Sell,}
record Quote{bid:u64, // In cents.
/// Never below the bid.
ask:u64,side:Side}



input Option< Quote >
const SLACK=1_000
def bids(floor:0..=SLACK)=[match q{Some(quote)=>quote.bid,None=>floor} for q in proposals if q≠None∧size(proposals)>t]
rule sane:match decision{Some(q)=>q.bid≤q.ask
// Some slack is allowed.
and min(bids(0))-SLACK<=q.bid,None=>∃q∈proposals:q==None}
decide let present=[q for q in vector if q!=None] in if size(present)>2*t then kth(present,t+1) else if size(present)==0 then None else min(vector)
// The end.";
    let output = format!("{text}\n\n────────\n\n{}", assert_round_trip(text).unwrap());
    insta::assert_snapshot!(output);
}
