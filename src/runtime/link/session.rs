//! One authenticated connection: the greeting, then frames both ways.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::{Semaphore, mpsc};
use tokio::time::timeout;

use super::{Context, LinkError, LinkEvent, WIRE_VERSION};
use crate::runtime::config::{Build, Digest};
use crate::runtime::protocol::ProcessId;
use crate::runtime::stream::Packet;

pub type Connection = tokio_rustls::TlsStream<TcpStream>;

const MAX_GREETING_BYTES: usize = 64 << 10;

/// An empty frame is sent when there has been nothing else for this long.
const HEARTBEAT: Duration = Duration::from_secs(1);
const SILENCE_LIMIT: Duration = Duration::from_secs(5);

/// How many bytes of one peer may wait for the stream. Past that, its socket is not read.
const INBOX_BYTES: usize = 1 << 20;
/// What an event costs at least, which also limits how many there can be.
const EVENT_BYTES: usize = 1 << 10;

/// How many batches of frames may wait for the socket.
const OUTBOX_BATCHES: usize = 4;

/// The first frame each way: a big-endian `u32` version, then this as JSON.
#[derive(Serialize, Deserialize)]
pub struct Greeting {
    pub build: Build,
    pub cluster: Digest,
}

pub async fn greet(connection: &mut Connection, ours: &Greeting) -> Result<(), LinkError> {
    let json = serde_json::to_vec(ours).map_err(std::io::Error::other)?;
    let length = 4 + json.len() as u32;
    let frame = [&length.to_be_bytes()[..], &WIRE_VERSION.to_be_bytes(), &json].concat();
    connection.write_all(&frame).await?;
    connection.flush().await?;

    let body = read_frame(connection, MAX_GREETING_BYTES).await?;
    let (version, json) = body.split_first_chunk().ok_or(LinkError::Malformed)?;
    let version = u32::from_be_bytes(*version);
    if version != WIRE_VERSION {
        return Err(LinkError::Version(version));
    }
    let theirs: Greeting = serde_json::from_slice(json).map_err(|_| LinkError::Malformed)?;
    ours.build.require(&theirs.build)?;
    if theirs.cluster == ours.cluster { Ok(()) } else { Err(LinkError::OtherCluster) }
}

/// The budget of one peer, which outlives its connections so that reconnecting gains it nothing.
pub fn inbox() -> Arc<Semaphore> {
    Arc::new(Semaphore::new(INBOX_BYTES))
}

/// Carries frames until the connection ends, and says why it did.
pub async fn run(
    connection: Connection,
    peer: ProcessId,
    inbox: &Arc<Semaphore>,
    context: &Context,
) -> LinkError {
    let report = async |event, bytes: usize| {
        let cost = bytes.clamp(EVENT_BYTES, INBOX_BYTES) as u32;
        if let Ok(permit) = inbox.clone().acquire_many_owned(cost).await {
            (context.report)(peer, event, Some(permit));
        }
    };
    let (outbox, mut batches) = mpsc::channel::<Vec<u8>>(OUTBOX_BATCHES);
    report(LinkEvent::Up(outbox), 0).await;
    let (mut reader, mut writer) = tokio::io::split(connection);

    let receive = async {
        loop {
            let body = read_frame(&mut reader, context.frame_limit).await?;
            context.metrics.bytes_received.inc_by(4 + body.len() as u64);
            if !body.is_empty() {
                let packet = Packet::decode(&body, context.members).ok_or(LinkError::Malformed)?;
                report(LinkEvent::Packet(packet), body.len()).await;
            }
        }
    };
    let send = async {
        let heartbeat = |_| Some(vec![0; 4]);
        while let Some(batch) = timeout(HEARTBEAT, batches.recv()).await.unwrap_or_else(heartbeat) {
            if write(&mut writer, &batch).await.is_err() {
                break;
            }
            context.metrics.bytes_sent.inc_by(batch.len() as u64);
        }
        // Only the reader ends a session: what the peer sent last may still be unread, and closing
        // over unread data would make the kernel discard what we sent last.
        let _ = writer.shutdown().await;
        std::future::pending().await
    };
    let Err::<std::convert::Infallible, _>(error) = tokio::select! {
        ended = receive => ended,
        ended = send => ended,
    };
    error
}

async fn write(writer: &mut (impl AsyncWrite + Unpin), bytes: &[u8]) -> std::io::Result<()> {
    writer.write_all(bytes).await?;
    writer.flush().await
}

/// Memory grows with the bytes that arrive, never with the length that is claimed.
pub(super) async fn read_frame(
    reader: &mut (impl AsyncRead + Unpin),
    limit: usize,
) -> Result<Vec<u8>, LinkError> {
    let length = timeout(SILENCE_LIMIT, reader.read_u32()).await?? as usize;
    if length > limit {
        return Err(LinkError::Oversized { length, limit });
    }
    let mut body = Vec::with_capacity(length.min(16 << 10));
    let mut rest = reader.take(length as u64);
    while body.len() < length {
        if timeout(SILENCE_LIMIT, rest.read_buf(&mut body)).await?? == 0 {
            return Err(LinkError::Closed);
        }
    }
    Ok(body)
}
