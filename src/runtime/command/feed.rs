//! Proposals from standard input, and decisions to standard output.
//!
//! Each side blocks on a thread of its own, so a stuck pipe never holds up consensus or a signal.

use std::sync::Arc;
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::{oneshot, watch};
use tokio::time::timeout;

use super::output::Format;
use super::source::Source;
use super::{CommandError, print};
use crate::runtime::text::Lines;
use crate::runtime::{Node, NodeError, Property};
use crate::value::{Rounding, Value};

/// The others may decide an instance before this node has its line. Such a decision is held back
/// this long, since the input may be about to end without that line.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Feed {
    pub node: Arc<Node>,
    pub property: Arc<dyn Property>,
    pub first: u64,
    pub format: Format,
    pub rounding: Rounding,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Position {
    /// The instance of the next line.
    next: u64,
    has_ended: bool,
}

impl Feed {
    /// Ends when the input has, and each of its lines has had its decision printed. For a live
    /// node, the end of the input is a failure. A handover ends it too.
    pub async fn run(self) -> Result<(), CommandError> {
        let (position, watched) = watch::channel(Position { next: self.first, has_ended: false });
        // `position` outlives the reader: waits on a closed channel would end at once.
        let (reader, moved, runtime) = (self.clone(), position.clone(), Handle::current());
        let reading = on_thread(move || runtime.block_on(reader.read(&moved)));
        let runtime = Handle::current();
        let writing = on_thread(move || runtime.block_on(self.write(watched)));
        match tokio::try_join!(reading, writing) {
            Err(CommandError::Node(last @ NodeError::HandedOver(_))) => {
                tracing::info!("{last}");
                Ok(())
            }
            outcome => outcome.map(drop),
        }
    }

    async fn read(&self, position: &watch::Sender<Position>) -> Result<(), CommandError> {
        let (metrics, is_live) = (self.node.metrics(), self.node.is_live());
        let mut source = Source::new(&*self.property, metrics, self.rounding, is_live);
        for line in Lines::new(std::io::stdin().lock()).map_err(CommandError::Input)? {
            let line = line.map_err(CommandError::Input)?;
            if line.is_blank() {
                tracing::warn!(line = line.number, "line {} is blank, and is skipped", line.number);
                continue;
            }
            match self.submit(line.number, source.proposal(line)).await {
                Ok(Some(instance)) => position.send_modify(|position| position.next = instance + 1),
                Ok(None) => {}
                // The writer ends the run, once it has printed the last decision.
                Err(NodeError::HandedOver(_)) => return Ok(()),
                Err(error) => return Err(error.into()),
            }
        }
        if self.node.is_live() {
            return Err(CommandError::InputEnded);
        }
        position.send_modify(|position| position.has_ended = true);
        Ok(())
    }

    /// Returns the instance that the line went to, if any.
    async fn submit(
        &self,
        line: u64,
        proposal: Result<Value, String>,
    ) -> Result<Option<u64>, NodeError> {
        let problem = match proposal {
            Ok(value) => match self.node.propose(value).await {
                Err(NodeError::Proposal(problem)) => problem,
                outcome => return outcome.map(Some),
            },
            Err(problem) => problem,
        };
        self.node.metrics().bad_lines.inc();
        if self.node.is_live() {
            tracing::error!(line, "line {line}: {problem}; the latest valid line stands");
            return Ok(None);
        }
        let instance = self.node.abstain().await?;
        tracing::error!(
            line,
            instance,
            "line {line}: {problem}; this node proposes nothing for it"
        );
        Ok(Some(instance))
    }

    async fn write(&self, mut position: watch::Receiver<Position>) -> Result<(), CommandError> {
        let mut due = self.first;
        let mut quiet_at = None;
        loop {
            let decision = tokio::select! {
                biased;
                _ = position.wait_for(|input| input.has_ended && input.next <= due) => return Ok(()),
                decision = self.node.decision() => decision?,
            };
            due = decision.instance;
            let seen = *position.borrow();
            if !self.node.is_live() && quiet_at != Some(seen) {
                let is_known = position.wait_for(|input| input.has_ended || due < input.next);
                quiet_at = timeout(PATIENCE, is_known).await.is_err().then_some(seen);
            }
            let input = *position.borrow();
            if input.has_ended && input.next <= due {
                return Ok(());
            }
            print(self.format.line(self.property.identity(), &decision))?;
            due += 1;
        }
    }
}

/// The process may exit while the thread is still blocked.
pub async fn on_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, CommandError> + Send + 'static,
) -> Result<T, CommandError> {
    let (done, outcome) = oneshot::channel();
    std::thread::Builder::new().spawn(|| done.send(work())).map_err(CommandError::System)?;
    outcome.await.unwrap_or(Err(NodeError::Stopped.into()))
}
