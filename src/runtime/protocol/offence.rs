//! What no correct node ever does. A node blames a peer only for what that peer itself sent.

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Offence {
    #[error("it sent a signature or a certificate that does not verify")]
    Forgery,
    #[error("it sent a message of a view that it does not lead, or to a node that does not")]
    WrongRole,
    #[error("it sent a malformed or oversized message")]
    Malformed,
}
