//! Tests of the bounds that Rust types do not enforce.

use super::integer::IntType;
use super::lambda::{Typing, literal};
use super::shape::Shape;
use super::types::Types;
use crate::value::Domain;

/// A test that `place` lies in `domain`, unless its Rust type already ensures that.
pub fn bounds_test(domain: &Domain, place: &str, types: &Types) -> Option<String> {
    let (shape, receiver) = (Shape::declared(domain), place.trim_start_matches('*'));
    match (domain, &shape) {
        (Domain::Int(domain), Shape::Int(int)) if int.values != int.ty().values() => {
            let (low, high) = domain.bounds.as_ref()?;
            let [low, high] = [low, high].map(|end| literal(end, int.ty(), Typing::Known).text);
            let place = if int.wrapped > 0 { format!("{receiver}.0") } else { place.into() };
            let borrowed = place.strip_prefix('*').map_or(format!("&{place}"), str::to_owned);
            Some(match int.ty() {
                IntType::Big => format!("({low}..={high}).contains({borrowed})"),
                _ => format!("matches!({place}, {low}..={high})"),
            })
        }
        (Domain::Record(declared), Shape::Record(_, fields)) => {
            let named = types.record(declared, fields);
            let test = |((_, of), member): (&(String, Domain), &String)| {
                bounds_test(of, &format!("{receiver}.{member}"), types)
            };
            let tests = declared.fields.iter().zip(&named.members).filter_map(test);
            tests.reduce(|all, next| format!("{all} && {next}"))
        }
        (Domain::Option(inner), _) => bounds_test(inner, "*inner", types)
            .map(|test| format!("{receiver}.as_ref().is_none_or(|inner| {test})")),
        (Domain::Map(keys, of), _) => {
            let all = |part, of| {
                Some(format!(
                    "{receiver}.{part}().all(|inner| {})",
                    bounds_test(of, "*inner", types)?
                ))
            };
            all("keys", keys)
                .into_iter()
                .chain(all("values", of))
                .reduce(|keys, values| format!("{keys} && {values}"))
        }
        (Domain::Process(_), _) => Some(format!("{receiver}.0 < N")),
        _ => None,
    }
}
