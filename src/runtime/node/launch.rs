//! From files to a running node.

use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, mpsc as blocking};
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::{Mutex, mpsc, watch};

use super::driver::Driver;
use super::ports::{DECISION_BUFFER, Input, Ports, Progress};
use super::signing::SigningThread;
use super::{Failure, Handout, Node, Services, trivial};
use crate::runtime::attest::{LeafTypes, Notary};
use crate::runtime::config::{Address, ClusterFile, ConfigError, LAST_FIRST, MemberKeys, NodeFile};
use crate::runtime::crypto::SecretKeys;
use crate::runtime::link::{Context, Greeting, Links};
use crate::runtime::metrics::{self, Metrics};
use crate::runtime::protocol::{Member, Shows};
use crate::runtime::store::{Owner, Store, mark};
use crate::runtime::stream::{Cadence, Limits, PACKET_OVERHEAD, Stream};
use crate::runtime::{Property, Protocol};

pub struct Setup {
    pub property: Arc<dyn Property>,
    pub cluster: ClusterFile,
    pub node: NodeFile,
    /// For a node that will never be restarted: it listens here and keeps its state in memory.
    pub ephemeral: Option<TcpListener>,
    pub shows: Shows,
    /// Whether each decision of a cluster that attests is held back for its attestation.
    pub awaits_attestations: bool,
}

impl Setup {
    pub fn load(
        property: Arc<dyn Property>,
        protocol: Protocol,
        config: &Path,
    ) -> Result<Self, Failure> {
        let node = NodeFile::load(config)?;
        let mut cluster = ClusterFile::load(&node.cluster, &*property, protocol)?;
        if cluster.network.is_none() && !cluster.needs_consensus() {
            cluster.network = node.is_networked();
        }
        let MemberKeys { key, signer } = node.public_keys();
        let Some(member) = cluster.nodes.iter().find(|member| member.key == key) else {
            return Err(Failure::NotAMember { node: config.into(), cluster: node.cluster });
        };
        if let Some(listed) = member.signer.filter(|listed| Some(*listed) != signer) {
            let reason =
                format!("it needs the `signer_key` of {listed}, its signer in the cluster file");
            return Err(ConfigError::Invalid { path: config.into(), reason }.into());
        }
        if let Some(weakness) = cluster.weak_key() {
            tracing::warn!("{weakness}");
        }
        // Even a healthy peer may be this far behind, and would never catch up.
        let least = 4 * cluster.tuning.window;
        if node.retain < least {
            let reason = format!("`retain` must be at least {least}, which is four windows");
            return Err(ConfigError::Invalid { path: config.into(), reason }.into());
        }
        Ok(Self {
            property,
            cluster,
            node,
            ephemeral: None,
            shows: Shows::Everything,
            awaits_attestations: true,
        })
    }

    /// Without an instance to start from, a live node takes the current one, and any other the first.
    pub async fn launch(self, from: Option<u64>) -> Result<Node, Failure> {
        let first = from.unwrap_or(self.cluster.first_instance());
        let is_live = self.cluster.tuning.period_ms.is_some();
        require_fit(&*self.property, &self.cluster)?;
        require_within(first, self.cluster.first_instance(), LAST_FIRST)?;
        let (inputs, received) = blocking::channel();
        let (delivered, decisions) = mpsc::channel(DECISION_BUFFER);
        let (published, progress) = watch::channel(Progress::default());
        let unhandled = Arc::new(AtomicU64::new(first));
        let handout = Handout::new(decisions, unhandled.clone());
        let latest = Arc::default();
        let ports = Ports {
            inputs: received,
            latest: Arc::clone(&latest),
            decisions: delivered,
            unhandled,
            progress: published,
        };
        let mut node = Node {
            metrics: Arc::new(Metrics::new(self.cluster.nodes.len())),
            property: self.property.clone(),
            cluster: None,
            grace: Duration::from_secs(self.node.grace_seconds),
            first,
            begins: self.cluster.first_instance(),
            end: u64::MAX,
            turn: Mutex::new(first),
            latest,
            inputs,
            decisions: Mutex::new(handout),
            progress,
            services: Mutex::new(Services::default()),
        };
        let thread = std::thread::Builder::new().name("consensus".into());
        match self.cluster.constant(&*self.property) {
            Some(constant) => {
                let members = self.cluster.nodes.len();
                thread.spawn(move || trivial::run(&constant, members, first, &ports))
            }
            None => {
                let driver =
                    self.join_cluster(&mut node, if is_live { from } else { Some(first) }).await?;
                thread.spawn(move || driver.run(ports))
            }
        }
        .map_err(Failure::Thread)?;
        Ok(node)
    }

    pub fn open_state(&self) -> Result<Store, Failure> {
        if self.node.require_state == Some(true) {
            mark::require_state(&self.node.state)?;
        }
        let key = self.node.secret_key.public().to_bytes();
        Ok(Store::open(&self.node.state, Owner { cluster: self.cluster.identity().0, key })?)
    }

    /// The state is read in full before the first connection, so no message can meet an instance
    /// that has yet to remember its votes.
    async fn join_cluster(self, node: &mut Node, first: Option<u64>) -> Result<Driver, Failure> {
        let store = if self.ephemeral.is_some() { Store::default() } else { self.open_state()? };
        let Self {
            property,
            cluster: file,
            node: own,
            ephemeral: listener,
            shows,
            awaits_attestations,
        } = self;
        let cadence = file.tuning.period_ms.map(Duration::from_millis).map(|period| {
            let usual_age = (5 * period).max(Duration::from_secs(1));
            Cadence { period, max_age: own.max_age_ms.map_or(usual_age, Duration::from_millis) }
        });
        let cluster = file.cluster(property)?;
        let cluster = Arc::new(match cadence {
            Some(cadence) => cluster.with_max_age(cadence.max_age),
            None => cluster,
        });
        let secrets = SecretKeys { key: own.secret_key.clone(), share: own.secret_share };
        let member = Arc::new(Member::new(cluster.clone(), secrets)?);
        let (id, metrics) = (member.id(), node.metrics.clone());
        metrics.members.set(file.nodes.len() as u64);
        metrics.quorum.set(cluster.electorate().size().quorum() as u64);

        let limits = Limits { window: file.tuning.window, retain: own.retain };
        let stream = Stream::restore(member, limits, store.recent(), node.first);
        let mut stream = stream.map_err(Failure::unusable)?;
        if let Some(successor) = store.successor() {
            node.end = successor.first_instance;
            require_within(node.first, file.first_instance(), node.end)?;
            metrics.handover.set(node.end);
            tracing::info!("this cluster hands over at instance {}", node.end);
        }
        stream.confine(file.first_instance()..node.end);
        if let Some(cadence) = cadence {
            metrics.max_age.set(cadence.max_age.as_millis() as u64);
            metrics.period.set(cadence.period.as_millis() as u64);
            stream.go_live(cadence);
        }
        let mut signing = None;
        if let (Some(signers), Some(key), Some(Cadence { period, max_age })) =
            (file.signers().map(Arc::new), own.signer_key, cadence)
        {
            stream.attest(signers.clone(), awaits_attestations.then_some(period));
            let leaves = LeafTypes::of(&cluster.property().identity().output)?;
            let notary = Notary { cluster: cluster.clone(), signers, leaves, key, max_age };
            let thread = SigningThread::start(notary, metrics.clone(), node.inputs.clone());
            signing = Some(thread.map_err(Failure::Thread)?);
        }

        let address = own.listen.as_ref().unwrap_or(&file.nodes[id.index()].address);
        let listener = match listener {
            Some(listener) => listener,
            None => listen(address).await?,
        };
        let services = node.services.get_mut();
        if let Some(address) = &own.metrics {
            services.metrics.spawn(metrics::serve(listen(address).await?, metrics.clone()));
        }
        let inputs = node.inputs.clone();
        let context = Context {
            greeting: Greeting { build: file.build.clone(), cluster: file.identity() },
            frame_limit: cluster.max_message_bytes() + PACKET_OVERHEAD,
            members: file.nodes.len(),
            metrics: metrics.clone(),
            // Once the driver has ended, what peers say no longer matters.
            report: Box::new(move |peer, event, permit| {
                let _ = inputs.send(Input::Link { peer, event, permit });
            }),
        };
        services.links = Some(Links::start(listener, &file.nodes, id, &own.secret_key, context)?);
        node.cluster = Some(cluster.clone());
        tracing::info!(node = %id, %address, next = stream.status().next, "started");
        Ok(Driver::new(cluster, stream, store, metrics, first, shows, signing))
    }
}

/// Refuses what a cluster file may ask for only if its nodes have to agree.
pub fn require_fit(property: &dyn Property, cluster: &ClusterFile) -> Result<(), Failure> {
    if cluster.needs_consensus() && cluster.constant(property).is_some() {
        Err(Failure::Trivial)
    } else if property.reads_now() && cluster.tuning.period_ms.is_none() {
        Err(Failure::NoPeriod)
    } else {
        Ok(())
    }
}

fn require_within(asked: u64, first: u64, last: u64) -> Result<(), Failure> {
    if (first..=last).contains(&asked) {
        Ok(())
    } else {
        Err(Failure::First { asked, first, last })
    }
}

async fn listen(address: &Address) -> Result<TcpListener, Failure> {
    let listener = TcpListener::bind(address.as_str()).await;
    listener.map_err(|source| Failure::Listen { address: address.clone(), source })
}
