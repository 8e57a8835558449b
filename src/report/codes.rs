//! The diagnostics that verdicts give, each with its page for `valc explain`.

use crate::diagnostic::{Code, Severity};

pub static ALL: &[&Code] = &[
    &UNSOLVABLE,
    &TOO_MANY_FAULTS,
    &WRONG_DECISION,
    &UNDEFINED_DECISION,
    &DECISION_OUT_OF_TYPE,
    &UNDEFINED_RULE,
    &UNDEFINED_CONDITION,
    &NEVER_ASSUMED,
    &NO_DECISION,
    &KEY_FROM_NOTHING,
    &GAVE_UP,
    &TRIVIAL,
    &IGNORED_DECIDE,
    &IDLE_RULE,
    &FAILING_SIZE,
    &PLANTED_KEY,
];

pub static UNSOLVABLE: Code = Code {
    name: "unsolvable",
    severity: Severity::Error,
    explanation: "No protocol can always decide a value that the rules admit.

A protocol cannot wait for more than n - t processes, since t may have crashed. So the most that \
it can learn is a vector of n - t proposals. Up to t of those may come from faulty processes, and \
up to t correct processes may be too slow to be in it. The decision must be admissible in every \
one of these cases, because they all look the same from inside.

The report shows one vector, and cases that admit no decision in common. To mend it, add \
processes, tolerate fewer faults, loosen a rule, or let the decision be `None`.",
    example: "validity CorrectProposal
system n = 4, t = 1
enum Colour { Red, Green, Blue }
input Colour
rule proposed: decision in proposals
",
    mended: "validity CorrectProposal
system n = 5, t = 1
enum Colour { Red, Green, Blue }
input Colour
rule proposed: decision in proposals
",
};

pub static TOO_MANY_FAULTS: Code = Code {
    name: "too-many-faults",
    severity: Severity::Error,
    explanation: "With n <= 3t, only a trivial property can be solved.

While the network is slow, t faulty processes can split the correct ones into two sides, each of \
which hears from n - t processes and must decide without the other. The sides agree only if the \
decision does not depend on the proposals at all.

The report shows configurations that admit no decision in common, so no fixed decision will do. \
Use at least 3t + 1 processes.",
    example: "validity HonestRange
system n = 3, t = 1
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
",
    mended: "validity HonestRange
system n = 4, t = 1
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
",
};

pub static WRONG_DECISION: Code = Code {
    name: "wrong-decision",
    severity: Severity::Error,
    explanation: "The file's `decide` can break a rule.

`decide` sees a vector of n - t proposals, of which up to t come from faulty processes. Its result \
must satisfy every rule whichever processes those are, and whatever the slow ones proposed.

The report shows a vector, the decision, and a case in which a rule rejects it. Remove `decide` \
to have a right one synthesized. If the report says that solvability is open, there may be none. If it \
says that the rules admit a constant, they lack a rule on when to decide.",
    example: "validity Mean
system n = 4, t = 1
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
decide sum(vector) / size(vector)
",
    mended: "validity Mean
system n = 4, t = 1
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
decide median(vector)
",
};

pub static UNDEFINED_DECISION: Code = Code {
    name: "undefined-decision",
    severity: Severity::Error,
    explanation: "The file's `decide` has no value for some vector.

`min`, `max`, `kth`, `median` and `mode` of an empty bag are undefined, and so is a divisor \
below 1. Faulty processes choose their own entries, so every vector of the input type can occur. \
Guard the expression with `if`.",
    example: "validity Strong
system n = 4, t = 1
input u8
rule unanimity: min(proposals) == max(proposals) implies decision == min(proposals)
decide min([x for x in vector if count(y in vector: y == x) > t])
",
    mended: "validity Strong
system n = 4, t = 1
input u8
rule unanimity: min(proposals) == max(proposals) implies decision == min(proposals)
decide
  let backed = [x for x in vector if count(y in vector: y == x) > t] in
  if size(backed) > 0 then min(backed) else 0
",
};

pub static DECISION_OUT_OF_TYPE: Code = Code {
    name: "decision-out-of-type",
    severity: Severity::Error,
    explanation: "The file's `decide` can give a value outside the output type.

Arithmetic is exact and never wraps, so a result may not fit. Widen the output type, or clamp the \
result with `min` and `max`.",
    example: "validity Later
system n = 4, t = 1
input u8
rule not_before: decision >= min(proposals)
rule soon_after: decision <= max(proposals) + 1
decide median(vector) + 1
",
    mended: "validity Later
system n = 4, t = 1
input u8
output u16
rule not_before: decision >= min(proposals)
rule soon_after: decision <= max(proposals) + 1
decide median(vector) + 1
",
};

pub static UNDEFINED_RULE: Code = Code {
    name: "undefined-rule",
    severity: Severity::Error,
    explanation: "A rule has no value in some configuration.

`proposal(p)` is undefined unless `p` is correct. So are `min`, `max`, `kth`, `median` and `mode` \
of an empty bag, and a divisor below 1. Each rule must be defined on its own, for every \
configuration and decision. `and`, `or`, `implies`, `if` and `match` guard from left to right.",
    example: "validity Sender
system n = 4, t = 1
input Bool
rule sender: min(proposals) == max(proposals) implies decision == proposal(P1)
",
    mended: "validity Sender
system n = 4, t = 1
input Bool
rule sender:
  P1 in correct and min(proposals) == max(proposals) implies decision == proposal(P1)
",
};

pub static UNDEFINED_CONDITION: Code = Code {
    name: "undefined-condition",
    severity: Severity::Error,
    explanation: "The condition after `where` has no value for some value of the type.

A node tests each proposal against the condition, whoever sent it, so there must always be an \
answer. Guard a division or a root with `and`, `or`, `implies` or `if`.",
    example: "validity Share
system n = 4, t = 1
input u8 where x: 100 / x > 2
rule honest_range: min(proposals) <= decision <= max(proposals)
",
    mended: "validity Share
system n = 4, t = 1
input u8 where x: x > 0 and 100 / x > 2
rule honest_range: min(proposals) <= decision <= max(proposals)
",
};

pub static NEVER_ASSUMED: Code = Code {
    name: "never-assumed",
    severity: Severity::Error,
    explanation: "No configuration meets the assumptions.

A rule applies only where every `assume` holds. If that is nowhere, the rules promise nothing.",
    example: "validity Clocks
system n = 4, t = 1
input u64
assume max(proposals) - min(proposals) < 0
rule accurate: forall x in proposals: abs(decision - x) <= 2
",
    mended: "validity Clocks
system n = 4, t = 1
input u64
assume max(proposals) - min(proposals) <= 2
rule accurate: forall x in proposals: abs(decision - x) <= 2
",
};

pub static NO_DECISION: Code = Code {
    name: "no-decision",
    severity: Severity::Error,
    explanation: "In some configuration the rules admit no decision at all.

The correct processes must decide whatever they proposed, so every configuration needs at least \
one admissible decision. Say what may be decided in the case that the report shows.",
    example: "validity Everyone
system n = 4, t = 1
input Bool
rule everyone: forall x in proposals: decision == x
",
    mended: "validity Everyone
system n = 4, t = 1
input Bool
rule someone: exists x in proposals: decision == x
",
};

pub static KEY_FROM_NOTHING: Code = Code {
    name: "key-from-nothing",
    severity: Severity::Error,
    explanation: "A keyed spec needs a value for a key that nothing has.

Λ is applied to each key of the vector and of the previous decision. There may be no end of other \
keys, and all of them are decided as `None`. So where every entry is `None` and the previous \
decision lacks the key, `decide` must give `None`, and the rules must admit that.",
    example: "validity Prices
system n = 4, t = 1
keyed by Text
input Option<u64>
rule backed: decision == Some(0) or decision in proposals or None in proposals
decide if count(x in vector: x == mode(vector)) > t and mode(vector) != None
  then mode(vector) else Some(0)
",
    mended: "validity Prices
system n = 4, t = 1
keyed by Text
input Option<u64>
rule backed: decision == None or decision in proposals
decide if count(x in vector: x == mode(vector)) > t then mode(vector) else None
",
};

pub static GAVE_UP: Code = Code {
    name: "gave-up",
    severity: Severity::Error,
    explanation: "The checker reached no verdict, so the property may or may not be solvable.

The time limit passed (`--timeout`, 60 seconds unless you say otherwise), memory ran out, or the \
spec is beyond the checker's methods. The report says which step gave up. If that is the search for \
Λ, write a `decide`: proving one is much easier than finding one. Otherwise try a longer limit, a \
smaller size, or a narrower input type.",
    example: "validity Crowd
system n = 100_000, t = 33_333
input Int
output Vector
rule faithful: forall p in correct: decision[p] == None or decision[p] == Some(proposal(p))
rule balanced: sum(decision) <= 2 * sum([abs(x) for x in proposals])
",
    mended: "validity Crowd
system n = 4, t = 1
input Bool
output Vector
rule faithful: forall p in correct: decision[p] == None or decision[p] == Some(proposal(p))
",
};

pub static TRIVIAL: Code = Code {
    name: "trivial",
    severity: Severity::Warning,
    explanation: "One decision is admissible whatever is proposed.

Such a property needs no consensus: each process can decide that value at once. That is seldom \
what was meant. A rule that bounds the decision on one side only is the usual cause.

If that decision depends on `previous`, the nodes still run the protocol, which needs n > 3t.

Rules that always admit `None`, with a `decide` that says when to do better, get no warning.",
    example: "validity Deadline
system n = 4, t = 1
input u8
rule late_enough: decision >= min(proposals)
",
    mended: "validity Deadline
system n = 4, t = 1
input u8
rule late_enough: decision >= min(proposals)
rule early_enough: decision <= max(proposals)
",
};

pub static IGNORED_DECIDE: Code = Code {
    name: "ignored-decide",
    severity: Severity::Warning,
    explanation: "With n <= 3t the file's `decide` is not used.

The processes cannot agree on a vector at this size, so there is nothing to apply `decide` to. \
The property is trivial, and is compiled to its constant.",
    example: "validity Anything
system n = 3, t = 1
input u8
decide median(vector)
",
    mended: "validity Anything
system n = 4, t = 1
input u8
decide median(vector)
",
};

pub static IDLE_RULE: Code = Code {
    name: "idle-rule",
    severity: Severity::Warning,
    explanation: "A rule holds for every configuration and decision, so it excludes nothing.

It may compare the wrong things, repeat a bound of the type, or have a condition that never holds.",
    example: "validity Price
system n = 4, t = 1
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
rule positive: decision >= 0
",
    mended: "validity Price
system n = 4, t = 1
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
",
};

pub static FAILING_SIZE: Code = Code {
    name: "failing-size",
    severity: Severity::Warning,
    explanation: "The spec fails at a size that the answer for all sizes would let you overlook.

Either the file's `decide` is wrong at a size where another Λ works, so the fault is in `decide` \
and not in the property. Or the answer is bounded, and a larger system that was tried fails \
although it meets the condition.

The warning shows the counterexample. `--deny-warnings` makes it an error.",
    example: "validity RoundedDown
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
decide kth(vector, size(vector) / 2)
",
    mended: "validity RoundedUp
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
decide kth(vector, (size(vector) + 1) / 2)
",
};

pub static PLANTED_KEY: Code = Code {
    name: "planted-key",
    severity: Severity::Warning,
    explanation: "Faulty processes alone can add a key that Λ then keeps.

The rules allow it, so the spec is proved. But a liar can report new keys in every instance, and \
each stays in all later decisions. Once a decision is too large to be passed on, the cluster halts.

Add a key only once more than t entries have it, or drop a key that nobody reports.",
    example: "validity Listed
system n = 4, t = 1
keyed by Text
input Option<Bool>
def last = match previous { Some(flag) => flag, None => None }
rule listed: not None in proposals implies decision != None
decide if count(x in vector: x != None) > 0 then Some(true) else last
",
    mended: "validity Listed
system n = 4, t = 1
keyed by Text
input Option<Bool>
def last = match previous { Some(flag) => flag, None => None }
rule listed: not None in proposals implies decision != None
decide if count(x in vector: x != None) > t then Some(true) else last
",
};
