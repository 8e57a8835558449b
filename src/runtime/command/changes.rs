//! What a handover changes, for the operators who must agree to it.

use super::note;
use crate::runtime::config::{ClusterFile, NodeEntry};
use crate::value::printable;

pub fn show(old: &ClusterFile, new: &ClusterFile) {
    let first = new.first_instance();
    let differing = facts(old).into_iter().zip(facts(new)).filter(|(was, is)| was != is);
    let mut changes: Vec<_> =
        differing.map(|((name, was), (_, is))| format!("{name}: {was} -> {is}")).collect();
    let is_old = |node: &&NodeEntry| old.nodes.iter().any(|member| member.key == node.key);
    let new_keys = new.nodes.len() - new.nodes.iter().filter(is_old).count();
    if new_keys > 0 {
        changes.push(format!("keys: {new_keys} of {} are new", new.nodes.len()));
    }
    match changes.is_empty() {
        true => note(format_args!("from instance {first}, no setting changes")),
        false => {
            note(format_args!("from instance {first}, this changes:\n  {}", changes.join("\n  ")))
        }
    }
}

fn facts(file: &ClusterFile) -> Vec<(&'static str, String)> {
    let (build, tuning) = (&file.build, file.tuning);
    let optional = |setting: Option<u64>| setting.map_or("none".into(), |it| it.to_string());
    let listed = |fact: fn(&NodeEntry) -> Option<String>| {
        let facts: Option<Vec<_>> = file.nodes.iter().map(fact).collect();
        facts.map_or("none".into(), |facts| facts.join(","))
    };
    vec![
        ("property", format!("{:.80}", printable(&build.property))),
        ("spec digest", build.spec.to_string()),
        ("protocol", build.protocol.to_string()),
        ("nodes", file.nodes.len().to_string()),
        ("n", build.n.to_string()),
        ("t", build.t.to_string()),
        ("stakes", listed(|node| Some(node.stake?.to_string()))),
        ("addresses", listed(|node| Some(node.address.to_string()))),
        ("attests", file.attests().to_string()),
        ("period_ms", optional(tuning.period_ms)),
        ("gather_ms", optional(tuning.gather_ms)),
        ("delta_ms", tuning.delta_ms.to_string()),
        ("window", tuning.window.to_string()),
        ("max_proposal_bytes", tuning.max_proposal_bytes.to_string()),
    ]
}
