//! Clusters of real consensus binaries.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use serde_json::Value as Json;
use valc::runtime::Protocol;

use super::setup::private_host;

pub const PROTOCOLS: [Protocol; 3] = [Protocol::Quad, Protocol::Dbft, Protocol::Compact];
pub const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/node");

/// The binary of `median.val` for four nodes.
pub fn binary(protocol: Protocol) -> &'static Path {
    static BUILT: [OnceLock<PathBuf>; 3] = [const { OnceLock::new() }; 3];
    BUILT[protocol as usize].get_or_init(|| build("median", protocol))
}

pub fn build(spec: &str, protocol: Protocol) -> PathBuf {
    let spec = format!("{FIXTURES}/{spec}.val");
    crate::support::binary(&spec, &["-n", "4", "--protocol", &protocol.to_string()])
}

pub fn run(binary: &Path, arguments: &[&str]) -> Output {
    Command::new(binary).args(arguments).output().unwrap()
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
pub fn assert_fails(output: &Output, code: i32, phrase: &str) {
    let message = text(&output.stderr);
    assert!(message.contains(phrase), "no {phrase:?} in: {message}");
    assert_eq!(output.status.code(), Some(code), "{message}");
}

/// Polls. The limit is only there to turn a hang into a failure.
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(300);
    while !condition() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    true
}

/// What `node` proposes in `instance` on its `life`th start. Each part can be read back.
pub fn proposal(node: usize, instance: u64, life: u64) -> u64 {
    instance * 10_000 + life * 10 + node as u64
}

pub fn proposals(node: usize, instances: std::ops::RangeInclusive<u64>, life: u64) -> String {
    instances.map(|instance| format!("{}\n", proposal(node, instance, life))).collect()
}

/// Checks that all histories are one, of instances `1..=count`, each the median of real proposals.
#[track_caller]
pub fn assert_one_history(histories: &[Vec<Json>], count: u64) {
    assert!(histories.iter().all(|history| *history == histories[0]), "the histories differ");
    assert_eq!(histories[0].len() as u64, count);
    for (instance, line) in (1..).zip(&histories[0]) {
        let slots = (1..).zip(line["vector"].as_array().unwrap());
        let mut entries: Vec<_> =
            slots.filter_map(|(node, slot)| Some((slot.as_u64()?, node))).collect();
        entries.sort_unstable();
        assert_eq!((line["instance"].as_u64(), entries.len()), (Some(instance), 3), "{line}");
        let is_real =
            |&(value, node): &(u64, u64)| (value / 10_000, value % 10) == (instance, node);
        assert!(entries.iter().all(is_real), "{line}");
        assert_eq!(line["decision"].as_u64(), Some(entries[1].0), "{line}");
    }
}

pub struct Cluster {
    pub binary: PathBuf,
    pub host: String,
    directory: tempfile::TempDir,
}

impl Cluster {
    /// A directory and an address, but no files yet.
    pub fn empty(binary: &Path) -> Self {
        Self {
            binary: binary.into(),
            host: private_host(),
            directory: tempfile::tempdir().unwrap(),
        }
    }

    pub fn new(protocol: Protocol) -> Self {
        let cluster = Self::empty(binary(protocol));
        cluster.init(&[]);
        cluster
    }

    pub fn init(&self, options: &[&str]) -> Output {
        self.init_of(4, options)
    }

    pub fn init_of(&self, n: usize, options: &[&str]) -> Output {
        let hosts = vec![self.host.as_str(); n].join(",");
        let output =
            self.run(&[&["init", ".", "--delta-ms", "25", "--hosts", &hosts], options].concat());
        assert!(output.status.success(), "{}", text(&output.stderr));
        output
    }

    /// Runs a command of the binary in the cluster's directory.
    pub fn run(&self, arguments: &[&str]) -> Output {
        Command::new(&self.binary).current_dir(self.path("")).args(arguments).output().unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let old = fs::read_to_string(self.path(name)).unwrap();
        assert!(old.contains(from), "no {from:?} in {old}");
        fs::write(self.path(name), old.replace(from, to)).unwrap();
    }

    pub fn start(&self, node: usize, options: &[&str]) -> Running {
        self.start_with(Command::new(&self.binary), node, options)
    }

    /// `command` ends with the binary. The node waits for its peers for as long as they need.
    pub fn start_with(&self, mut command: Command, node: usize, options: &[&str]) -> Running {
        let files = tempfile::tempdir().unwrap();
        let grace = if options.contains(&"--grace") { &[][..] } else { &["--grace", "300"] };
        let child = command
            .args(["node", "--config"])
            .arg(self.path(&format!("node{node}.toml")))
            .args(options)
            .args(grace)
            .stdin(Stdio::piped())
            .stdout(File::create(files.path().join("out")).unwrap())
            .stderr(File::create(files.path().join("log")).unwrap());
        Running { child: child.spawn().unwrap(), files }
    }

    /// Starts each of `nodes` with its first-life proposals for `1..=count`, and more to come.
    pub fn start_fed(&self, nodes: &[usize], count: u64, options: &[&str]) -> Vec<Running> {
        let start = |&node| self.start(node, options).fed(proposals(node, 1..=count, 0));
        nodes.iter().map(start).collect()
    }
}

/// Dropping it is `kill -9`.
pub struct Running {
    pub child: Child,
    files: tempfile::TempDir,
}

impl Running {
    /// At most a pipe's worth, or this waits for the node.
    pub fn feed(&mut self, input: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(input.as_ref()).unwrap();
    }

    pub fn fed(mut self, input: impl AsRef<[u8]>) -> Self {
        self.feed(input);
        self
    }

    pub fn log(&self) -> String {
        text(&fs::read(self.files.path().join("log")).unwrap())
    }

    fn output(&self) -> String {
        let mut output = text(&fs::read(self.files.path().join("out")).unwrap());
        output.truncate(output.rfind('\n').unwrap_or(0));
        output
    }

    pub fn decisions(&self) -> Vec<Json> {
        self.output().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn decided(&self) -> u64 {
        self.output().lines().count() as u64
    }

    #[track_caller]
    pub fn await_decisions(&self, count: u64) {
        let arrived = eventually(|| self.decided() >= count);
        assert!(arrived, "only {} of {count} decisions: {}", self.decided(), self.log());
    }

    #[track_caller]
    pub fn await_log(&self, phrase: &str) {
        assert!(eventually(|| self.log().contains(phrase)), "no {phrase:?} in: {}", self.log());
    }

    pub fn signal(&self, name: &str) {
        signal(&self.child, name);
    }

    #[track_caller]
    pub fn await_exit(&mut self, code: i32) {
        let has_ended = eventually(|| self.child.try_wait().unwrap().is_some());
        assert!(has_ended, "still running after {} decisions: {}", self.decided(), self.log());
        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{}", self.log());
    }

    /// `kill -9`, and what it had printed.
    pub fn kill(&mut self) -> Vec<Json> {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
        self.decisions()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn metrics(address: &str) -> String {
    http(address, "GET /metrics")
}

pub fn metric(address: &str, name: &str) -> f64 {
    let page = metrics(address);
    let figure = page.lines().find_map(|line| line.strip_prefix(&format!("valc_{name} ")));
    figure.unwrap().parse::<u64>().unwrap() as f64
}

pub fn http(address: &str, request: &str) -> String {
    let mut socket = TcpStream::connect(address).unwrap();
    socket.write_all(format!("{request} HTTP/1.1\r\nHost: node\r\n\r\n").as_bytes()).unwrap();
    let mut page = String::new();
    socket.read_to_string(&mut page).unwrap();
    page
}

pub fn signal(child: &Child, name: &str) {
    let command = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

/// Ends every node's input, and returns what each has printed when it exits by itself.
#[track_caller]
pub fn finish(mut nodes: Vec<Running>) -> Vec<Vec<Json>> {
    nodes.iter_mut().for_each(|node| drop(node.child.stdin.take()));
    for node in &mut nodes {
        node.await_exit(0);
    }
    nodes.iter().map(Running::decisions).collect()
}

/// Says so past the test harness, which hides what a passing test prints.
pub fn announce_skip(reason: &str) {
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    std::io::stderr().write_all(format!("SKIPPED {test}: {reason}\n").as_bytes()).unwrap();
}
