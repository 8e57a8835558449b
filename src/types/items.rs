//! Checks a file's items and assembles the spec.

use super::checker::{Checker, Outcome, Place, Reported, Scope, all};
use super::declarations::duplicates;
use super::resolve::Usage;
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::{Assumption, BinaryOp, Condition, Expr, Network, Rule, Span, Spec, Type};
use crate::print;
use crate::syntax::ast::{self, Item, ItemKind, Literal, Name};
use crate::syntax::words;
use crate::value::{Size, SizeError, Value};

impl<'a> Checker<'a> {
    pub fn spec(&mut self, text: &str) -> Outcome<Spec> {
        let header = self.header();
        self.is_by_stake = self.single("faults by stake").is_some();
        let system = match self.single("system") {
            Some(Item { kind: ItemKind::System(settings), span, .. }) => {
                self.system(settings, *span).map(Some)
            }
            _ => Ok(None),
        };
        let sides = ["input", "output"].map(|keyword| match &self.single(keyword)?.kind {
            ItemKind::Input(ty, condition) | ItemKind::Output(ty, condition) => {
                Some((ty, condition.as_ref()))
            }
            _ => None,
        });
        let input = match sides[0] {
            Some((ty, _)) => self.ty(ty, Usage::Data),
            None => Err(self.missing("input", "add the type of the proposals, as in `input u64`")),
        };
        self.input = Some(input.clone());
        self.output = match sides[1] {
            Some((ty, _)) => self
                .ty(ty, Usage::Output)
                .and_then(|output| self.refuse_vector_output(output, ty.span)),
            None if self.may_be_unparsed("output") => Err(Reported),
            None => input.clone(),
        };
        let input_condition = self.condition(sides[0].and_then(|it| it.1), input.clone());
        let output_condition = match sides[1] {
            Some((_, condition)) => self.condition(condition, self.output.clone()),
            None => input_condition.clone(),
        };
        self.key = match self.single("keyed by") {
            Some(Item { kind: ItemKind::KeyedBy(ty), span, .. }) => Some(self.key(ty, *span)),
            _ => self.file.unparsed.iter().any(|word| word == "keyed").then_some(Err(Reported)),
        };
        let assumptions = all(self.file.items.iter().filter_map(|item| {
            let ItemKind::Assume(written) = &item.kind else { return None };
            let body = self.root(written, Place::Assumption, Ok(Type::Bool));
            Some(body.map(|body| Assumption { text: print::written(written, None), body }))
        }));
        let rules = all(self.file.items.iter().filter_map(|item| {
            let ItemKind::Rule { name, body } = &item.kind else { return None };
            let body = self.root(body, Place::Rule, Ok(Type::Bool));
            let body = body.and_then(|body| self.assuming(assumptions.as_ref().ok(), body));
            let (name, doc) = (name.text.clone(), item.doc.clone());
            Some(body.map(|body| Rule { name, doc, span: item.span, body }))
        }));
        let decide = match self.single("decide") {
            Some(Item { kind: ItemKind::Decide(body), .. }) => {
                self.root(body, Place::Decide, self.output.clone()).map(Some)
            }
            _ => Ok(None),
        };
        let quorum = match self.single("quorum") {
            Some(Item { kind: ItemKind::Quorum(least), .. }) => {
                self.root(least, Place::Quorum, Ok(Type::INT)).map(Some)
            }
            _ => Ok(None),
        };
        let network = self.network();
        let definitions = std::mem::take(&mut self.definitions).into();
        self.unused();
        let (name, doc) = header?;
        Ok(Spec {
            name: name.text.clone(),
            name_span: name.span,
            doc: doc.to_owned(),
            system: system?,
            network: network?,
            quorum: quorum?,
            is_by_stake: self.is_by_stake,
            key: self.key.clone().transpose()?,
            input: input?,
            output: self.output.clone()?,
            input_condition: input_condition?,
            output_condition: output_condition?,
            assumptions: assumptions?,
            rules: rules?,
            decide: decide?,
            declared: self.declarations.names().into(),
            definitions,
            text: text.into(),
        })
    }

    fn network(&mut self) -> Outcome<Network> {
        let Some(Item { kind: ItemKind::Model(network), .. }) = self.single("model") else {
            return Ok(Network::Partial);
        };
        match self.file.items.iter().find(|item| matches!(item.kind, ItemKind::Quorum(_))) {
            Some(quorum) if *network == Network::Synchronous => {
                let message = "a quorum does not go with the synchronous model";
                let help = "remove it: there a vector has the proposal of every correct process";
                Err(self.error(&codes::INVALID_QUORUM, quorum.span, message, help))
            }
            _ => Ok(*network),
        }
    }

    fn condition(
        &mut self,
        written: Option<&'a ast::Condition>,
        ty: Outcome<Type>,
    ) -> Outcome<Option<Condition>> {
        let Some(ast::Condition { name, body }) = written else { return Ok(None) };
        let (var, local) = self.declare(name, ty);
        let scope = Scope { locals: vec![(name, local)], ..Scope::new(Place::Condition) };
        Ok(Some(Condition { var, body: self.root_in(scope, body, Ok(Type::Bool))? }))
    }

    /// That the assumptions imply the rule. Each guards those after it.
    fn assuming(&mut self, assumptions: Option<&Vec<Assumption>>, mut rule: Expr) -> Outcome<Expr> {
        for Assumption { body, .. } in assumptions.into_iter().flatten().rev() {
            self.spend(body.descendants().count(), body.span)?;
            rule = Expr { span: rule.span, ..body.clone().binary(BinaryOp::Implies, rule) };
            self.measure(&rule)?;
        }
        Ok(rule)
    }

    fn root(&mut self, body: &'a ast::Expr, place: Place, ty: Outcome<Type>) -> Outcome<Expr> {
        self.root_in(Scope::new(place), body, ty)
    }

    fn root_in(
        &mut self,
        scope: Scope<'a>,
        body: &'a ast::Expr,
        ty: Outcome<Type>,
    ) -> Outcome<Expr> {
        let body = self.within(scope, |this| this.expect_if_known(body, &ty))?;
        self.measure(&body)?;
        self.refuse_identities(&body)?;
        Ok(body)
    }

    /// The first item with this keyword. Any other is an error.
    fn single(&mut self, keyword: &str) -> Option<&'a Item> {
        let mut items = self.file.items.iter().filter(|item| item.keyword() == keyword);
        let first = items.next()?;
        for again in items {
            let message = format!("a spec has only one `{keyword}`");
            let error = Diagnostic::new(&codes::DUPLICATE, again.span, message, "remove one");
            self.report(error.with_label(first.span, "the first"));
        }
        Some(first)
    }

    fn header(&mut self) -> Outcome<(&'a Name, &'a str)> {
        let Some(Item { kind: ItemKind::Validity(name), doc, span }) = self.single("validity")
        else {
            return Err(self.missing("validity", "start the file with `validity Name`"));
        };
        if self.file.items[0].span != *span {
            let help = "move this line to the top of the file";
            self.error(&codes::MISSING_ITEM, *span, "`validity` must come first", help);
        }
        Ok((name, doc))
    }

    fn may_be_unparsed(&self, keyword: &str) -> bool {
        let mut unparsed = self.file.unparsed.iter();
        unparsed.any(|word| word == keyword || words::nearest(word, [keyword]).is_some())
    }

    fn missing(&mut self, keyword: &str, help: &str) -> Reported {
        if !self.file.unparsed.is_empty() {
            return Reported;
        }
        // The two that can be missing are told apart by where they point.
        let first = self.file.items.first();
        let span = match first.and_then(Item::name) {
            Some(name) if keyword == "input" => name.span,
            _ => first.map_or(Span::default(), |item| item.span),
        };
        let message = format!("the spec has no `{keyword}`");
        self.diagnostics.push(Diagnostic::new(&codes::MISSING_ITEM, span, message, help));
        Reported
    }

    fn system(&mut self, settings: &[(Name, Literal)], span: Span) -> Outcome<Size> {
        const FORM: &str = "write `system n = 7, t = 2`";
        for error in duplicates("setting", settings.iter().map(|(name, _)| name)) {
            self.report(error);
        }
        let (mut n, mut t) = (None, None);
        for (name, literal) in settings {
            let number = match &literal.value {
                Value::Int(_) if literal.digits > 0 => {
                    let message = format!("`{}` is not a whole number", literal.spelling);
                    return Err(self.error(&codes::INVALID_SYSTEM, name.span, message, FORM));
                }
                Value::Int(number) => usize::try_from(number).ok(),
                _ => None,
            };
            let message = match (&*name.text, number) {
                ("n", Some(_)) => {
                    n = number;
                    continue;
                }
                ("t", Some(_)) => {
                    t = number;
                    continue;
                }
                ("n" | "t", None) => format!("`{}` is too large for a system", literal.spelling),
                (other, _) => format!("a system has `n` and `t`, but no `{other}`"),
            };
            return Err(self.error(&codes::INVALID_SYSTEM, name.span, message, FORM));
        }
        let Some(n) = n else {
            return Err(self.error(&codes::INVALID_SYSTEM, span, "the system has no `n`", FORM));
        };
        let size = if self.is_by_stake { Size::of_stake } else { Size::new };
        size(n, t.unwrap_or(Size::most_faults(n))).map_err(|error| {
            let help = match error {
                SizeError::TooLarge { .. } => "`valc check --all` covers every size at once",
                _ => "`n` counts all processes and `t` the faulty ones, as in `n = 4, t = 1`",
            };
            self.error(&codes::INVALID_SYSTEM, span, error.to_string(), help)
        })
    }

    /// Checks, and warns of, the declarations that the property does not depend on.
    fn unused(&mut self) {
        let is_unused = |item: &&Item| match &item.kind {
            ItemKind::Type { name, .. } => !self.types.contains_key(&*name.text),
            ItemKind::Definition(definition) => !self.expanded.contains(&*definition.name.text),
            _ => false,
        };
        let unused: Vec<&Item> = self.file.items.iter().filter(is_unused).collect();
        self.nodes = 0;
        // Later definitions tend to use earlier ones, which then need no check of their own.
        for item in unused.into_iter().rev() {
            let name = match &item.kind {
                ItemKind::Definition(definition) => {
                    self.unused_definition(definition);
                    &definition.name
                }
                ItemKind::Type { name, .. } => {
                    // Only its errors matter.
                    let _ = self.declared_type(name);
                    name
                }
                _ => continue,
            };
            if !name.text.starts_with('_') {
                let help = format!("remove it, or call it `_{}` to keep it", name.text);
                self.error(
                    &codes::UNUSED,
                    name.span,
                    format!("`{}` is never used", name.text),
                    help,
                );
            }
        }
    }
}
