//! Random well-typed rules, with every operand in parentheses.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const PRELUDE: &str = "validity Random
enum Colour { Red, Green }
enum Light { Red, Amber }
record Point { x: u8, colour: Colour }
input Int
output Vector
const y = 3
def twice(x: Int, z: Int) = let w = x + z in w + w
";

/// In a form, `$B` is a condition, `$I` an integer, `$S` a bag, `$O` an option, `$P` a point and
/// `$C` a colour. `$x` is a new integer variable, in scope from `$<` to `$>`.
/// The first two forms of each kind are leaves.
const FORMS: [(char, &[&str]); 6] = [
    (
        'B',
        &[
            "true",
            "P1 in correct",
            "$B and $B",
            "$B or $B",
            "$B implies $B",
            "$B iff $B",
            "not $B",
            "$B == $B",
            "$I < $I <= $I",
            "$I != $I",
            "$I in $S",
            "$B in [true for p in correct]",
            "$O == $O",
            "$C > $C",
            "forall $x in $S: $<$B$>",
            "exists $x in -1..=t + 1: $<$B$>",
            "forall o in Option<Light>: $B",
            "let $x = $I in $<$B$>",
            "let b = $B in b or $B",
            "if $B then $B else $B",
            r#""a\n\"" != "é" or hex"00ff" == hex"""#,
        ],
    ),
    (
        'I',
        &[
            "n",
            "-7",
            "y",
            "$I + $I",
            "$I - $I",
            "2 * $I",
            "$I * size($S)",
            "$I / (t + 1)",
            "$I % 3",
            "$I * $I / sqrt($I)",
            "now",
            "-$I",
            "abs($I)",
            "min($I, $I)",
            "clamp($I, $I, $I)",
            "$O ?? $I",
            "match Some($O) { Some(Some(3)) => $I, Some(Some($x)) => $<$I$>, _ => $I }",
            "kth($S, $I)",
            "median($S)",
            "$P.x",
            "twice($I, $I)",
            "count($x in $S: $<$B$>)",
            "let $x = $I in $<$I$>",
            "if $B then $I else $I",
            "match $O { Some($x) => $<$I$>, None => $I }",
            "match $I { -1 => $I, _ => $I }",
            "match $C { Colour::Red => $I, Green => $I }",
        ],
    ),
    (
        'S',
        &[
            "proposals",
            "[1 for p in processes]",
            "[$I for $x in $S if $<$B$>]",
            "ranks($S, $I, $I)",
            "[$x for Some(Some($x)) in [Some($O) for p in processes]]",
            "if $B then $S else $S",
            "if $B then decision else $S",
        ],
    ),
    ('O', &["None", "decision[P2]", "Some($I)", "if $B then $O else $O", "Vector[$O, $O][P1]"]),
    (
        'P',
        &[
            "Point { x: 1, colour: Green }",
            "Point { colour: Red, x: t }",
            "Point { x: $I, colour: $C }",
            "if $B then $P else $P",
        ],
    ),
    ('C', &["Green", "Colour::Red", "$P.colour", "max($C, $C)"]),
];

pub fn condition(seed: u64) -> String {
    expand('B', 5, &mut Vec::new(), &mut ChaCha8Rng::seed_from_u64(seed))
}

fn expand(kind: char, depth: usize, scope: &mut Vec<&str>, rng: &mut ChaCha8Rng) -> String {
    if kind == 'I' && !scope.is_empty() && rng.random_ratio(1, 4) {
        return (*scope.choose(rng).unwrap()).to_owned();
    }
    let forms = FORMS.iter().find(|(name, _)| *name == kind).unwrap().1;
    let form = if depth == 0 { &forms[..2] } else { forms }.choose(rng).unwrap();
    // These hide each other, a constant, a type and the variables of `twice`.
    let variable = *["x", "y", "w", "x2", "Point"].choose(rng).unwrap();
    let mut pieces = form.split('$');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        match piece.chars().next().unwrap() {
            'x' => text += variable,
            '<' => scope.push(variable),
            '>' => drop(scope.pop()),
            kind => text += &format!("({})", expand(kind, depth - 1, scope, rng)),
        }
        text += &piece[1..];
    }
    text
}
