//! Checks the signatures of many instances at once.
//!
//! The cost of an Ed25519 batch is mostly per key, and the same few keys sign in every instance. A
//! driver that has several messages at hand shows them to a [`Batch`] first, and then handles them
//! as usual. That changes how long they take, and nothing else.

use std::collections::HashMap;

use super::certificate::{Certificate, Statement};
use super::cluster::Signatures;
use super::context::Context;
use super::{Cluster, ProcessId, Weight};
use crate::runtime::crypto::{Claim, Signature};

/// Signatures that instances are about to check; see [`Instance::gather`](super::Instance::gather).
#[derive(Default)]
pub struct Batch {
    signatures: Signatures,
    /// By instance and phase, the weight of those that count towards a quorum that this node is collecting.
    collected: HashMap<(u64, Option<u8>), Weight>,
}

impl Batch {
    /// Adds a signature, unless those here and those that the instance `holds` make its quorum.
    pub(super) fn add_towards_quorum(
        &mut self,
        cx: &Context,
        holds: Weight,
        signer: ProcessId,
        statement: &Statement,
        signature: &Signature,
    ) {
        let phase =
            if let Statement::Vote(phase, ..) = statement { Some(*phase as u8) } else { None };
        let collected = self.collected.entry((cx.instance(), phase)).or_default();
        if !cx.electorate().is_quorum(holds + *collected) {
            *collected = *collected + cx.electorate().weight(signer);
            self.add(cx, signer, statement, signature);
        }
    }

    fn add(
        &mut self,
        cx: &Context,
        signer: ProcessId,
        statement: &Statement,
        signature: &Signature,
    ) {
        // An instance knows its own signatures by sight.
        if signer != cx.me() {
            self.signatures.insert((signer.index(), cx.signed_bytes(statement), *signature));
        }
    }

    pub(super) fn add_all(
        &mut self,
        cx: &Context,
        statement: Statement,
        certificate: &Certificate,
    ) {
        if let Certificate::Signatures(signatures) = certificate
            && certificate.has_shape(cx.cluster())
            && !cx.is_certified(&statement)
        {
            for (signer, signature) in signatures.iter() {
                self.add(cx, *signer, &statement, signature);
            }
        }
    }

    /// If all are good, the cluster's instances take them as checked until the next batch. If not,
    /// each instance checks its own, as it would have anyway.
    pub fn verify(self, cluster: &Cluster) {
        let claims: Vec<_> = (self.signatures.iter())
            .map(|(signer, message, signature)| Claim { signer: *signer, message, signature })
            .collect();
        if !claims.is_empty() && cluster.verify_all(claims) {
            cluster.trust(self.signatures);
        }
    }
}
