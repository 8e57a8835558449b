//! Prints formulas as standard SMT-LIB.

use rustc_hash::FxHashMap;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::{Node, Term};

/// A script that asks whether `formula` is satisfiable.
pub fn script(formula: Term, status: &str) -> String {
    let formula = without_quotients(formula);
    let mut text = preamble("QF_", formula, &formula.unknowns());
    text = text.replacen('\n', &format!("\n(set-info :status {status})\n"), 1);
    let (shared, names) = name_shared(formula);
    for (term, body) in shared {
        text += &format!("(define-fun {} () {} {body})\n", names[&term], sort(term));
    }
    for conjunct in formula.conjuncts() {
        text += &format!("(assert {})\n", print(conjunct, &names));
    }
    text + "(check-sat)\n"
}

/// A script for `∃ outer. (given ∧ ∀ middle. ∃ the rest. formula)`.
pub fn alternating_script(given: Term, middle: &[Term], formula: Term, outer: &[Term]) -> String {
    let formula = without_quotients(formula);
    let mut inner = formula.unknowns();
    inner.retain(|unknown| !outer.contains(unknown) && !middle.contains(unknown));
    let (shared, names) = name_shared(formula);
    let bind = |unknowns: &[Term]| -> String {
        unknowns.iter().map(|term| format!("({} {})", print(*term, &names), sort(*term))).collect()
    };
    let mut text = preamble("", formula, outer);
    text += &format!("(assert {})\n", print(given, &FxHashMap::default()));
    text += &format!("(assert (forall ({}) (exists ({})\n", bind(middle), bind(&inner));
    for (term, body) in &shared {
        text += &format!("(let (({} {body}))\n", names[term]);
    }
    format!("{text}{}{})))\n(check-sat)\n", print(formula, &names), ")".repeat(shared.len()))
}

/// The standard's linear logics have no `div`, and none has a root, so each of those becomes an
/// unknown with bounds.
fn without_quotients(formula: Term) -> Term {
    let (mut quotients, mut bounds) = (FxHashMap::default(), Vec::new());
    for term in formula.subterms_where(|_| true) {
        if let Node::Div(dividend, divisor) = *term.node()
            && divisor.as_number().is_some()
        {
            let quotient = Term::var();
            bounds.push(
                (dividend.substitute(&quotients) - quotient * divisor).between(0, divisor - 1),
            );
            quotients.insert(term, quotient);
        } else if let Node::Root(square) = *term.node() {
            let root = Term::var();
            bounds.push(root.is_root_of(square.substitute(&quotients)));
            quotients.insert(term, root);
        }
    }
    formula.substitute(&quotients) & Term::all(bounds)
}

fn preamble(prefix: &str, formula: Term, declared: &[Term]) -> String {
    let mut text =
        format!("(set-logic {prefix}{})\n", if formula.is_nonlinear() { "NIA" } else { "LIA" });
    for unknown in declared {
        text += &format!(
            "(declare-const {} {})\n",
            print(*unknown, &FxHashMap::default()),
            sort(*unknown)
        );
    }
    text
}

fn sort(term: Term) -> &'static str {
    if term.is_formula() { "Bool" } else { "Int" }
}

/// Names each compound term that occurs more than once, and prints its definition.
fn name_shared(formula: Term) -> (Vec<(Term, String)>, FxHashMap<Term, String>) {
    let terms = formula.subterms_where(|_| true);
    let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
    for child in terms.iter().flat_map(|term| term.node().children()) {
        *uses.entry(child).or_default() += 1;
    }
    let (mut shared, mut names) = (Vec::new(), FxHashMap::default());
    for term in terms {
        if uses.get(&term).is_some_and(|uses| *uses > 1) && !term.node().children().is_empty() {
            shared.push((term, print(term, &names)));
            names.insert(term, format!("s{}", shared.len()));
        }
    }
    (shared, names)
}

fn print(term: Term, names: &FxHashMap<Term, String>) -> String {
    if let Some(name) = names.get(&term) {
        return name.clone();
    }
    let node = term.node();
    let operands = || node.children().into_iter().map(|child| print(child, names));
    let apply =
        |operator: &str| format!("({operator} {})", operands().collect::<Vec<_>>().join(" "));
    match &*node {
        Node::Truth(truth) => truth.to_string(),
        Node::Flag(name) => format!("b{name}"),
        Node::Var(name) => format!("x{name}"),
        Node::Not(_) => apply("not"),
        Node::And(_) => apply("and"),
        Node::AtMostZero(_) => apply(">= 0"),
        Node::IsZero(_) => apply("= 0"),
        Node::Ite(..) => apply("ite"),
        Node::Div(..) => apply("div"),
        Node::Mul(..) => apply("*"),
        Node::Linear(linear) => {
            let scaled = operands().zip(&linear.parts).map(|(atom, (_, factor))| {
                if factor.is_one() { atom } else { format!("(* {} {atom})", numeral(factor)) }
            });
            let mut addends: Vec<_> = scaled.collect();
            if addends.is_empty() || !linear.constant.is_zero() {
                addends.push(numeral(&linear.constant));
            }
            if addends.len() == 1 { addends.concat() } else { format!("(+ {})", addends.join(" ")) }
        }
        // The solver refuses these too, so no proof rests on one.
        Node::Root(_)
        | Node::Any(..)
        | Node::Local(..)
        | Node::Count(..)
        | Node::Total(..)
        | Node::Choice(..) => "unlowered".into(),
    }
}

fn numeral(number: &BigInt) -> String {
    if number.is_negative() { format!("(- {})", number.magnitude()) } else { number.to_string() }
}
