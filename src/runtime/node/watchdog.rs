//! Tells the operator when a node's input, or its cluster, is not keeping up.

use std::time::{Duration, Instant};

use crate::runtime::stream::{Status, Stream};

/// How long a stall lasts before it is reported, and how often any warning is repeated.
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Watchdog {
    is_by_stake: bool,
    /// The instance that the node was told to start from, until the cluster is known to be there.
    start: Option<u64>,
    has_warned_of_start: bool,
    /// The instance that the node is waiting for, and since when.
    waiting: (u64, Instant),
    last_input_warning: Option<Instant>,
}

impl Watchdog {
    pub fn new(is_by_stake: bool, start: Option<u64>) -> Self {
        Self {
            is_by_stake,
            start,
            has_warned_of_start: false,
            waiting: (0, Instant::now()),
            last_input_warning: None,
        }
    }

    pub fn late_proposal(&mut self, instance: u64, next: u64) {
        if self.may_warn_of_input() {
            tracing::warn!(
                instance,
                "the proposal for instance {instance} is unused: the cluster has already decided \
                 up to {}. If each decision should use the latest values, make a live cluster with \
                 `init --period-ms`",
                next - 1
            );
        }
    }

    pub fn no_fresh_value(&mut self, instance: u64) {
        if self.may_warn_of_input() {
            tracing::warn!(
                instance,
                "no value newer than `max_age_ms`; this node proposes once it has one"
            );
        }
    }

    fn may_warn_of_input(&mut self) -> bool {
        let is_due = self.last_input_warning.is_none_or(|last| last.elapsed() >= PATIENCE);
        if is_due {
            self.last_input_warning = Some(Instant::now());
        }
        is_due
    }

    /// `last_turn` is the last instance that this node has reason to expect a decision in.
    pub fn watch(&mut self, stream: &Stream, last_turn: u64) {
        let Status { live, limit, next: instance, .. } = stream.status();
        if let Some(reached) = stream.current_instance() {
            self.start.take_if(|start| *start <= reached);
            // After a crash, the open instances may have been decided and printed, but not stored.
            let beyond_open = reached.saturating_add(limit.saturating_sub(live));
            let is_news = |start: &u64| *start > beyond_open && !self.has_warned_of_start;
            if let Some(start) = self.start.filter(is_news) {
                self.has_warned_of_start = true;
                tracing::warn!("{}", too_far_ahead(start, reached));
            }
        }
        if self.waiting.0 != instance || last_turn < instance {
            self.waiting = (instance, Instant::now());
        } else if self.waiting.1.elapsed() >= PATIENCE {
            self.waiting.1 = Instant::now();
            tracing::warn!(instance, "still undecided: {}", self.reason(stream, instance));
        }
    }

    fn reason(&self, stream: &Stream, instance: u64) -> String {
        if let Some(reached) = stream.left_behind() {
            return format!(
                "peers no longer retain it; restart with `--from {reached}` to go on without it"
            );
        }
        if let Some(reached) = stream.stranded() {
            return format!(
                "too few connected peers retain it; wait for another, or restart with \
                 `--from {reached}` to go on without it"
            );
        }
        let (quorum, present) = (stream.electorate().size().quorum(), stream.present().stake);
        // With too few nodes here, even an instance that was decided before a crash stays open.
        if let Some((start, reached)) = self.start.zip(stream.current_instance())
            && present >= quorum
        {
            return too_far_ahead(start, reached);
        }
        let need = match (present < quorum, self.is_by_stake) {
            (true, false) => format!("it needs {quorum} nodes, and {present} are here"),
            (true, true) => format!("it needs a stake of {quorum}, and {present} is here"),
            (false, false) => format!("it needs a valid proposal from each of {quorum} nodes"),
            (false, true) => format!("it needs valid proposals from a stake of {quorum}"),
        };
        let silent: Vec<_> =
            stream.yet_to_propose(instance).iter().map(ToString::to_string).collect();
        let need = match stream.lacks_previous(instance) {
            true => format!(
                "{need}; this node lacks the previous decision, which after a handover comes from `--previous`"
            ),
            false => need,
        };
        if silent.is_empty() {
            need
        } else {
            format!("{need}; no proposal from {}", silent.join(", "))
        }
    }
}

fn too_far_ahead(start: u64, reached: u64) -> String {
    format!(
        "this node starts from instance {start}, but the cluster is at {reached}, and skips none. \
         Leave out `--from`. To go on from another cluster's history, make this one with \
         `init --after FILE --first-instance {start}`"
    )
}
