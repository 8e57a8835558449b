//! The Solidity compilers and the local chain that `make test` installs in `tests/evm`.

use std::fs;
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::{Map, Value as Json, json};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/evm");
const MISSING: &str = "run `npm ci` in tests/evm, as `make test` does";

/// A contract is past the size that a public chain takes. Tests link many libraries into one.
const TOO_LARGE: &str = "5574";

#[derive(Clone, Copy)]
pub enum Compiler {
    /// Without the optimizer, which is when the stack is shortest.
    Oldest,
    Newest,
}

/// The contracts by file and name. A warning fails the test.
pub fn compile(compiler: Compiler, sources: &[(String, String)]) -> Json {
    let (package, is_optimized) = match compiler {
        Compiler::Oldest => ("solc-oldest", false),
        Compiler::Newest => ("solc", true),
    };
    let files: Map<_, _> =
        sources.iter().map(|(name, text)| (name.clone(), json!({ "content": text }))).collect();
    let settings = json!({
        "optimizer": { "enabled": is_optimized },
        "evmVersion": "shanghai",
        "outputSelection": { "*": { "*": ["evm.deployedBytecode.object"] } },
    });
    let mut input = tempfile::tempfile().unwrap();
    input
        .write_all(
            json!({ "language": "Solidity", "sources": files, "settings": settings })
                .to_string()
                .as_bytes(),
        )
        .unwrap();
    input.rewind().unwrap();
    let script =
        format!("process.stdout.write(require('{package}').compile(fs.readFileSync(0, 'utf8')))");
    let ran = Command::new("node")
        .args(["-e", &script])
        .current_dir(FOLDER)
        .stdin(input)
        .output()
        .unwrap();
    assert!(ran.status.success(), "{MISSING}: {}", String::from_utf8_lossy(&ran.stderr));
    let mut output: Json = serde_json::from_slice(&ran.stdout).unwrap();
    let mut complaints = output["errors"].as_array().into_iter().flatten();
    if let Some(complaint) = complaints.find(|it| it["errorCode"] != TOO_LARGE) {
        let source = sources.iter().find(|(name, _)| complaint["sourceLocation"]["file"] == **name);
        panic!(
            "{package}: {}\n{}",
            complaint["formattedMessage"].as_str().unwrap(),
            source.map_or("", |it| &it.1)
        );
    }
    output["contracts"].take()
}

/// anvil on loopback.
pub struct Chain {
    child: Child,
    address: String,
}

/// The program itself. npm's wrapper around it would outlive being killed.
fn anvil() -> PathBuf {
    let packages = fs::read_dir(format!("{FOLDER}/node_modules/@foundry-rs")).expect(MISSING);
    packages.map(|it| it.unwrap().path().join("bin/anvil")).find(|it| it.is_file()).expect(MISSING)
}

impl Chain {
    pub fn start() -> Self {
        let mut command = Command::new(anvil());
        command.args(["--host", "127.0.0.1", "--port", "0", "--gas-limit", "4000000000"]);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let address =
            lines.find_map(|line| Some(line.strip_prefix("Listening on ")?.to_owned())).unwrap();
        // It logs each request, and would wait for a full pipe.
        std::thread::spawn(move || lines.count());
        Self { child, address }
    }

    fn request(&self, method: &str, parameters: Json) -> Json {
        let body = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": parameters })
            .to_string();
        let head = "POST / HTTP/1.0\r\nContent-Type: application/json\r\nContent-Length";
        let (mut stream, mut reply) = (TcpStream::connect(&self.address).unwrap(), String::new());
        stream.write_all(format!("{head}: {}\r\n\r\n{body}", body.len()).as_bytes()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
    }

    /// `code` is in hex.
    pub fn set_code(&self, address: &str, code: &str) {
        let reply = self.request("anvil_setCode", json!([address, format!("0x{code}")]));
        assert!(reply.get("error").is_none(), "{reply}");
    }

    /// What the call returns, or what it reverts with.
    pub fn call(&self, address: &str, data: &[u8]) -> Result<Vec<u8>, Vec<u8>> {
        let call = json!({ "to": address, "data": format!("0x{}", hex::encode(data)) });
        let reply = self.request("eth_call", json!([call, "latest"]));
        let bytes = |json: &Json| {
            hex::decode(&json.as_str().unwrap_or_else(|| panic!("{reply}"))[2..]).unwrap()
        };
        reply.get("result").map(bytes).ok_or_else(|| bytes(&reply["error"]["data"]))
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
