//! Slow links on loopback: a relay holds back what passes through it.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

use crate::Result;

pub const LINK_DELAY: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub struct Delays {
    pub to_callee: Duration,
    pub to_caller: Duration,
}

/// Each delays both directions by [`LINK_DELAY`]. Dropping them closes their links.
pub struct Relays(Runtime);

impl Relays {
    pub fn new() -> Result<Self> {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        Ok(Self(builder.worker_threads(1).enable_all().build()?))
    }

    /// Returns the address that now leads to `target`. Port 0 is any that is free.
    pub fn add(&self, port: u16, target: SocketAddr) -> Result<SocketAddr> {
        let listener = self.0.block_on(TcpListener::bind(loopback(port)))?;
        let address = listener.local_addr()?;
        let delays = Delays { to_callee: LINK_DELAY, to_caller: LINK_DELAY };
        self.0.spawn(serve(listener, target.to_string(), delays));
        Ok(address)
    }
}

pub fn loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

/// The mean delay of an idle relay, whose timers fire a little late.
pub fn actual_delay() -> Result<Duration> {
    const TRIPS: u32 = 20;
    let (relays, listener) = (Relays::new()?, std::net::TcpListener::bind(loopback(0))?);
    let mut caller = std::net::TcpStream::connect(relays.add(0, listener.local_addr()?)?)?;
    caller.set_nodelay(true)?;
    let (mut callee, _) = listener.accept()?;
    let started = Instant::now();
    for _ in 0..TRIPS {
        caller.write_all(&[0])?;
        callee.read_exact(&mut [0])?;
    }
    Ok(started.elapsed() / TRIPS)
}

pub async fn serve(listener: TcpListener, target: String, delays: Delays) {
    while let Ok((caller, _)) = listener.accept().await {
        tokio::spawn(connect(caller, target.clone(), delays));
    }
}

async fn connect(mut caller: TcpStream, target: String, delays: Delays) -> io::Result<()> {
    let mut callee = TcpStream::connect(target).await?;
    caller.set_nodelay(true).and(callee.set_nodelay(true))?;
    let ((from_caller, to_caller), (from_callee, to_callee)) = (caller.split(), callee.split());
    tokio::select! {
        ended = pass_on(from_caller, to_callee, delays.to_callee) => ended,
        ended = pass_on(from_callee, to_caller, delays.to_caller) => ended,
    }
}

/// Goes on reading while it holds bytes back, so the delay does not limit the bandwidth.
async fn pass_on(mut from: ReadHalf<'_>, mut to: WriteHalf<'_>, delay: Duration) -> io::Result<()> {
    let (held, mut due) = mpsc::unbounded_channel();
    let hold = async {
        let mut buffer = vec![0; 64 << 10];
        while let length @ 1.. = from.read(&mut buffer).await? {
            let _ = held.send((Instant::now() + delay, buffer[..length].to_vec()));
        }
        Ok(())
    };
    let release = async {
        while let Some((time, bytes)) = due.recv().await {
            // A timer would round even no delay up to the next millisecond.
            if time > Instant::now() {
                sleep_until(time).await;
            }
            to.write_all(&bytes).await?;
        }
        Ok(())
    };
    tokio::select! {
        ended = hold => ended,
        ended = release => ended,
    }
}
