//! A property written by hand, for the tests and benchmarks that need no compiler.

use std::sync::Arc;

use valc::runtime::{Identity, Property};
use valc::value::{Committee, Domain, Encoded, IntDomain, Size, Sizes, Value};

/// The lower median of `u32` proposals.
struct Median(Identity);

impl Property for Median {
    fn identity(&self) -> &Identity {
        &self.0
    }

    fn constant(&self, _: Size) -> Option<Value> {
        None
    }

    fn decide(
        &self,
        _: &Committee,
        vector: &[Option<Encoded>],
        _: Option<Encoded>,
        _: Option<u64>,
    ) -> Option<Value> {
        let mut entries: Vec<_> = vector.iter().flatten().filter_map(|it| it.value()).collect();
        entries.sort();
        entries.get(entries.len().checked_sub(1)? / 2).cloned()
    }
}

pub fn property(n: usize) -> Arc<dyn Property> {
    let bounds = Some((0.into(), u32::MAX.into()));
    let domain = Domain::Int(IntDomain { name: "u32".into(), bounds, digits: 0 });
    Arc::new(Median(Identity {
        name: "Median".into(),
        sizes: Sizes::One(Size::new(n, (n - 1) / 3).expect("n is at least 4")),
        is_by_stake: false,
        reads_previous: false,
        input: domain.clone(),
        output: domain,
        lambda: "median(vector)".into(),
        digest: [7; 32],
    }))
}
