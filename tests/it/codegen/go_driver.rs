//! Compiles many generated Go files into one program, once gofmt and `go vet` have passed them.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use num_bigint::BigInt;
use serde_json::{Value as Json, json};
use valc::codegen::Program;
use valc::eval::Slots;
use valc::ir::Given;
use valc::value::{Domain, Question, Value};

use crate::support::finish;

pub struct GoDriver {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl GoDriver {
    /// Each `name` has its own folder.
    pub fn start(name: &str, files: &[String]) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("go").join(name);
        fs::remove_dir_all(&folder).ok();
        let (mut imports, mut functions) = (String::new(), String::new());
        for (case, file) in files.iter().enumerate() {
            fs::create_dir_all(folder.join(format!("case{case}"))).unwrap();
            fs::write(folder.join(format!("case{case}/lambda.go")), file).unwrap();
            imports += &format!("import case{case} \"driver/case{case}\"\n");
            functions += &format!("\tcase{case}.Decide,\n");
        }
        let list = format!("package main\n\n{imports}\nvar functions = []any{{\n{functions}}}\n");
        fs::write(folder.join("functions.go"), list).unwrap();
        fs::write(folder.join("driver.go"), include_str!("../../go/driver.go")).unwrap();
        fs::write(folder.join("go.mod"), "module driver\n\ngo 1.19\n").unwrap();
        let run = |program: &str, arguments: &[&str]| {
            finish(Command::new(program).args(arguments).current_dir(&folder), "").exits(0).stdout
        };
        assert_eq!(run("gofmt", &["-s", "-d", "."]), "");
        run("go", &["vet", "./..."]);
        run("go", &["build", "-buildvcs=false", "-o", "driver", "."]);
        let mut driver = Command::new(folder.join("driver"));
        let mut child = driver.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    pub fn decide(&mut self, case: usize, program: &Program, question: &Question) -> Option<Value> {
        let Program { spec, input, output, any_size, .. } = program;
        let stakes: Vec<_> = question.committee.stakes().iter().map(u64::to_string).collect();
        let arguments = [
            (true, json!(case)),
            (true, slots(input, &question.vector)),
            (spec.is_by_stake, json!(stakes)),
            (any_size.is_some(), json!(question.committee.size().t().to_string())),
            (spec.reads_previous(), pointer(output, question.previous.as_ref())),
            (spec.reads(Given::Now), json!(Slots::from(question).known().now.to_string())),
        ];
        let line: Json = arguments.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        let answer: Json =
            serde_json::from_str(&answer).unwrap_or_else(|_| panic!("{line}\n{}", spec.text));
        answer.get(0).map(|decision| read(output, decision))
    }
}

impl Drop for GoDriver {
    fn drop(&mut self) {
        self.child.wait().ok();
    }
}

fn pointer(domain: &Domain, value: Option<&Value>) -> Json {
    json!(value.map(|value| [written(domain, value)]))
}

fn slots(entry: &Domain, slots: &[Option<Value>]) -> Json {
    slots.iter().map(|slot| pointer(entry, slot.as_ref())).collect()
}

/// Such a key is a string of digits.
fn is_wide(keys: &Domain) -> bool {
    let Domain::Int(int) = keys else { return false };
    let fits = |(low, high): &(BigInt, BigInt)| {
        [low, high].iter().all(|it| i64::try_from(*it).is_ok())
            || [low, high].iter().all(|it| u64::try_from(*it).is_ok())
    };
    !int.bounds.as_ref().is_some_and(fits)
}

fn written(domain: &Domain, value: &Value) -> Json {
    match (domain, value) {
        (_, Value::Bool(truth)) => json!(truth),
        (_, Value::Int(number)) => json!(number.to_string()),
        (_, Value::Variant(index) | Value::Process(index)) => json!(index.to_string()),
        (_, Value::Text(text)) => json!(hex::encode(text)),
        (_, Value::Bytes(bytes)) => json!(hex::encode(bytes)),
        (Domain::Record(declared), Value::Record(fields)) => {
            declared.fields.iter().zip(fields).map(|((_, of), field)| written(of, field)).collect()
        }
        (Domain::Option(of), Value::Option(held)) => {
            json!([held.as_ref().map(|it| written(of, it)), held.is_some()])
        }
        (Domain::Vector(entry, _), Value::Vector(vector)) => slots(entry, vector),
        (Domain::Map(keys, of), Value::Map(entries)) => {
            let key = |key| {
                if is_wide(keys) { json!(hex::encode(keys.spell(key))) } else { written(keys, key) }
            };
            entries.iter().map(|(at, value)| json!([key(at), written(of, value)])).collect()
        }
        _ => panic!("{value:?} is no {domain}"),
    }
}

fn read(domain: &Domain, json: &Json) -> Value {
    let (text, parts) = (json.as_str().unwrap_or_default(), json.as_array().into_iter().flatten());
    let string =
        |json: &Json| String::from_utf8(hex::decode(json.as_str().unwrap()).unwrap()).unwrap();
    match domain {
        Domain::Bool => Value::Bool(json.as_bool().unwrap()),
        Domain::Int(_) => Value::Int(text.parse().unwrap()),
        Domain::Enum(_) => Value::Variant(text.parse().unwrap()),
        Domain::Process(_) => Value::Process(text.parse().unwrap()),
        Domain::Text => Value::Text(string(json)),
        Domain::Bytes | Domain::Extern(_) => Value::Bytes(hex::decode(text).unwrap()),
        Domain::Record(declared) => Value::Record(
            declared.fields.iter().zip(parts).map(|((_, of), it)| read(of, it)).collect(),
        ),
        Domain::Option(of) => Value::Option((json[1] == true).then(|| read(of, &json[0]).into())),
        Domain::Vector(entry, _) => {
            Value::Vector(parts.map(|slot| Some(read(entry, slot.get(0)?))).collect())
        }
        Domain::Map(keys, of) => {
            let key = |key| {
                if is_wide(keys) {
                    Value::Int(string(key).parse().unwrap())
                } else {
                    read(keys, key)
                }
            };
            let mut entries: Vec<_> =
                parts.map(|pair| (key(&pair[0]), read(of, &pair[1]))).collect();
            entries.sort();
            Value::Map(entries)
        }
    }
}
