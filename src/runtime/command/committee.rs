//! The size and the stakes of a new cluster, from the command line.

use num_bigint::BigUint;

use super::{Binary, CommandError};
use crate::runtime::config::{ClusterFile, sizes_text};
use crate::value::{Committee, Size, Sizes};

#[derive(clap::Args)]
pub struct Arguments {
    /// Each node's stake, in order, for a spec with `faults by stake` [default: 1 each]
    #[arg(long, value_name = "W1,W2,...", value_delimiter = ',', value_parser = stake)]
    #[arg(allow_hyphen_values = true)]
    stakes: Vec<BigUint>,
    /// The most faulty nodes, or faulty stake [default: the most that this binary allows]
    #[arg(short)]
    t: Option<usize>,
}

fn stake(text: &str) -> Result<BigUint, String> {
    text.trim().parse().map_err(|_| format!("a stake is a whole number from 1 to {}", u64::MAX))
}

fn usage(reason: impl ToString) -> CommandError {
    CommandError::Usage(reason.to_string())
}

/// What some argument says about the number of nodes, after the words that lead up to it in a
/// message, such as "`--hosts` lists".
pub type Count<'a> = (&'a str, Option<usize>);

impl Arguments {
    /// What the arguments leave open is as in `predecessor`.
    pub fn committee(
        &self,
        binary: &Binary,
        counts: &[Count],
        predecessor: Option<&ClusterFile>,
    ) -> Result<Committee, CommandError> {
        let identity = binary.identity();
        if !self.stakes.is_empty() && !identity.is_by_stake {
            return Err(usage(format!(
                "stakes are given, but `{}` counts each node once; add `faults by stake` to its spec",
                identity.name
            )));
        }
        let listed = ("`--stakes` lists", Some(self.stakes.len()).filter(|count| *count > 0));
        let given = [&listed].into_iter().chain(counts);
        let given: Vec<_> =
            given.filter_map(|(source, count)| Some((*source, (*count)?))).collect();
        let old = predecessor.map(ClusterFile::committee).transpose().map_err(usage)?;
        let (stakes, whose) = match &old {
            Some(old) if identity.is_by_stake && self.stakes.is_empty() => {
                (inherited_stakes(old, given.first())?, "the predecessor's")
            }
            _ => (self.given_stakes()?, "the"),
        };
        let (n, origin) = match (given.first(), &identity.sizes, &old) {
            _ if !stakes.is_empty() => {
                let total = Committee::total(&stakes).map_err(usage)?;
                (total, format!("{whose} stakes add up to {total}"))
            }
            (Some((source, count)), ..) => (*count, format!("{source} {count} nodes")),
            (None, Sizes::One(size), _) => (size.n(), String::new()),
            (None, Sizes::Any(_), Some(old)) => {
                (old.members(), format!("the predecessor has {} nodes", old.members()))
            }
            (None, Sizes::Any(_), None) => {
                return Err(usage("this binary serves many sizes, so give one with `--nodes N`"));
            }
        };
        if let Some(&[(one, count), (other, differing)]) =
            given.windows(2).find(|pair| pair[0].1 != pair[1].1)
        {
            return Err(usage(format!("{one} {count} nodes, but {other} {differing}")));
        }
        let is_kept = |old: &Size| self.t.is_none() && old.n() == n && binary.property.serves(*old);
        let size = match old.map(|old| old.size()).filter(is_kept) {
            Some(kept) => kept,
            None => self.size(binary, n, &origin)?,
        };
        match stakes.is_empty() {
            true if identity.is_by_stake => {
                Committee::equal(size).map_err(|error| usage(format!("{error}; give `--stakes`")))
            }
            true => Committee::equal(size).map_err(usage),
            false => Committee::by_stake(&stakes, size.t()).map_err(usage),
        }
    }

    fn given_stakes(&self) -> Result<Vec<u64>, CommandError> {
        let total: BigUint = self.stakes.iter().sum();
        if total > u64::MAX.into() {
            let zeros = (total / u64::MAX).to_string().len();
            return Err(usage(format!(
                "the stakes add up to more than {}; only their proportions matter, so divide each \
                 by 10^{zeros} or more, as from wei to gwei, and round it",
                u64::MAX
            )));
        }
        self.stakes.iter().map(|stake| u64::try_from(stake).map_err(usage)).collect()
    }

    /// `origin` says where `n` comes from, unless it is the binary's own.
    fn size(&self, binary: &Binary, n: usize, origin: &str) -> Result<Size, CommandError> {
        let size = match self.t {
            Some(t) => Some(Size::of_stake(n, t).map_err(usage)?),
            None => binary.property.default_size(n),
        };
        size.filter(|size| binary.property.serves(*size)).ok_or_else(|| {
            let asked = match self.t {
                Some(t) => format!("the cluster would have n = {n}, t = {t}"),
                None => origin.into(),
            };
            let identity = binary.identity();
            let help = match identity.is_by_stake && self.stakes.is_empty() {
                true => "; n is the total stake, which `--stakes` divides",
                false => "",
            };
            usage(format!(
                "{asked}, but this binary is built for {}{help}",
                sizes_text(&identity.sizes)
            ))
        })
    }
}

/// None if the predecessor's members weigh 1 each, as new ones do by default.
fn inherited_stakes(
    old: &Committee,
    count: Option<&(&str, usize)>,
) -> Result<Vec<u64>, CommandError> {
    match count {
        _ if old.members() == old.size().n() => Ok(Vec::new()),
        Some((source, count)) if *count != old.members() => Err(usage(format!(
            "the predecessor has stakes for {} nodes, but {source} {count}; give theirs with \
             `--stakes`",
            old.members()
        ))),
        _ => Ok(old.stakes().to_vec()),
    }
}
