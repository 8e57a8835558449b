//! An exchange's replies, as they are, into a live cluster.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use super::processes::*;
use crate::support;

struct Exchange {
    server: Child,
    address: String,
}

impl Exchange {
    fn start() -> Self {
        let mut command = Command::new("examples/live_feed/exchange.py");
        let mut server = command.stdout(Stdio::piped()).spawn().unwrap();
        let address =
            BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { server, address }
    }

    fn reply(&self) -> String {
        http(&self.address, "GET /").split_once("\r\n\r\n").unwrap().1.to_owned()
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

#[test]
fn assets_that_each_source_sometimes_lacks_are_nearly_always_decided_and_a_broken_one_costs_none() {
    const DECISIONS: usize = 200;
    let exchange = Exchange::start();
    let cluster = Cluster::empty(&support::binary("examples/live_feed/prices.val", &[]));
    // The wait ends when all four have proposed, so its length matters only on a busy machine.
    cluster.init(&["--period-ms", "10", "--gather-ms", "5000"]);
    let address = format!("{}:9100", cluster.host);
    let mut nodes = [1, 2, 3, 4].map(|node| {
        cluster.edit(&format!("node{node}.toml"), "retain", "max_age_ms = 3600000\nretain");
        let metrics: &[_] = if node == 1 { &["--metrics", &address] } else { &[] };
        cluster.start(node, &[&["--round"], metrics].concat()).fed(exchange.reply())
    });
    let began = std::time::Instant::now();
    nodes.iter().for_each(|node| node.await_decisions(2));
    let skipped = nodes[0].decided();
    for count in 1..=DECISIONS {
        nodes.iter_mut().for_each(|node| node.feed(exchange.reply()));
        nodes[0].await_decisions(skipped + count as u64);
    }

    let history = &nodes[0].decisions()[skipped as usize..];
    let maps = || history.iter().map(|line| line["decision"].as_object().unwrap());
    let patchy = ["BTC", "ETH", "SOL", "DOGE", "SHIB"];
    let present =
        maps().flat_map(|map| patchy.map(|it| map.contains_key(it))).filter(|it| *it).count();
    assert!(present * 10 >= history.len() * patchy.len() * 9, "{present} in {}", history.len());
    assert!(maps().all(|map| map["USDC"] == 1.0001));
    assert!(maps().flat_map(|map| map.keys()).all(|key| key == "USDC" || patchy.contains(&&**key)));

    assert_eq!(metric(&address, "bad_lines_total"), 0.0);
    assert!(eventually(|| metric(&address, "bad_keys_total") > DECISIONS as f64));
    let mentions = nodes[0].log().matches("at the key `LUNA`").count() as u64;
    assert!((1..=2 + began.elapsed().as_secs() / 10).contains(&mentions), "{}", nodes[0].log());
}

#[test]
fn line_mode_and_eval_refuse_a_line_with_a_bad_key_and_round_only_when_asked() {
    let binary = support::binary("examples/live_feed/prices.val", &[]);
    let cluster = Cluster::empty(&binary);
    cluster.init(&[]);
    let node = cluster.start(1, &["--round"]).fed("{\"BTC\": 1, \"LUNA\": -1}\n");
    node.await_log("this node proposes nothing for it");

    let vector = |entry: &str| format!("[{entry}, {entry}, {entry}, null]\n");
    let long = vector(r#"{"BTC": 97173.89404754086}"#);
    for mut eval in [Command::new(&binary), support::command()] {
        let is_valc = eval.get_program() != binary;
        eval.arg("eval").args(is_valc.then_some("examples/live_feed/prices.val")).args(["-n", "4"]);
        support::finish(&mut eval, &long).exits(2).says("`--round`");
        let rounded = support::finish(eval.arg("--round"), &long).exits(0);
        assert_eq!(rounded.stdout, "{\"BTC\":97173.89404754}\n");
        support::finish(&mut eval, &vector(r#"{"BTC": 1, "LUNA": -1}"#)).exits(2).says("LUNA");
    }
}
