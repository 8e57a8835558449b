//! What every encoding of one spec shares.

use super::wide::settle_wide_quantifier;
use super::{Encoder, Survey, World};
use crate::analysis::logic::{Budget, GaveUp, Term};
use crate::analysis::setting::{Sizes, System};
use crate::eval::{self, Allowed, Interpreter};
use crate::ir::{Side, Spec, Type};
use crate::value::{Domain, Size};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub spec: &'a Spec,
    pub survey: &'a Survey,
    pub sizes: Sizes,
    pub budget: Budget,
}

/// An interpreter that can also settle quantifiers over large types.
pub fn interpreter(spec: &Spec, size: Size) -> Interpreter<'_> {
    Interpreter::new(spec, size).with_wide_solver(settle_wide_quantifier)
}

impl<'a> Context<'a> {
    pub fn at(self, size: Size) -> Self {
        Self { sizes: Sizes::just(size), ..self }
    }

    pub fn within(self, range: Term) -> Self {
        Self { sizes: self.sizes.within(range), ..self }
    }

    pub fn given(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// With one of `ways` shares of the work that is left.
    pub fn sharing(self, ways: u64) -> Self {
        self.given(self.budget.share(ways))
    }

    pub fn size(&self) -> Result<Size, GaveUp> {
        self.sizes.only.ok_or_else(|| GaveUp::because("this step needs one system size"))
    }

    pub fn can_agree(&self) -> Term {
        self.survey.setting.can_agree(self.sizes)
    }

    pub fn interpreter(&self) -> Result<Interpreter<'a>, GaveUp> {
        Ok(interpreter(self.spec, self.size()?).with_meter(self.budget.meter()))
    }

    pub fn domain(&self, ty: &Type) -> Result<Domain, GaveUp> {
        Ok(eval::domain(self.spec, ty, self.size()?)?)
    }

    pub fn allowed(&self, side: Side) -> Result<Allowed, GaveUp> {
        Ok(Allowed::new(self.spec, side, self.size()?)?)
    }

    pub fn system(&self) -> Result<System, GaveUp> {
        let (size, input) = (self.size()?, self.allowed(Side::Input)?);
        let (lengths, output) = (eval::lengths(self.spec, size)?, self.allowed(Side::Output)?);
        let key = self.spec.key.as_ref().map(|key| self.domain(key)).transpose()?;
        Ok(System { setting: self.survey.setting, size, lengths, input, output, key })
    }

    /// The fewest and the most entries of a vector. Of many sizes, it speaks only of those at
    /// which the processes can agree.
    pub fn lengths(&self) -> Result<[Term; 2], GaveUp> {
        if let Some(size) = self.sizes.only {
            let lengths = eval::lengths(self.spec, size)?;
            return Ok([lengths.least.into(), lengths.most.into()]);
        }
        let world = World::empty();
        let [least, most] = self
            .spec
            .vector_lengths()
            .map(|length| Encoder::new(*self, &world, &[]).integer(&length));
        Ok([least?, most?])
    }

    pub fn is_length(&self, entries: Term) -> Result<Term, GaveUp> {
        let [least, most] = self.lengths()?;
        Ok(if least == most { entries.equals(least) } else { entries.between(least, most) })
    }

    /// Every process, for an encoding that names them all.
    pub fn everyone(&self) -> Result<Vec<usize>, GaveUp> {
        let n = Some(self.size()?.n()).filter(|n| *n <= Size::MAX_PROCESSES);
        n.map(|n| (0..n).collect()).ok_or_else(|| GaveUp::because("the stake is too large to list"))
    }
}
