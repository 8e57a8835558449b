//! The functions that a generated Λ may call. A file gets only those that it uses.

use super::types::Item;

const HELPERS: [(&str, &str); 9] = [
    (
        "sorted",
        "/// A bag: the items in ascending order.
fn sorted<V: Ord>(items: impl Iterator<Item = V>) -> Vec<V> {
    let mut bag: Vec<V> = items.collect();
    bag.sort_unstable();
    bag
}
",
    ),
    (
        "kth",
        "/// The `k`-th smallest of a bag, from 1, with `k` clamped to the bag's size.
fn kth<V>(bag: &[V], k: usize) -> Option<&V> {
    bag.get(k.min(bag.len()).saturating_sub(1))
}
",
    ),
    (
        "median",
        "/// The lower median of a bag.
fn median<V>(bag: &[V]) -> Option<&V> {
    bag.get(bag.len().saturating_sub(1) / 2)
}
",
    ),
    (
        "mode",
        "/// The most frequent element of a bag; the smallest of those on a tie.
fn mode<V: Eq>(bag: &[V]) -> Option<&V> {
    let runs = bag.chunk_by(|a, b| a == b);
    runs.min_by_key(|run| std::cmp::Reverse(run.len()))?.first()
}
",
    ),
    (
        "try_map",
        "/// `map`, for a function that may be undefined.
fn try_map<V, W>(
    items: impl Iterator<Item = V>,
    function: impl Fn(V) -> Option<W>,
) -> Option<std::vec::IntoIter<W>> {
    Some(items.map(function).collect::<Option<Vec<W>>>()?.into_iter())
}
",
    ),
    (
        "try_filter",
        "/// `filter`, for a test that may be undefined.
fn try_filter<V: Copy>(
    items: impl Iterator<Item = V>,
    test: impl Fn(V) -> Option<bool>,
) -> Option<std::vec::IntoIter<V>> {
    let mut kept = Vec::new();
    for item in items {
        if test(item)? {
            kept.push(item);
        }
    }
    Some(kept.into_iter())
}
",
    ),
    (
        "floor_div",
        "/// The quotient, rounded down. The divisor is at least 1.
fn floor_div(dividend: &BigInt, divisor: &BigInt) -> BigInt {
    (dividend - modulo(dividend, divisor)) / divisor
}
",
    ),
    (
        "modulo",
        "/// The remainder that is never negative. The divisor is at least 1.
fn modulo(dividend: &BigInt, divisor: &BigInt) -> BigInt {
    (dividend % divisor + divisor) % divisor
}
",
    ),
    (
        "big",
        "/// A literal too long for a native integer. valc wrote the digits, so they parse.
fn big(digits: &str) -> BigInt {
    digits.parse().unwrap_or_default()
}
",
    ),
];

pub fn items() -> impl Iterator<Item = Item> {
    let weighted = ("Bag", include_str!("weighted_bag.rs.in"));
    HELPERS
        .into_iter()
        .chain([weighted])
        .map(|(name, code)| Item { name: name.into(), code: code.into() })
}
