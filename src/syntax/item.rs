//! Builds items and types.

use super::ast::{Condition, Definition, ItemKind, Name, Type, TypeBody, TypeKind};
use super::builder::{Builder, Built, Pair, Parts};
use super::expected::TYPES;
use super::grammar::Rule;
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::Network;
use crate::ir::Span;

impl Builder {
    pub fn item(&mut self, pair: Pair) -> Built<ItemKind> {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        if rule != Rule::alias {
            // The item's keyword. That of an alias is among the separators.
            parts.required();
        }
        match rule {
            Rule::input | Rule::output => {
                let side = if rule == Rule::input { ItemKind::Input } else { ItemKind::Output };
                let ty = self.ty(parts.required())?;
                return Ok(side(ty, parts.next().map(|it| self.condition(it)).transpose()?));
            }
            Rule::assume => return Ok(ItemKind::Assume(self.expression(parts.required())?)),
            Rule::decide => return Ok(ItemKind::Decide(self.expression(parts.required())?)),
            Rule::quorum => return Ok(ItemKind::Quorum(self.expression(parts.required())?)),
            Rule::faults => return Ok(ItemKind::FaultsByStake),
            Rule::model if parts.any(|it| it.as_rule() == Rule::kw_partial) => {
                return Ok(ItemKind::Model(Network::Partial));
            }
            Rule::model => return Ok(ItemKind::Model(Network::Synchronous)),
            Rule::keyed => return Ok(ItemKind::KeyedBy(self.ty(parts.required())?)),
            Rule::system => {
                let settings = parts.map(Parts::of).map(|mut setting| {
                    Ok((self.name(&setting.required())?, self.literal(&setting.required())?))
                });
                return Ok(ItemKind::System(settings.collect::<Built<_>>()?));
            }
            _ => {}
        }
        let name = self.name(&parts.required())?;
        let body = match rule {
            Rule::validity => return Ok(ItemKind::Validity(name)),
            Rule::named_rule => {
                return Ok(ItemKind::Rule { name, body: self.expression(parts.required())? });
            }
            Rule::constant | Rule::definition => {
                let parameters = parts.optional(Rule::parameters);
                return Ok(ItemKind::Definition(Definition {
                    constant: rule == Rule::constant,
                    head_end: parameters.as_ref().map_or(name.span, |all| self.span(all)).end,
                    name,
                    parameters: parameters.map(|all| self.typed(Parts::of(all))).transpose()?,
                    body: self.expression(parts.required())?,
                }));
            }
            Rule::alias => TypeBody::Alias(self.ty(parts.required())?),
            Rule::enumeration => {
                TypeBody::Enum(parts.map(|variant| self.name(&variant)).collect::<Built<_>>()?)
            }
            Rule::record => TypeBody::Record(self.typed(parts)?),
            _ => TypeBody::Extern,
        };
        Ok(ItemKind::Type { name, body })
    }

    fn condition(&mut self, pair: Pair) -> Built<Condition> {
        let mut parts = Parts::of(pair);
        let name = self.name(&parts.required())?;
        Ok(Condition { name, body: self.expression(parts.required())? })
    }

    /// Parameters or fields.
    fn typed(&mut self, entries: Parts) -> Built<Vec<(Name, Type)>> {
        entries
            .map(Parts::of)
            .map(|mut entry| Ok((self.name(&entry.required())?, self.ty(entry.required())?)))
            .collect()
    }

    /// A `ty`, or a `range` that is one.
    pub fn ty(&mut self, pair: Pair) -> Built<Type> {
        let mut parts = Parts::of(pair);
        let first = parts.required();
        if first.as_rule() == Rule::decimal {
            let (span, mut parts) = (self.span(&first), Parts::of(first));
            // The word `Decimal`.
            parts.required();
            let digits = self.expression(parts.required())?;
            let scaled =
                parts.next().map(|ty| self.nested(span, |this| this.ty(ty))).transpose()?;
            return Ok(Type { kind: Box::new(TypeKind::Decimal(digits, scaled)), span });
        }
        if first.as_rule() == Rule::applied {
            let span = self.span(&first);
            let mut parts = Parts::of(first);
            let name = self.name(&parts.required())?;
            let argument = self.nested(span, |this| this.ty(parts.required()))?;
            return Ok(Type { kind: Box::new(TypeKind::Applied(name, argument)), span });
        }
        let low = self.expression(first)?;
        if let Some(high) = parts.next() {
            let high = self.expression(high)?;
            let span = Span { start: low.span.start, end: high.span.end };
            return Ok(Type { kind: Box::new(TypeKind::Range(low, high)), span });
        }
        match low.as_name() {
            Some(name) => {
                Ok(Type { kind: Box::new(TypeKind::Named(name.clone())), span: low.span })
            }
            None => {
                let message = "expected a type, found an expression";
                Err(Diagnostic::new(&codes::SYNTAX, low.span, message, TYPES).into())
            }
        }
    }
}
