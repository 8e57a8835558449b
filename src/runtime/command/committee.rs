//! The size and the stakes of a new cluster, from the command line.

use super::{Binary, CommandError};
use crate::runtime::config::sizes_text;
use crate::value::{Committee, Size, Sizes};

#[derive(clap::Args)]
pub struct Arguments {
    /// Each node's stake, in order, for a spec with `faults by stake` [default: 1 each]
    #[arg(long, value_name = "W1,W2,...", value_delimiter = ',', value_parser = stake)]
    #[arg(allow_hyphen_values = true)]
    pub stakes: Vec<u64>,
    /// The most faulty nodes, or faulty stake [default: the most that this binary allows]
    #[arg(short)]
    t: Option<usize>,
}

fn stake(text: &str) -> Result<u64, String> {
    text.trim().parse().map_err(|_| format!("a stake is a whole number from 1 to {}", u64::MAX))
}

fn usage(reason: impl ToString) -> CommandError {
    CommandError::Usage(reason.to_string())
}

impl Arguments {
    /// Each of `counts` is what some other argument says about the number of nodes, after the
    /// words that lead up to it in a message, such as "`--hosts` lists".
    pub fn committee(
        &self,
        binary: &Binary,
        counts: &[(&str, Option<usize>)],
    ) -> Result<Committee, CommandError> {
        let identity = binary.identity();
        let stakes = ("`--stakes` lists", Some(self.stakes.len()).filter(|count| *count > 0));
        let given = [&stakes].into_iter().chain(counts);
        let given: Vec<_> =
            given.filter_map(|(source, count)| Some((*source, (*count)?))).collect();
        if !self.stakes.is_empty() && !identity.is_by_stake {
            return Err(usage(format!(
                "stakes are given, but `{}` counts each node once; add `faults by stake` to its spec",
                identity.name
            )));
        }
        let (n, origin) = match (given.first(), &identity.sizes) {
            _ if !self.stakes.is_empty() => {
                let total = Committee::total(&self.stakes).map_err(usage)?;
                (total, format!("the stakes add up to {total}"))
            }
            (Some((source, count)), _) => (*count, format!("{source} {count} nodes")),
            (None, Sizes::One(size)) => (size.n(), String::new()),
            (None, Sizes::Any(_)) => {
                return Err(usage("this binary serves many sizes, so give one with `--nodes N`"));
            }
        };
        if let Some(&[(one, count), (other, differing)]) =
            given.windows(2).find(|pair| pair[0].1 != pair[1].1)
        {
            return Err(usage(format!("{one} {count} nodes, but {other} {differing}")));
        }
        let size = self.size(binary, n, &origin)?;
        match self.stakes.is_empty() {
            true if identity.is_by_stake => {
                Committee::equal(size).map_err(|error| usage(format!("{error}; give `--stakes`")))
            }
            true => Committee::equal(size).map_err(usage),
            false => Committee::by_stake(&self.stakes, size.t()).map_err(usage),
        }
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
