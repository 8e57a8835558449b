//! Brings a fault down to what it takes: one small line, or the few lines that lead up to it.

use std::mem::discriminant;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::outcome::{Answer, Case, Fault, Finding, Recurrence};
use super::program::Silence;
use super::session::Session;
use super::{Plan, Source, TrialError, judge, shrink};

/// Each costs a start of the program.
const MOST_RESTARTS: usize = 24;
const TRIES_ALONE: usize = 3;
/// Enough that a coin is unlikely to fall the same way in all of them.
const TRIES_FOR_ANOTHER_ANSWER: usize = 10;
const MOST_SHRINKING_STEPS: usize = 300;
/// For shrinking a fault that ends the program, where each step costs a start.
const TIME_FOR_RESTARTS: Duration = Duration::from_secs(8);
/// A program that has hung once is not waited for so long again.
const PATIENCE_AFTER_A_HANG: Duration = Duration::from_secs(3);

/// `fault` came at `case`, in a process that had answered `earlier`.
pub fn isolate(
    plan: &Plan<'_>,
    mut earlier: Vec<Rc<Case>>,
    mut case: Rc<Case>,
    fault: Fault,
) -> Result<Finding, TrialError> {
    let hunt = Hunt { plan, like: &fault };
    if matches!(fault, Fault::BadExit(_)) {
        // Any of the lines may be the cause, and not only the last.
        earlier.push(case.clone());
        earlier = fewest(earlier, |lines| Ok(hunt.in_a_fresh_process(lines)?.is_some()))?;
        case = earlier.pop().unwrap_or(case);
    }
    for _ in 0..TRIES_ALONE {
        if let Some(fault) = hunt.in_a_fresh_process(std::slice::from_ref(&case))? {
            return hunt.shrink(Finding { case, fault, recurrence: Recurrence::Alone });
        }
    }
    let after = |lines: &[Rc<Case>]| {
        Ok(hunt.in_a_fresh_process(&[lines, std::slice::from_ref(&case)].concat())?.is_some())
    };
    let recurrence = match !earlier.is_empty() && after(&earlier)? {
        true => Recurrence::After(fewest(earlier, after)?),
        false => Recurrence::Never,
    };
    Ok(Finding { case, fault, recurrence })
}

/// Two processes gave `case` the two `answers`, each after its own of `histories`.
pub fn isolate_disagreement(
    plan: &Plan<'_>,
    histories: [Vec<Rc<Case>>; 2],
    case: Rc<Case>,
    answers: [Answer; 2],
) -> Result<Finding, TrialError> {
    let after = |lines: &[Rc<Case>]| {
        let mut session = Session::start(plan)?;
        let answers = lines.iter().chain([&case]).map(|it| session.ask(it));
        Ok::<_, TrialError>(answers.collect::<Result<Vec<_>, _>>().ok().and_then(|mut it| it.pop()))
    };
    let finding = |answers, recurrence| Finding {
        case: case.clone(),
        fault: Fault::NotRepeatable(answers),
        recurrence,
    };
    let Some(alone) = after(&[])? else { return Ok(finding(answers, Recurrence::Never)) };
    for _ in 0..TRIES_FOR_ANOTHER_ANSWER {
        if let Some(other) = after(&[])?.filter(|other| *other != alone) {
            return Ok(finding([alone, other], Recurrence::Alone));
        }
    }
    let [first, second] = histories;
    let earlier = if answers[0] == alone { second } else { first };
    let differs = |lines: &[Rc<Case>]| Ok(after(lines)?.is_some_and(|other| other != alone));
    let recurrence = match differs(&earlier)? {
        true => Recurrence::After(fewest(earlier, differs)?),
        false => Recurrence::Never,
    };
    Ok(finding(answers, recurrence))
}

/// Drops ever smaller stretches of `lines` as long as the rest will do. At least one is kept.
fn fewest(
    mut lines: Vec<Rc<Case>>,
    will_do: impl Fn(&[Rc<Case>]) -> Result<bool, TrialError>,
) -> Result<Vec<Rc<Case>>, TrialError> {
    let (mut stretch, mut start) = (lines.len() / 2, 0);
    for _ in 0..MOST_RESTARTS {
        if start >= lines.len() {
            (stretch, start) = (stretch / 2, 0);
        }
        if stretch == 0 {
            break;
        }
        let rest = [&lines[..start], &lines[lines.len().min(start + stretch)..]].concat();
        if will_do(&rest)? {
            (stretch, start, lines) = (stretch.min(rest.len() / 2), 0, rest);
        } else {
            start += stretch;
        }
    }
    Ok(lines)
}

/// A search for faults of one kind.
struct Hunt<'a> {
    plan: &'a Plan<'a>,
    like: &'a Fault,
}

impl<'a> Hunt<'a> {
    /// The fault at the last of the lines, or after it.
    fn in_a_fresh_process(&self, lines: &[Rc<Case>]) -> Result<Option<Fault>, TrialError> {
        let (mut session, Some((last, earlier))) = (self.start()?, lines.split_last()) else {
            return Ok(None);
        };
        let is_answered = earlier.iter().all(|case| session.ask(case).is_ok());
        Ok(is_answered
            .then(|| self.fault_at(&mut session, last, false))
            .flatten()
            .filter(self.is_alike()))
    }

    fn start(&self) -> Result<Session<'a>, TrialError> {
        let mut session = Session::start(self.plan)?;
        if is_slow(self.like) {
            session.patience = session.patience.min(PATIENCE_AFTER_A_HANG);
        }
        Ok(session)
    }

    fn is_alike(&self) -> impl Fn(&Fault) -> bool {
        |fault| {
            discriminant(fault) == discriminant(self.like) && is_slow(fault) == is_slow(self.like)
        }
    }

    fn fault_at(
        &self,
        session: &mut Session<'_>,
        case: &Rc<Case>,
        is_hasty: bool,
    ) -> Option<Fault> {
        match (session.ask(case), self.like) {
            (Err(fault), _) => Some(fault),
            (Ok(_), Fault::BadExit(_)) => {
                session.end().filter(|it| !it.is_clean).map(Fault::BadExit)
            }
            (Ok(Answer::Decision(decision)), Fault::Differs { .. }) => {
                judge::by_lambda(self.plan, case, &decision)
            }
            (Ok(Answer::Decision(decision)), Fault::Rejected(..)) => {
                let ruling = judge::by_the_rules(self.plan, &[(case, &decision)], is_hasty);
                ruling.rejected.map(|(_, fault)| fault)
            }
            (Ok(_), _) => None,
        }
    }

    /// A hang stays as it is, since each try would take the whole time limit.
    fn shrink(&self, found: Finding) -> Result<Finding, TrialError> {
        if is_slow(self.like) || matches!(self.plan.source, Source::Replayed(_)) {
            return Ok(found);
        }
        let (mut session, deadline) = (self.start()?, Instant::now() + TIME_FOR_RESTARTS);
        let (mut best, mut tried) = (found.case.clone(), vec![found.case.question.clone()]);
        'simpler: loop {
            let base = best.clone();
            for question in shrink::simpler_questions(&base.question, &self.plan.sizes) {
                if tried.len() == MOST_SHRINKING_STEPS {
                    break;
                }
                if tried.contains(&question) {
                    continue;
                }
                let Some(case) = self.plan.case(question)? else { continue };
                tried.push(case.question.clone());
                let fault = self.fault_at(&mut session, &case, true);
                if fault.as_ref().is_some_and(is_slow) {
                    break;
                }
                if matches!(fault, Some(Fault::Silent(_))) || matches!(self.like, Fault::BadExit(_))
                {
                    if Instant::now() > deadline {
                        break;
                    }
                    session = self.start()?;
                }
                if fault.as_ref().is_some_and(self.is_alike()) {
                    best = case;
                    continue 'simpler;
                }
            }
            break;
        }
        // One process served many tries, and what it kept from them may have had a part.
        let alone = self.in_a_fresh_process(std::slice::from_ref(&best))?;
        Ok(alone.map_or(found, |fault| Finding {
            case: best,
            fault,
            recurrence: Recurrence::Alone,
        }))
    }
}

fn is_slow(fault: &Fault) -> bool {
    matches!(fault, Fault::Silent(Silence::Hang | Silence::Unflushed))
}
