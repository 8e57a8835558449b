//! The elements of a bag between two ranks.

use super::Encoder;
use super::bag::{Bag, Origin, Portion};
use super::leaves::at_most;
use super::order::{Rank, tally};
use crate::analysis::logic::{GaveUp, Term};

fn copies_of(value: Vec<Term>, copies: Term) -> Portion {
    Portion { origin: Origin::Copies(copies), ..Portion::one(true.into(), value) }
}

impl Encoder<'_> {
    /// Those that lie strictly between the two ends, and so many copies of each end.
    pub(super) fn ranks(
        &mut self,
        bag: &Bag,
        [first, last]: [Term; 2],
        width: usize,
    ) -> Result<Bag, GaveUp> {
        let whole = self.size(bag)?;
        let (first, last) = (first.greatest(1), last.least(whole));
        let size = Some((last - first + 1).greatest(0));
        if let Some(rows) = tally(bag) {
            let mut seen = Term::from(0);
            let kept = rows.into_iter().map(|(value, copies)| {
                let skipped = seen.greatest(first - 1);
                seen = seen + copies;
                copies_of(value, (seen.least(last) - skipped).greatest(0))
            });
            return Ok(Bag { size, ..Bag::listing(kept.collect()) });
        }
        // The ends matter only where there are some, so an empty bag is not undefined here.
        let ((low, high), _) = self.apart(|it| {
            Ok((it.kth(bag, Rank::Kth(first), width)?, it.kth(bag, Rank::Kth(last), width)?))
        })?;
        let has_any = first.at_most(last);
        let up_to_low = self.count(bag, |_, element| Ok(at_most(element, &low)))?;
        let below_high = self.count(bag, |_, element| Ok(!at_most(&high, element)))?;
        let between = bag.portions.iter().map(|portion| {
            let is_between = !at_most(&portion.element, &low) & !at_most(&high, &portion.element);
            Portion { filter: portion.filter & has_any & is_between, ..portion.clone() }
        });
        let ends = [
            copies_of(low.clone(), has_any.ite(up_to_low.least(last) - first + 1, 0)),
            copies_of(high.clone(), (has_any & !at_most(&high, &low)).ite(last - below_high, 0)),
        ];
        let mut ranks = Bag { size, ..Bag::listing(between.chain(ends).collect()) };
        if let ([low], [high]) = (&low[..], &high[..]) {
            // This multiplies the ends by ranks, which are often known, and not by counts.
            let outside = (first - 1) * *low + (whole - last) * *high;
            ranks.total = Some(has_any.ite(self.clamped_sum(bag, *low, *high)? - outside, 0));
        }
        Ok(ranks)
    }

    fn clamped_sum(&mut self, bag: &Bag, low: Term, high: Term) -> Result<Term, GaveUp> {
        let clamped = bag.portions.iter().map(|portion| Portion {
            element: vec![portion.element[0].greatest(low).least(high)],
            ..portion.clone()
        });
        self.sum(&Bag::listing(clamped.collect()))
    }
}
