//! A thread with its own terms and its own Z3. No term can enter or leave it.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::budget::Usage;
use super::{Budget, GaveUp, Solver, Term, Watch, Work};

/// Terms can be as deep as a bag is large. Only what is used is paged in.
const STACK: usize = 256 << 20;
/// Z3 usually notices its own limit within this; a thread that overruns is left behind.
const GRACE: Duration = Duration::from_millis(200);
const BETWEEN_LOOKS_AT_MEMORY: Duration = Duration::from_millis(10);

type Task = Box<dyn FnOnce() + Send>;

pub struct Worker {
    watch: Watch,
    /// Both are `None` only while the worker is dropped.
    tasks: Option<Sender<Task>>,
    thread: Option<JoinHandle<()>>,
    /// Closes when the thread has no task left.
    idle: Mutex<Receiver<()>>,
}

/// An answer that is on its way.
pub struct Job<T> {
    watch: Watch,
    answer: Receiver<(Result<T, GaveUp>, Usage)>,
}

impl Worker {
    pub fn start(watch: &Watch) -> Result<Self, GaveUp> {
        let ((tasks, queue), (busy, idle)) = (mpsc::channel::<Task>(), mpsc::channel());
        let own_watch = watch.clone();
        let serve = move || {
            own_watch.make_current();
            queue.into_iter().for_each(|task| task());
            drop(busy);
        };
        let thread = thread::Builder::new().name("checker".into()).stack_size(STACK).spawn(serve);
        let thread = thread.map_err(|_| GaveUp::OutOfMemory)?;
        Ok(Self {
            watch: watch.clone(),
            tasks: Some(tasks),
            thread: Some(thread),
            idle: Mutex::new(idle),
        })
    }

    /// Each question starts with no term made.
    pub fn submit<T: Send + 'static>(
        &self,
        work: Work,
        question: impl FnOnce(Budget) -> Result<T, GaveUp> + Send + 'static,
    ) -> Job<T> {
        let (sender, answer) = mpsc::channel();
        let task = move || {
            let before = Usage::so_far();
            let answer = Term::afresh(|| question(Budget::of(work)));
            sender.send((answer, Usage::so_far().since(before))).ok();
        };
        // If the thread is gone, the job says so.
        self.tasks.as_ref().map(|tasks| tasks.send(Box::new(task)));
        Job { watch: self.watch.clone(), answer }
    }

    /// Starts Z3 while the caller does something else. That takes longer than most proofs.
    pub fn warm_up(&self) {
        self.submit(Work::UNLIMITED, |budget| {
            drop(Solver::new(budget));
            Ok(())
        });
    }
}

impl Drop for Worker {
    /// Z3 should not be tearing down its context while the process exits, but the limit holds.
    fn drop(&mut self) {
        self.tasks = None;
        let idle = self.idle.get_mut().unwrap_or_else(PoisonError::into_inner);
        if idle.recv_timeout(GRACE) == Err(RecvTimeoutError::Disconnected) {
            self.thread.take().map(JoinHandle::join);
        }
    }
}

impl<T> Job<T> {
    /// The job's work counts as the caller's.
    pub fn finish(self) -> Result<T, GaveUp> {
        loop {
            let received = self.answer.recv_timeout(self.watch.left().min(BETWEEN_LOOKS_AT_MEMORY));
            // A late answer may have taken another path, so it is no answer.
            self.watch.check()?;
            match received {
                Ok((answer, usage)) => {
                    usage.charge();
                    return answer;
                }
                Err(RecvTimeoutError::Timeout) => self.watch.look_at_memory(),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(GaveUp::because("the solver failed"));
                }
            }
        }
    }
}
