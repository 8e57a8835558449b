//! The program under test: a line in, a line out.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::os::unix::fs::FileExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::runtime::text::{Line, Lines};

/// How long a program gets to end, or to empty its buffer, once its input is closed.
const LAST_WORDS: Duration = Duration::from_secs(1);
/// How long it gets to exit after its last answer. A leak checker does its work then.
const WINDING_UP: Duration = Duration::from_secs(5);
const COMPLAINT_BYTES: u64 = 2000;

/// How a process ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending {
    /// Whether its exit code is 0.
    pub is_clean: bool,
    pub status: String,
    /// The end of its standard error.
    pub complaint: String,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Silence {
    Crash(Ending),
    Hang,
    /// The answer came only once the input was closed.
    Unflushed,
}

pub struct Program {
    child: Child,
    questions: Option<Sender<String>>,
    answers: Receiver<Line>,
    complaints: File,
}

impl Program {
    /// Threads write and read, so that a stuck pipe never outlasts the time limit.
    pub fn start(command: &[OsString]) -> io::Result<Self> {
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::NotFound)?;
        let complaints = tempfile::tempfile()?;
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(complaints.try_clone()?).spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let ((questions, asked), (answered, answers)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(64));
        let program = Self { child, questions: Some(questions), answers, complaints };
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new()
            .spawn(move || asked.iter().try_for_each(|line| input.write_all(line.as_bytes())))?;
        thread::Builder::new().spawn(move || {
            let lines =
                Lines::new(BufReader::new(output)).into_iter().flatten().map_while(Result::ok);
            lines.filter(|line| !line.is_blank()).try_for_each(|line| answered.send(line))
        })?;
        Ok(program)
    }

    /// After a silence, the program is of no more use.
    pub fn ask(&mut self, question: &str, patience: Duration) -> Result<String, Silence> {
        // If the program has gone, the wait says so.
        self.questions.iter().for_each(|questions| drop(questions.send(format!("{question}\n"))));
        let outcome = self.answers.recv_timeout(patience);
        if outcome.is_err() {
            self.questions = None;
        }
        match outcome {
            Ok(line) => Ok(line.text.unwrap_or_else(|error| format!("({error})"))),
            Err(RecvTimeoutError::Disconnected) => {
                let closed = |complaint| Ending {
                    is_clean: false,
                    status: "its output closed".into(),
                    complaint,
                };
                Err(Silence::Crash(
                    self.wait(LAST_WORDS).unwrap_or_else(|| closed(self.complaint())),
                ))
            }
            Err(RecvTimeoutError::Timeout) if self.answers.recv_timeout(LAST_WORDS).is_ok() => {
                Err(Silence::Unflushed)
            }
            Err(RecvTimeoutError::Timeout) => Err(Silence::Hang),
        }
    }

    /// Closes its input. `None` if it goes on running.
    pub fn end(&mut self) -> Option<Ending> {
        self.questions = None;
        self.wait(WINDING_UP)
    }

    fn wait(&mut self, patience: Duration) -> Option<Ending> {
        let deadline = Instant::now() + patience;
        while Instant::now() < deadline {
            if let Ok(Some(status)) = self.child.try_wait() {
                let (is_clean, status) = (status.success(), status.to_string());
                return Some(Ending { is_clean, status, complaint: self.complaint() });
            }
            // What it prints now is no answer, but a full pipe would keep it from ending.
            self.answers.try_iter().take(1000).for_each(drop);
            thread::sleep(Duration::from_millis(2));
        }
        None
    }

    fn complaint(&self) -> String {
        let length = self.complaints.metadata().map_or(0, |about| about.len());
        let mut tail = vec![0; length.min(COMPLAINT_BYTES) as usize];
        let start = length - tail.len() as u64;
        self.complaints.read_exact_at(&mut tail, start).ok();
        String::from_utf8_lossy(&tail).trim().to_owned()
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // It may have ended already. Whatever it has started sees its input close.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
