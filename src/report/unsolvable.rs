//! Why no protocol can solve a property.

use super::case::Case;
use super::table::table;
use super::words::{self, process_range, wrapped};
use super::{Subject, codes};
use crate::analysis::Conflict;
use crate::diagnostic::Diagnostic;
use crate::value::Size;

/// More cases than this would not fit on a screen.
pub const SHOWN_CASES: usize = 8;

pub fn cases(subject: &Subject, conflict: &Conflict) -> Vec<Case> {
    let shown = conflict.similar.iter().take(SHOWN_CASES);
    shown.map(|scenario| Case::new(subject, conflict.vector.as_ref(), scenario)).collect()
}

pub fn diagnostic(subject: &Subject, conflict: &Conflict) -> Diagnostic {
    let cases = cases(subject, conflict);
    let (name, size) = (&subject.spec.name, words::size(subject.size));
    let (code, message, help) = match conflict.vector {
        Some(_) if subject.lengths.least < subject.size.quorum() => (
            &codes::UNSOLVABLE,
            format!("no Λ can solve `{name}` from as little as {}, with {size}", entries(subject)),
            "raise the quorum, or loosen a rule",
        ),
        Some(_) => (
            &codes::UNSOLVABLE,
            format!("no protocol can solve `{name}` with {size}"),
            "loosen a rule, or find out with `valc check --all` whether another size works",
        ),
        None => (
            &codes::TOO_MANY_FAULTS,
            format!("no protocol can solve `{name}` with {size}, because n <= 3t"),
            "a property that is not trivial needs at least 3t + 1 processes",
        ),
    };
    let mut diagnostic = subject.blame(code, &cases, message, help);
    diagnostic = diagnostic.with_note(wrapped(&premise(subject, conflict)));
    if !cases.is_empty() {
        diagnostic = diagnostic.with_note(table(subject, conflict.vector.as_ref(), &cases));
    }
    diagnostic.with_note(wrapped(&conclusion(subject, conflict)))
}

/// The least that a vector holds: `3 entries`, or `a stake of 67`.
fn entries(subject: &Subject) -> String {
    match subject.lengths.least {
        least if subject.spec.is_by_stake => format!("a stake of {least}"),
        1 => "1 entry".into(),
        least => format!("{least} entries"),
    }
}

/// What the table shows.
pub fn premise(subject: &Subject, conflict: &Conflict) -> String {
    let limit = match (&subject.spec.quorum, subject.size.quorum()) {
        (Some(_), _) => format!("The quorum is {}, so the processes", entries(subject)),
        _ if subject.spec.is_synchronous() => {
            "The processes hear all correct proposals, but cannot tell which those are. They".into()
        }
        (None, stake) if subject.spec.is_by_stake => {
            format!("The members can wait for only n - t = {stake} of the stake, so they")
        }
        (None, count) => {
            format!("The processes can wait for only n - t = {count} proposals, so they")
        }
    };
    match (&conflict.vector, conflict.similar.is_empty()) {
        (Some(_), _) => format!(
            "{limit} may agree on this vector. From inside, each case below looks exactly the same."
        ),
        (None, false) if subject.spec.key.is_some() => {
            "A fixed decision cannot hold every key, and `None` is not always admissible, so the \
             property is not trivial:"
                .into()
        }
        (None, false) => {
            "No fixed decision is always admissible, so the property is not trivial:".into()
        }
        (None, true) => "The decision holds a value that cannot be made up in advance, so the \
                         property is not trivial."
            .into(),
    }
}

/// What follows from the table.
pub fn conclusion(subject: &Subject, conflict: &Conflict) -> String {
    let mut text = match conflict.similar.len().saturating_sub(SHOWN_CASES) {
        0 => String::new(),
        more => format!("`--json` lists the other {more} cases. "),
    };
    if conflict.partial {
        text += "These cases only show a pattern: whatever the decision, one more case of the same \
                 kind rules it out. ";
    }
    text + &match conflict.vector {
        Some(_) => "No decision is admissible in every case, so whatever the processes decide \
                    may break a rule."
            .into(),
        None if subject.spec.is_by_stake => partition_of_stake(subject.size),
        None => partition(subject.size),
    }
}

fn partition(size: Size) -> String {
    let (n, t, quorum) = (size.n(), size.t(), size.quorum());
    // The two sides are as large as they can be while each may still be taken for crashed.
    let side = t.min(quorum);
    let (left, right) = (process_range(0, side - 1), process_range(n - side, n - 1));
    let between = match quorum > t {
        true => format!(
            ", and {} be faulty and play along with each side",
            process_range(side, n - side - 1)
        ),
        false => String::new(),
    };
    format!(
        "But with n <= 3t a decision cannot depend on the proposals. Let a slow network keep \
         {left} apart from {right}{between}. Each side hears from {quorum} of the {n} processes, \
         must assume that the rest crashed, and decides alone. The sides are sure to agree only \
         if they decide the same whatever was proposed."
    )
}

fn partition_of_stake(size: Size) -> String {
    format!(
        "But with n <= 3t a decision cannot depend on the proposals. Let a slow network keep two \
         sides apart, each with a stake of {}, while any other members are faulty and play along \
         with both. Each side hears from {} of the stake, must assume that the rest crashed, and \
         decides alone. The sides are sure to agree only if they decide the same whatever was \
         proposed.",
        size.t().min(size.quorum()),
        size.quorum()
    )
}
