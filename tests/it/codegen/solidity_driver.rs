//! Compiles many generated Solidity files without a warning, and calls them on a local chain.

use num_bigint::{BigInt, Sign};
use valc::codegen::Program;
use valc::eval::{self, Slots};
use valc::ir::Given;
use valc::value::{Domain, Question, Value};

use crate::evm::{Chain, Compiler, compile};

const WORD: usize = 32;
/// The WebAssembly build of solc runs out of memory on many more.
const CASES_A_COMPILATION: usize = 16;

pub struct SolidityDriver {
    chain: Chain,
}

/// A contract that takes the arguments of `decide` as its whole call data.
fn caller(case: usize, library: &str) -> String {
    let signature = library.split_once("    function decide(").unwrap().1;
    let (parameters, _) = signature.split_once(") internal").unwrap();
    let ty = |parameter: &str| match parameter.split(' ').next().unwrap() {
        own if own.starts_with(char::is_uppercase) => format!("Lambda.{own}"),
        native => native.to_owned(),
    };
    let (mut types, mut variables, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (place, parameter) in parameters.split(", ").enumerate() {
        let location = if parameter.contains(" memory") { " memory" } else { "" };
        variables.push(format!("{}{location} p{place}", ty(parameter)));
        types.push(ty(parameter));
        names.push(format!("p{place}"));
    }
    let [types, variables, names] = [types, variables, names].map(|list| list.join(", "));
    format!(
        "// SPDX-License-Identifier: MIT
        pragma solidity ^0.8.20;
        import {{Lambda}} from \"case{case}.sol\";
        contract Caller {{
            fallback(bytes calldata data) external returns (bytes memory answer) {{
                ({variables}) = abi.decode(data, ({types}));
                bytes32 before = keccak256(abi.encode(p0));
                answer = abi.encode(Lambda.decide({names}));
                if (keccak256(abi.encode(p0)) != before) assert(false);
            }}
        }}"
    )
}

fn address(case: usize) -> String {
    format!("0x{:040x}", 0x1_0000 + case)
}

impl SolidityDriver {
    /// Both compilers take each file. The cases take turns in whose code is run.
    pub fn start(files: &[String]) -> Self {
        let (cases, chain): (Vec<_>, _) = (files.iter().enumerate().collect(), Chain::start());
        for batch in cases.chunks(CASES_A_COMPILATION) {
            let named = |&(case, file): &(usize, &String)| {
                [
                    (format!("case{case}.sol"), file.clone()),
                    (format!("caller{case}.sol"), caller(case, file)),
                ]
            };
            let sources: Vec<_> = batch.iter().flat_map(named).collect();
            let compiled = [Compiler::Oldest, Compiler::Newest].map(|it| compile(it, &sources));
            for (case, _) in batch {
                let contract = &compiled[case % 2][format!("caller{case}.sol")]["Caller"];
                let code = contract["evm"]["deployedBytecode"]["object"].as_str().unwrap();
                chain.set_code(&address(*case), code);
            }
        }
        Self { chain }
    }

    /// In a keyed spec, there must be a key.
    pub fn decide(&self, case: usize, program: &Program, question: &Question) -> Option<Value> {
        if program.spec.key.is_none() {
            return self.decide_one(case, program, question, None);
        }
        let mut decided = Vec::new();
        for key in eval::keys_of(question.vector.iter().flatten().chain(&question.previous)) {
            if let Value::Option(Some(value)) =
                self.decide_one(case, program, question, Some(key))?
            {
                decided.push((key.clone(), *value));
            }
        }
        Some(Value::Map(decided))
    }

    fn decide_one(
        &self,
        case: usize,
        program: &Program,
        question: &Question,
        key: Option<&Value>,
    ) -> Option<Value> {
        match self.chain.call(&address(case), &arguments(program, question, key)) {
            Ok(answer) => Some(read(&program.result, &mut answer.chunks(WORD))),
            Err(reason) => {
                const PANIC: [u8; 4] = [0x4e, 0x48, 0x7b, 0x71];
                assert!(
                    reason.len() >= 4 && reason[..4] != PANIC,
                    "{reason:?} on {question:?}\n{}",
                    program.spec.text
                );
                None
            }
        }
    }
}

fn arguments(program: &Program, question: &Question, key: Option<&Value>) -> Vec<u8> {
    let Program { spec, entry, result, input, any_size, .. } = program;
    let part = |whole: &Value| key.map_or_else(|| whole.clone(), |key| eval::at_key(whole, key));
    let members = question.vector.iter().zip(question.committee.stakes());
    let present: Vec<_> =
        members.filter_map(|(slot, stake)| Some((part(slot.as_ref()?), *stake))).collect();
    let array = |words: Vec<BigInt>| [vec![present.len().into()], words].concat();
    let mut arrays =
        vec![array(present.iter().flat_map(|(value, _)| words(entry, Some(value))).collect())];
    arrays.extend(
        spec.is_by_stake.then(|| array(present.iter().map(|(_, stake)| (*stake).into()).collect())),
    );

    let (size, mut fixed) = (question.committee.size(), Vec::new());
    fixed.extend(any_size.iter().flat_map(|_| [size.n().into(), size.t().into()]));
    if spec.reads_previous() {
        let previous = Value::Option(question.previous.as_ref().map(|it| part(it).into()));
        fixed.extend(words(&Domain::Option(result.clone().into()), Some(&previous)));
    }
    if let (Domain::Map(keys, _), true) = (input, spec.reads(Given::Key)) {
        fixed.extend(words(keys, key));
    }
    fixed.extend(spec.reads(Given::Now).then(|| Slots::from(question).known().now.into()));

    let start =
        |place| arrays.len() + fixed.len() + arrays[..place].iter().map(Vec::len).sum::<usize>();
    let offsets: Vec<BigInt> =
        (0..arrays.len()).map(|place| (WORD * start(place)).into()).collect();
    [offsets, fixed.clone(), arrays.concat()].concat().iter().flat_map(word).collect()
}

fn word(number: &BigInt) -> Vec<u8> {
    let (_, bytes) = (number + (BigInt::from(1) << 257_u32)).to_bytes_be();
    bytes[bytes.len() - WORD..].to_vec()
}

/// Zeros where there is no value.
fn words(domain: &Domain, value: Option<&Value>) -> Vec<BigInt> {
    match (domain, value) {
        (Domain::Record(declared), _) => {
            let field = |place| {
                if let Some(Value::Record(fields)) = value { fields.get(place) } else { None }
            };
            declared
                .fields
                .iter()
                .enumerate()
                .flat_map(|(place, (_, of))| words(of, field(place)))
                .collect()
        }
        (Domain::Option(of), Some(Value::Option(Some(held)))) => {
            [vec![1.into()], words(of, Some(held))].concat()
        }
        (Domain::Option(of), _) => [vec![0.into()], words(of, None)].concat(),
        (_, Some(Value::Int(number))) => vec![number.clone()],
        (_, Some(Value::Variant(index))) => vec![(*index).into()],
        (_, truth) => vec![u8::from(truth == Some(&Value::Bool(true))).into()],
    }
}

fn read(domain: &Domain, words: &mut std::slice::Chunks<u8>) -> Value {
    match domain {
        Domain::Record(declared) => {
            Value::Record(declared.fields.iter().map(|(_, of)| read(of, words)).collect())
        }
        Domain::Option(of) => {
            let (is_some, held) =
                (read(&Domain::Bool, words) == Value::Bool(true), read(of, words));
            Value::Option(is_some.then(|| held.into()))
        }
        Domain::Int(int)
            if int.bounds.as_ref().is_some_and(|(low, _)| low.sign() != Sign::Minus) =>
        {
            Value::Int(BigInt::from_bytes_be(Sign::Plus, words.next().unwrap()))
        }
        Domain::Int(_) => Value::Int(BigInt::from_signed_bytes_be(words.next().unwrap())),
        Domain::Enum(_) => Value::Variant(words.next().unwrap()[WORD - 1].into()),
        _ => Value::Bool(words.next().unwrap()[WORD - 1] == 1),
    }
}
