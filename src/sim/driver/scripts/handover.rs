//! What keeps a node from promising to stop before an instance.

use super::*;
use crate::runtime::protocol::Record;

/// Whether the node has records in instance 3, and whether any of them bars a handover there.
fn records(script: &mut Script, node: usize) -> (bool, bool) {
    let records = script.store(node).recent().records.get(&3).cloned().unwrap_or_default();
    (!records.is_empty(), records.iter().any(|it| Record::decode(it).unwrap().backs_a_value()))
}

/// Only the leader of instance 3 has a proposal for it, and is then stopped.
#[test]
fn only_a_node_that_has_backed_a_value_is_barred_and_the_rest_then_stay_silent() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut script = Plan::of_four(protocol).start();
        script.decide_up_to(2);
        let value = script.world.audit.decision(1).vector.entries().next().unwrap().1.clone();
        script.stream(2).propose(3, value);
        script.run_for(200);
        assert_eq!(records(&mut script, 2), (true, true), "{protocol}");
        script.crash(2);
        script.run_for(600);
        for node in [0, 1, 3] {
            assert_eq!(records(&mut script, node), (true, false), "{protocol}");
            script.crash(node);
            script.start(node, 1);
            script.stream(node).confine(1..3);
        }
        let before = script.store(0).recent().records.get(&3).cloned();
        script.start(2, 1);
        script.feed_up_to(4);
        script.run_for(5_000);
        assert_eq!(script.decided(), 2, "{protocol}");
        assert_eq!(script.store(0).recent().records.get(&3).cloned(), before, "{protocol}");
    }
}
