//! Every solvable example, as Go and as Solidity, under `valc test --same-as-decide`.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::value::RawValue;
use valc::codegen::Program;
use valc::ir::Expr;
use valc::source::Source;
use valc::types;
use valc::value::{Committee, Numbers, Question, Size, Value, json_line};

use super::go_driver::GoDriver;
use super::solidity_driver::SolidityDriver;
use crate::support::valc;

const FOLDERS: [&str; 5] = ["aggregators", "literature", "live_feed", "practice", "production"];

/// Passes each line to a port of this machine, and its answer back.
const RELAY: &str = r#"exec 3<>"/dev/tcp/127.0.0.1/$0"
while IFS= read -r line; do printf '%s\n' "$line" >&3; IFS= read -r line <&3; printf '%s\n' "$line"; done"#;

struct Example {
    path: String,
    /// It has the types and the size, and no true Λ.
    program: Program,
}

impl Example {
    fn new(path: String) -> Self {
        let spec = types::check(&Source::read(path.as_ref()).unwrap()).unwrap().spec;
        let size = spec.system.unwrap_or(Size::new(10, 2).unwrap());
        Self { program: Program::new(&spec, size, Expr::n(), None).unwrap(), path }
    }

    fn run(&self, command: &str, flags: &[&str]) -> crate::support::Ran {
        let [n, t] = [self.program.size.n(), self.program.size.t()].map(|it| it.to_string());
        valc(&[&[command, &self.path, "-n", &n, "-t", &t], flags].concat())
    }

    fn question(&self, line: &str) -> Question {
        let Program { input, output, size, .. } = &self.program;
        let parts: HashMap<&str, &RawValue> = serde_json::from_str(line).unwrap();
        let stakes = parts
            .get("stakes")
            .map_or(vec![1; size.n()], |it| serde_json::from_str(it.get()).unwrap());
        let previous = parts.get("previous").map(|it| it.get()).filter(|it| *it != "null");
        Question {
            committee: Committee::by_stake(&stakes, size.t()).unwrap(),
            vector: input.parse_proposals(parts["vector"].get()).unwrap(),
            previous: previous.map(|it| output.parse(it).unwrap()),
            now: parts.get("now").map_or(0, |it| it.get().parse().unwrap()),
        }
    }

    fn test(&self, decide: impl Fn(&Question) -> Option<Value> + Sync) {
        let (listener, is_over) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), AtomicBool::new(false));
        let serve = |mut stream: &TcpStream| {
            for line in BufReader::new(stream).lines().map_while(Result::ok) {
                let decision = decide(&self.question(&line));
                let shown = |it| json_line(&self.program.output.show(it, Numbers::Bare));
                let answer = decision.as_ref().map_or("(no answer".into(), shown);
                stream.write_all((answer + "\n").as_bytes()).ok();
            }
        };
        let ran = std::thread::scope(|scope| {
            scope.spawn(|| {
                for stream in listener.incoming().take_while(|_| !is_over.load(Ordering::SeqCst)) {
                    scope.spawn(move || serve(&stream.unwrap()));
                }
            });
            let address = listener.local_addr().unwrap();
            let flags =
                ["--same-as-decide", "--send-size", "--vectors", "30", "--", "bash", "-c", RELAY];
            let ran = self.run("test", &[&flags[..], &[&address.port().to_string()]].concat());
            is_over.store(true, Ordering::SeqCst);
            TcpStream::connect(address).unwrap();
            ran
        });
        assert_eq!(ran.code, 0, "{}: {}{}", self.path, ran.stdout, ran.stderr);
    }
}

#[test]
fn each_solvable_example_passes_as_go_and_as_solidity_unless_that_refuses_it() {
    let files =
        FOLDERS.iter().flat_map(|folder| fs::read_dir(format!("examples/{folder}")).unwrap());
    let mut paths: Vec<_> =
        files.map(|file| file.unwrap().path().to_str().unwrap().to_owned()).collect();
    paths.retain(|path| path.ends_with(".val"));
    paths.sort();
    let (mut in_go, mut in_solidity) = (Vec::new(), Vec::new());
    let examples: Vec<_> = paths.into_iter().map(Example::new).collect();
    for example in &examples {
        let go = example.run("build", &["--emit", "go", "-o", "-"]);
        if go.code == 1 {
            continue;
        }
        in_go.push((example, go.exits(0).stdout));
        match example.run("build", &["--emit", "solidity", "-o", "-"]) {
            built if built.code == 0 => in_solidity.push((example, built.stdout)),
            refused => drop(refused.exits(2).says("Solidity cannot do this exactly")),
        }
    }
    println!("of {}: {} in Go, {} in Solidity", examples.len(), in_go.len(), in_solidity.len());
    assert!(in_go.len() > examples.len() / 2 && in_solidity.len() > in_go.len() / 2);

    let files =
        |built: &[(_, String)]| built.iter().map(|(_, file)| file.clone()).collect::<Vec<_>>();
    let go = Mutex::new(GoDriver::start("examples", &files(&in_go)));
    let solidity = SolidityDriver::start(&files(&in_solidity));
    for (case, (example, _)) in in_go.iter().enumerate() {
        let on_chain = in_solidity.iter().position(|(other, _)| other.path == example.path);
        // One run tests both: where they differ, there is no answer.
        example.test(|question| {
            let decision = go.lock().unwrap().decide(case, &example.program, question);
            let agrees = |case| solidity.decide(case, &example.program, question) == decision;
            decision.clone().filter(|_| on_chain.is_none_or(agrees))
        });
    }
}
