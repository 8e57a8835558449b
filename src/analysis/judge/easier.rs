//! Rules that imply a given rule and are easier to prove. Wherever the rule is defined and false,
//! one of them is false too, whatever value its undefined operands are given.

use crate::ir::{BinaryOp, Expr, Kind, UnaryOp};

/// The rule as a conjunction, each part under the conditions that it stands under.
pub fn parts(rule: &Expr) -> Vec<Expr> {
    match &*rule.kind {
        Kind::Literal(_) if *rule.kind == *Expr::truth(true).kind => Vec::new(),
        Kind::Binary(BinaryOp::And, left, right) => [parts(left), parts(right)].concat(),
        Kind::Compare(first, links) if links.len() > 1 => {
            let lefts = std::iter::once(first).chain(links.iter().map(|(_, next)| next));
            let link = |(left, link): (&Expr, &(_, Expr))| {
                Expr::new(Kind::Compare(left.clone(), vec![link.clone()]), rule.ty.clone())
            };
            lefts.zip(links).map(link).collect()
        }
        Kind::Binary(BinaryOp::Implies | BinaryOp::Or, ..)
        | Kind::Let { .. }
        | Kind::If { .. }
        | Kind::Match { .. } => parts_of_branches(rule),
        _ => vec![rule.clone()],
    }
}

/// For a rule whose first operand chooses or guards the others.
fn parts_of_branches(rule: &Expr) -> Vec<Expr> {
    let with_only = |branch: usize, part: Expr| {
        let mut positions = 0..;
        rule.map(|operand| match positions.next() {
            Some(0) => operand.clone(),
            position if position == Some(branch) => part.clone(),
            _ => Expr::truth(true),
        })
    };
    let branches = rule.children().into_iter().enumerate().skip(1);
    let each = |(branch, body)| parts(body).into_iter().map(move |part| with_only(branch, part));
    branches.flat_map(each).collect()
}

/// With the worst answer to each `p in correct`, so that it need not tell processes apart.
pub fn whoever_is_correct(rule: &Expr) -> Expr {
    at_worst(rule, false)
}

/// `worst` is the truth value that does the whole rule no good.
fn at_worst(expr: &Expr, worst: bool) -> Expr {
    let by_operand = |first: Option<bool>| {
        let mut first = Some(first);
        expr.map(|operand| match first.take().unwrap_or(Some(worst)) {
            Some(worst) => at_worst(operand, worst),
            None => operand.clone(),
        })
    };
    match &*expr.kind {
        Kind::In { bag, .. } if *bag.kind == Kind::Correct => Expr::truth(worst),
        Kind::Binary(BinaryOp::And | BinaryOp::Or, ..) => by_operand(Some(worst)),
        Kind::Unary(UnaryOp::Not, _) | Kind::Binary(BinaryOp::Implies, ..) => {
            by_operand(Some(!worst))
        }
        Kind::Let { .. } | Kind::If { .. } | Kind::Match { .. } | Kind::Quantify { .. } => {
            by_operand(None)
        }
        _ => expr.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::{parts, whoever_is_correct};
    use crate::eval::{Interpreter, Situation, Slots, domain, values_of};
    use crate::source::Source;
    use crate::value::Size;

    const RULES: &str = "validity Rules input Option<Process>
        def named = [p for Some(p) in proposals]
        rule a: match decision { Some(p) => not p in correct or Some(p) in proposals, None => P1 in correct }
        rule b: size(named) > 0 implies Some(min(named)) <= decision <= Some(max(named))
        rule c: if P2 in correct then decision != None and P3 in correct else not (P1 in correct implies decision == None)
        rule d: let few = size(named) < 3 in few or size(named) > 0 and min(named) < P3 and decision != None
        rule e: (P1 in correct iff decision == None) and (forall p in named: p in correct or decision == Some(p))";

    #[test]
    fn the_easier_rules_fail_wherever_the_rule_does() {
        let spec = crate::types::check(&Source::new("", RULES)).unwrap().spec;
        let size = Size::new(3, 1).unwrap();
        let interpreter = Interpreter::new(&spec, size);
        let values = values_of(&domain(&spec, &spec.input, size).unwrap(), 9).unwrap();
        let slots = Vec::from_iter(values.iter().map(Some).chain([None]));
        for rule in spec.rules.iter().map(|rule| &rule.body) {
            let (parts, stronger, mut seen) = (parts(rule), whoever_is_correct(rule), [false; 2]);
            assert!(parts.len() > 1);
            for code in 0..slots.len().pow(3) {
                let slot = |place| (slots[code / slots.len().pow(place) % slots.len()], 1);
                let row: Slots = (0..3).map(slot).collect();
                for decision in &values {
                    let holds = |expr| interpreter.holds(expr, &Situation::new(&row), decision);
                    let is_kept = holds(rule).unwrap();
                    assert_eq!(is_kept, parts.iter().all(|part| holds(part) != Ok(false)));
                    assert!(is_kept || holds(&stronger) == Ok(false));
                    seen[usize::from(is_kept)] = true;
                }
            }
            assert_eq!(seen, [true; 2]);
        }
    }
}
