//! Lowers bags, and what is computed from them.

use super::branches::common_shape;
use super::planted::{Fault, is_planted};
use super::{
    Binary, Block, For, Interval, Lowerer, Op, Outcome, Result, Shape, Statement, Term, Test, Var,
    Which,
};
use crate::codegen::CodegenError;
use crate::ir::{self, Aggregate, Comparison, Expr, Kind, Quantifier, Type};

impl Lowerer<'_> {
    pub(super) fn bag(&mut self, expr: &Expr) -> Result<Var> {
        variable(&self.expression(expr)?)
    }

    pub(super) fn processes(&mut self) -> Term {
        Term::new(Op::Processes, Shape::bag(Shape::Process, self.n().values().clone()))
    }

    /// `op` is `Entries` or `Members`.
    pub(super) fn entries(&mut self, vector: &Expr, op: fn(Term) -> Op) -> Result<Term> {
        let vector = self.expression(vector)?;
        let vector = self.named("slots", vector);
        let (op, entries) = (op(vector.clone()), vector.values());
        let size = if let Op::Members(_) = op {
            entries.hull(&Interval::exactly(1))
        } else {
            entries.clone()
        };
        Ok(Term::new(op, Shape::bag(vector.shape.inner().clone(), size)))
    }

    pub(super) fn union(&mut self, first: &Expr, second: &Expr) -> Result<Term> {
        let (first, second) = (self.expression(first)?, self.expression(second)?);
        let size = first.values().combine(second.values(), |a, b| a + b);
        let shape = Shape::bag(first.shape.inner().join(second.shape.inner()), size);
        Ok(Term::new(Op::Union(self.convert(first, &shape)?, self.convert(second, &shape)?), shape))
    }

    pub(super) fn ranks(&mut self, bag: &Expr, first: &Expr, last: &Expr) -> Result<Term> {
        let (bag, size) = (self.expression(bag)?, self.size(bag)?);
        let weights = size.values().and_below();
        let clamped = |weight: Term, most: Term| {
            weight.binary(Binary::Max, Term::int(0)).binary(Binary::Min, most).narrowed(&weights)
        };
        let end = clamped(self.expression(last)?, size);
        let end = self.named("end", end);
        let skipped =
            clamped(self.expression(first)?.binary(Binary::Subtract, Term::int(1)), end.clone());
        let skipped = self.named("skipped", skipped);
        let kept = end.clone().less(skipped.clone(), 0).values().clone();
        let shape = Shape::bag(bag.shape.inner().clone(), kept);
        Ok(Term::new(Op::Ranks { bag, skipped, end }, shape))
    }

    /// A loop that has no result yet. `body` gets the element and, by stake, its weight.
    fn each(
        &mut self,
        (hint, bag): (&str, Var),
        body: impl FnOnce(&mut Self, Term, Option<Term>) -> Result<Outcome>,
    ) -> Result<For> {
        let item = self.variable(hint, bag.shape().inner().clone());
        // Whatever the total, so that a target stores it as it does the stakes that it is given.
        let stakes = Interval::new(1, u64::MAX);
        let weight = self.is_by_stake().then(|| self.variable("stake", Shape::int(stakes)));
        let body =
            self.loop_body(|this| body(this, Term::from(&item), weight.as_ref().map(Term::from)))?;
        Ok(For { result: None, item: Some(item), weight, bag, body })
    }

    fn gather(&mut self, hint: &str, each: For, shape: Shape) -> Term {
        let result = self.variable(hint, shape);
        self.emit(Statement::For(For { result: Some(result.clone()), ..each }));
        Term::from(&result)
    }

    /// The bag of the loop's outcomes.
    fn gather_bag(&mut self, hint: &str, mut each: For, is_filtered: bool) -> Result<Term> {
        let (element, size) =
            (common_shape(&each.body.outcome)?, each.bag.shape().values().clone());
        self.convert_leaves(&mut each.body, &element)?;
        Ok(self.gather(
            hint,
            each,
            Shape::bag(element, if is_filtered { size.and_below() } else { size }),
        ))
    }

    /// A new bag with the same elements, stored as `element`.
    pub(super) fn copy(&mut self, bag: &Term, element: &Shape) -> Result<Term> {
        let each = self.each(("item", variable(bag)?), |this, item, _| {
            this.convert(item, element).map(Outcome::Value)
        })?;
        Ok(self.gather("copy", each, Shape::bag(element.clone(), bag.values().clone())))
    }

    pub(super) fn contents(&mut self, options: &Expr) -> Result<Term> {
        let options = self.bag(options)?;
        let each = self.each(("option", options), |this, option, _| {
            this.unwrap(
                "held",
                option,
                |_, held| Ok(Outcome::Value(held)),
                |_| Ok(Outcome::Nothing),
            )
        })?;
        self.gather_bag("present", each, true)
    }

    pub(super) fn collect(
        &mut self,
        var: &ir::Var,
        bag: &Expr,
        filter: Option<&Expr>,
        element: &Expr,
    ) -> Result<Term> {
        let bag = self.bag(bag)?;
        let is_itself = matches!(&*element.kind, Kind::Var(it) if it.id == var.id);
        if is_itself && filter.is_none() {
            return Ok(Term::from(&bag));
        }
        let each = self.each((&var.name, bag), |this, item, _| {
            this.binding(var, (item, this.level()), |this| match filter {
                Some(filter) => this.only_if(filter, |this| this.outcome(element)),
                None => this.outcome(element),
            })
        })?;
        let hint = if is_itself { "kept".into() } else { plural(element) };
        self.gather_bag(&hint, each, filter.is_some())
    }

    /// A test that is never true stays, so that the loop still has a leaf to take its shape from.
    fn only_if(
        &mut self,
        test: &Expr,
        then: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let test = self.expression(test)?;
        if test.as_truth() == Some(true) {
            return then(self);
        }
        Ok(Outcome::choice(Test::Holds(test), self.block(then)?, Block::giving(Outcome::Nothing)))
    }

    pub(super) fn count(&mut self, var: &ir::Var, bag: &Expr, test: &Expr) -> Result<Term> {
        if let Some(count) = self.count_by_search(var, bag, test)? {
            return Ok(count);
        }
        let bag = self.bag(bag)?;
        let shape = Shape::int(bag.shape().values().and_below());
        let each = self.each((&var.name, bag), |this, item, weight| {
            let weight = weight.filter(|_| !is_planted(Fault::CountsHeads));
            let counted = Outcome::Value(weight.unwrap_or_else(|| Term::int(1)));
            this.binding(var, (item, this.level()), |this| this.only_if(test, |_| Ok(counted)))
        })?;
        Ok(self.gather("count", each, shape))
    }

    pub(super) fn quantify(
        &mut self,
        quantifier: Quantifier,
        var: &ir::Var,
        bag: &Expr,
        body: &Expr,
    ) -> Result<Term> {
        let (test, comparison) = match quantifier {
            Quantifier::Exists => (body.clone(), Comparison::Greater),
            Quantifier::Forall => (body.clone().negation(), Comparison::Equal),
        };
        Ok(self
            .expression(&bag.clone().count(var.clone(), test))?
            .compared(comparison, Term::int(0)))
    }

    pub(super) fn membership(&mut self, element: &Expr, bag: &Expr) -> Result<Term> {
        let (wanted, item) = (ir::Var::fresh("wanted"), ir::Var::fresh("item"));
        let link = (Comparison::Equal, wanted.of_type(&element.ty));
        let is_it =
            Expr::new(Kind::Compare(item.of_type(bag.inner_type()), vec![link]), Type::Bool);
        let value = self.shared(element)?;
        self.binding(&wanted, value, |this| this.quantify(Quantifier::Exists, &item, bag, &is_it))
    }

    pub(super) fn size(&mut self, bag: &Expr) -> Result<Term> {
        self.expression(&bag.clone().aggregate(Aggregate::Size))
    }

    pub(super) fn aggregate(&mut self, aggregate: Aggregate, bag: &Expr) -> Result<Term> {
        match aggregate {
            Aggregate::Size => self.measure(bag),
            Aggregate::Sum => self.sum(bag),
            Aggregate::Min => match self.quantile(bag)? {
                Some(ranked) => Ok(ranked),
                None => self.pick("least", bag, |_| Which::Least),
            },
            Aggregate::Max => self.pick("greatest", bag, |_| Which::Greatest),
            Aggregate::Mode => self.pick("mode", bag, |_| Which::Mode),
            Aggregate::Median => self.pick("median", bag, |size| {
                let step = Term::int(if is_planted(Fault::UpperMedian) { 2 } else { 1 });
                Which::Select(size.binary(Binary::Add, step).binary(Binary::Divide, Term::int(2)))
            }),
        }
    }

    fn measure(&mut self, bag: &Expr) -> Result<Term> {
        if let Kind::Collect { var, bag, filter: Some(filter), element } = &*bag.kind
            && self.innermost_loop().is_some()
            && !element.may_be_undefined()
        {
            return self.expression(&bag.clone().count(var.clone(), filter.clone()));
        }
        let bag = self.bag(bag)?;
        let size = Term::number(Op::Size(Term::from(&bag)), bag.shape().values().clone());
        Ok(self.named(&format!("{}_size", bag.hint()), size))
    }

    fn sum(&mut self, bag: &Expr) -> Result<Term> {
        let bag = self.bag(bag)?;
        let (addends, size) = (bag.shape().inner().values(), bag.shape().values());
        // The sum so far, and each addend, lie in it too.
        let sums = addends.combine(&size.and_below(), |a, b| a * b);
        let weights = size.hull(&Interval::exactly(1));
        let each = self.each(("item", bag), |_, item, weight| {
            Ok(Outcome::Value(match weight {
                Some(weight) => item.binary(Binary::Multiply, weight.narrowed(&weights)),
                None => item,
            }))
        })?;
        Ok(self.gather("sum", each, Shape::int(sums)))
    }

    pub(super) fn kth(&mut self, bag: &Expr, rank: &Expr) -> Result<Term> {
        let rank = self.expression(rank)?;
        self.clamped_rank(bag, rank)
    }

    pub(super) fn clamped_rank(&mut self, bag: &Expr, rank: Term) -> Result<Term> {
        let rank = rank.binary(Binary::Max, Term::int(1));
        self.pick("ranked", bag, |size| {
            let ranks = Interval::exactly(1).hull(size.values());
            Which::Select(rank.binary(Binary::Min, size).narrowed(&ranks))
        })
    }

    /// `which` gets the size of the bag, which is then at least 1.
    fn pick(&mut self, hint: &str, bag: &Expr, which: impl FnOnce(Term) -> Which) -> Result<Term> {
        let (bag, size) = (self.bag(bag)?, self.size(bag)?);
        let is_filled = size.is_positive();
        self.guarded(hint, is_filled, |this| {
            let positive = size.values().positive();
            let result = this.variable(hint, bag.shape().inner().clone());
            this.emit(Statement::Pick {
                result: result.clone(),
                bag,
                which: which(size.narrowed(&positive)),
            });
            Term::from(&result)
        })
    }
}

fn variable(bag: &Term) -> Result<Var> {
    bag.as_var().cloned().ok_or(CodegenError::NotALambda)
}

/// What to call a bag of these.
fn plural(element: &Expr) -> String {
    let Kind::Field(record, index) = &*element.kind else { return "values".into() };
    let field = record.ty.record().and_then(|record| record.fields.get(*index));
    field.map_or("values".into(), |(name, _)| format!("{}s", name.trim_end_matches('s')))
}
