//! Vectors to put to generated code, with the interpreter's answers.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::codegen::{self, Program};
use valc::eval::{self, Interpreter, Slots};
use valc::ir::{Given, Side};
use valc::value::{Committee, Lengths, Question, Size, Value};

use crate::random;

const RANDOM_VECTORS: usize = 40;
const AWKWARD_VECTORS: usize = 20;

pub struct Asked {
    /// The index of a program.
    pub case: usize,
    pub question: Question,
    /// `None` where the code must refuse: Λ is undefined, or this is no vector.
    pub expected: Option<Value>,
}

/// From equal stakes to one whale, and from a total of 4 to the greatest.
fn committee(program: &Program, rng: &mut ChaCha8Rng) -> Committee {
    let Program { spec, size, any_size, .. } = program;
    let most = if spec.is_by_stake { *[9, 1000, usize::MAX].choose(rng).unwrap() } else { 12 };
    let n = if any_size.is_some() { most - rng.random_range(0..6) } else { size.n() };
    let t = if any_size.is_some() {
        (Size::most_faults(n) >> rng.random_range(0..2)).max(1)
    } else {
        size.t()
    };
    let mut cuts: Vec<_> = match spec.is_by_stake {
        true => (0..rng.random_range(0..8))
            .map(|_| rng.random_range(0..n) >> (rng.random_range(0..4) * 20))
            .collect(),
        false => (0..n).collect(),
    };
    cuts.extend([0, n]);
    cuts.sort_unstable();
    cuts.dedup();
    let stakes: Vec<_> = cuts.windows(2).map(|pair| (pair[1] - pair[0]) as u64).collect();
    Committee::by_stake(&stakes, t).unwrap()
}

/// One in five has any length.
fn random_question(program: &Program, rng: &mut ChaCha8Rng) -> Question {
    let committee = committee(program, rng);
    let slots = committee.members();
    let lengths = match program.spec.is_by_stake || rng.random_bool(0.2) {
        true => Lengths { slots, least: slots / 2, most: slots },
        false => eval::lengths(&program.spec, committee.size()).unwrap(),
    };
    let vector = random::vector(&program.input, lengths, rng);
    let has_previous = program.spec.reads_previous() && rng.random_bool(0.8);
    let previous = has_previous.then(|| random::value(&program.output, rng));
    let times = [0, 1, 1_800_000_000_000, u64::MAX];
    let now = if program.spec.reads(Given::Now) { *times.choose(rng).unwrap() } else { 0 };
    Question { committee, vector, previous, now }
}

fn expected(program: &Program, question: &Question) -> Option<Value> {
    let size = question.committee.size();
    let signature = eval::signature(&program.spec, size).unwrap();
    question.fits(&signature).then_some(())?;
    let interpreter = Interpreter::new(&program.spec, size);
    let meets = |side, value| interpreter.meets(side, value).unwrap();
    question.vector.iter().flatten().all(|entry| meets(Side::Input, entry)).then_some(())?;
    question.previous.iter().all(|previous| meets(Side::Output, previous)).then_some(())?;
    let decision = interpreter.decide_whole(&program.lambda, &Slots::from(question)).ok();
    decision.filter(|decision| signature.output.contains(decision))
}

pub fn ask(programs: &[Program]) -> Vec<Asked> {
    let (mut rng, mut asked) = (ChaCha8Rng::seed_from_u64(1), Vec::new());
    for (case, program) in programs.iter().enumerate() {
        for _ in 0..RANDOM_VECTORS {
            let question = random_question(program, &mut rng);
            asked.push(Asked { case, expected: expected(program, &question), question });
        }
        let awkward = codegen::samples(program).unwrap().take(AWKWARD_VECTORS);
        asked.extend(awkward.map(|it| Asked {
            case,
            question: it.question,
            expected: it.expected,
        }));
    }
    let decided = asked.iter().filter(|it| it.expected.is_some()).count();
    assert!(decided > asked.len() / 3 && decided < asked.len(), "{decided} of {}", asked.len());
    asked
}

pub fn assert_answers(programs: &[Program], asked: &[Asked], answers: &[Option<Value>]) {
    assert_eq!(answers.len(), asked.len());
    for (Asked { case, question, expected }, answer) in asked.iter().zip(answers) {
        let text = &programs[*case].spec.text;
        assert_eq!(answer, expected, "case {case} on {question:?}\n{text}");
    }
}
