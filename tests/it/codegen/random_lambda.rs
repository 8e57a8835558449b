//! Seeded random specs whose `decide` mixes every construct, as source text.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ty {
    Bool,
    Int,
    Colour,
    Text,
    Process,
    Point,
    Maybe,
    Row,
}

const TYPES: [Ty; 10] = {
    use Ty::*;
    [Bool, Int, Int, Int, Colour, Text, Process, Point, Maybe, Row]
};

const INTEGER_TYPES: [&str; 12] =
    ["u8", "i8", "u32", "i32", "u64", "i64", "u128", "i128", "-3..=40", "0..=n", "i192", "Int"];

const LITERALS: [&str; 12] = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "-128",
    "255",
    "256",
    "4294967296",
    "-9223372036854775808",
    "18446744073709551615",
    "340282366920938463463374607431768211456",
];

pub fn spec(rng: &mut ChaCha8Rng) -> String {
    let (n, t) = *[(4, 1), (5, 1), (7, 2), (3, 2)].choose(rng).unwrap();
    spec_with(rng, &format!("system n = {n}, t = {t}"))
}

/// `setting` has the items that say which vectors there are.
pub fn spec_with(rng: &mut ChaCha8Rng, setting: &str) -> String {
    any_spec(rng, setting, false)
}

/// With decimals and `previous`.
pub fn spec_of_a_feed(rng: &mut ChaCha8Rng, setting: &str) -> String {
    any_spec(rng, setting, true)
}

fn any_spec(rng: &mut ChaCha8Rng, setting: &str, is_feed: bool) -> String {
    let is_by_stake = setting.contains("stake");
    let integers =
        INTEGER_TYPES.iter().filter(|ty| setting.contains("system") || !ty.ends_with('n'));
    let [a, b, x, maybe] = [(); 4].map(|()| integers.clone().choose(rng).unwrap());
    let (ty, output) = *[
        (Ty::Int, "Int"),
        (Ty::Int, "Int"),
        (Ty::Int, "i64"),
        (Ty::Bool, "Bool"),
        (Ty::Point, "Point"),
        (Ty::Maybe, "Option<i128>"),
        (Ty::Row, "Row"),
        (Ty::Text, "Text"),
    ]
    .choose(rng)
    .unwrap();
    let previous = is_feed.then_some(ty);
    let mut decide = Writer { rng, is_by_stake, previous, scope: Vec::new() }.expression(ty, 4);
    let [mut a, mut b, mut output] = [a, b, &output].map(|ty| ty.to_string());
    if is_feed {
        (a, b) = (format!("Decimal<2, {a}>"), format!("Decimal<18, {b}>"));
    }
    if is_feed && ty == Ty::Int {
        (output, decide) = (format!("Decimal<3, {output}>"), format!("floor({decide}, 3)"));
    }
    format!(
        "validity Random {setting}
        enum Colour {{ Red, Green, Blue }}
        record Point {{ x: {x}, y: u8 }}
        record Row {{ a: {a}, b: {b}, colour: Colour, point: Point, maybe: Option<{maybe}> }}
        input Row output {output}
        decide {decide}"
    )
}

struct Writer<'a> {
    rng: &'a mut ChaCha8Rng,
    is_by_stake: bool,
    /// The output type, in a spec with decimals and `previous`.
    previous: Option<Ty>,
    /// The type of `v0`, `v1`, …
    scope: Vec<Ty>,
}

impl Writer<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(self.rng).unwrap()
    }

    /// By stake, processes cannot be told apart.
    fn ty(&mut self, choices: &[Ty]) -> Ty {
        match self.pick(choices) {
            Ty::Process if self.is_by_stake => Ty::Row,
            ty => ty,
        }
    }

    /// A new variable, and an expression in its scope.
    fn binding(&mut self, variable: Ty, ty: Ty, depth: u32) -> (String, String) {
        self.scope.push(variable);
        let body = self.expression(ty, depth);
        self.scope.pop();
        (format!("v{}", self.scope.len()), body)
    }

    /// A number with no digits after the point.
    fn whole(&self, number: String) -> String {
        if self.previous.is_some() { format!("floor({number}, 0)") } else { number }
    }

    fn integer(&mut self, depth: u32) -> String {
        let number = self.expression(Ty::Int, depth);
        self.whole(number)
    }

    fn leaf(&mut self, ty: Ty) -> String {
        if self.previous == Some(ty) && self.rng.random_bool(0.2) {
            return format!("(match previous {{ Some(last) => last, None => {} }})", self.leaf(ty));
        }
        if self.previous.is_some() && ty == Ty::Int && self.rng.random_bool(0.15) {
            return self.pick(&["0.5", "-0.001", "1_000.50", "0.000000000000000000001"]).into();
        }
        let same: Vec<_> = (0..self.scope.len()).filter(|&at| self.scope[at] == ty).collect();
        if !same.is_empty() && self.rng.random_bool(0.7) {
            return format!("v{}", self.pick(&same));
        }
        let from_row = self.rng.random_bool(0.65);
        match ty {
            Ty::Row => self.pick(&["median(vector)", "mode(vector)", "max(vector)"]).into(),
            Ty::Int if from_row => {
                format!("{}.{}", self.leaf(Ty::Row), self.pick(&["a", "b", "point.x", "point.y"]))
            }
            Ty::Int => if self.rng.random_bool(0.2) {
                self.pick(&["n", "t"])
            } else {
                self.pick(&LITERALS)
            }
            .into(),
            Ty::Colour if from_row => format!("{}.colour", self.leaf(Ty::Row)),
            Ty::Colour => self.pick(&["Red", "Green", "Colour::Blue"]).into(),
            Ty::Point if from_row => format!("{}.point", self.leaf(Ty::Row)),
            Ty::Point => format!("Point {{ x: {}, y: 7 }}", self.integer(0)),
            Ty::Maybe if from_row => format!("{}.maybe", self.leaf(Ty::Row)),
            Ty::Maybe => self.pick(&["(if n > 4 then None else Some(3))", "Some(-1)"]).into(),
            Ty::Bool => format!("({} < {})", self.leaf(Ty::Int), self.leaf(Ty::Int)),
            Ty::Text => self.pick(&["\"\"", "\"why?\"", "\"v0 \\\" {\""]).into(),
            Ty::Process => self.pick(&["P1", "P2", "P3"]).into(),
        }
    }

    fn bag(&mut self, ty: Ty, depth: u32) -> String {
        match (ty, self.rng.random_range(0..8)) {
            (Ty::Row, 0) => "unweighted(vector)".into(),
            (Ty::Row, 0..=4) => "vector".into(),
            (Ty::Int, 5) if depth > 0 => {
                format!("[held for Some(held) in {}]", self.collection(Ty::Maybe, depth))
            }
            (_, 6) if depth > 0 => {
                format!("union({}, {})", self.bag(ty, depth - 1), self.bag(ty, depth - 1))
            }
            (Ty::Process, 0..=4) => "processes".into(),
            (_, 7) if depth > 1 => {
                let condition = self.expression(Ty::Bool, 1);
                let [then, otherwise] = [(); 2].map(|()| self.collection(ty, depth - 1));
                format!("(if {condition} then {then} else {otherwise})")
            }
            _ => self.collection(ty, depth),
        }
    }

    fn collection(&mut self, ty: Ty, depth: u32) -> String {
        let depth = depth.saturating_sub(1);
        let from = if depth > 0 { self.ty(&[Ty::Row, Ty::Row, Ty::Process, ty]) } else { Ty::Row };
        let bag = if depth > 0 { self.bag(from, depth) } else { "vector".into() };
        let (name, element) = self.binding(from, ty, depth);
        match self.rng.random_bool(0.3) {
            true => format!(
                "[{element} for {name} in {bag} if {}]",
                self.binding(from, Ty::Bool, depth).1
            ),
            false => format!("[{element} for {name} in {bag}]"),
        }
    }

    /// `v in bag: test`, often in the form that is compiled to a binary search.
    fn binder(&mut self, depth: u32) -> String {
        let of = self.ty(&TYPES);
        let bag = self.bag(of, depth);
        let (name, test) = self.binding(of, Ty::Bool, depth);
        let (low, high, op) = (self.leaf(of), self.expression(of, depth / 2), self.comparison());
        let test = match (self.rng.random_range(0..7), of) {
            (0, _) => format!("{name} {op} {high}"),
            (1, _) => format!("not ({low} {op} {name} {} {high})", self.comparison()),
            (2, Ty::Row) => format!("{name}.colour != Red and {low}.a {op} {name}.b"),
            (3, Ty::Row) => format!("{name}.a % 3 {op} {}", self.leaf(Ty::Int)),
            _ => test,
        };
        format!("{name} in {bag}: {test}")
    }

    fn comparison(&mut self) -> &'static str {
        self.pick(&["==", "!=", "<", "<=", ">", ">="])
    }

    fn factor(&mut self, depth: u32) -> String {
        match self.rng.random_range(0..6) {
            0 => format!("count({})", self.binder(depth)),
            1 => format!("size({})", self.bag(Ty::Int, depth)),
            2 | 3 if self.previous.is_some() => self.pick(&["0.5", "1.005", "0.000000001"]).into(),
            _ => self
                .pick(&["1", "2", "7", "n", "(t - 1)", "(n - t)", "18446744073709551616"])
                .into(),
        }
    }

    fn expression(&mut self, ty: Ty, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        let [a, b, c] = match self.rng.random_range(0..20) {
            0 => return self.leaf(ty),
            1..=3 => {
                let aggregate = self.pick(&["min", "max", "median", "mode"]);
                return format!("{aggregate}({})", self.bag(ty, depth + 1));
            }
            4 => {
                return format!("kth({}, {})", self.bag(ty, depth), self.integer(depth));
            }
            5 => {
                let of = self.ty(&TYPES);
                let (value, (name, body)) =
                    (self.expression(of, depth), self.binding(of, ty, depth));
                return format!("(let {name} = {value} in {body})");
            }
            6..=10 => [(); 3].map(|()| self.expression(ty, depth)),
            _ => return self.particular(ty, depth),
        };
        match self.rng.random_range(0..8) {
            0 => format!("{}({a}, {b})", self.pick(&["min", "max"])),
            1 => {
                let colour = self.expression(Ty::Colour, depth);
                format!(
                    "(match ({colour}) {{ Blue => {a}, Red => {b}, {} => {c} }})",
                    self.pick(&["_", "Green"])
                )
            }
            2 => format!("(match ({}) {{ 0 => {a}, -1 => {b}, _ => {c} }})", self.integer(depth)),
            3 => {
                let (maybe, (name, some)) =
                    (self.expression(Ty::Maybe, depth), self.binding(Ty::Int, ty, depth));
                format!("(match ({maybe}) {{ Some({name}) => {some}, None => {a} }})")
            }
            4 if !self.is_by_stake => {
                let (process, (name, some)) =
                    (self.expression(Ty::Process, depth), self.binding(Ty::Row, ty, depth));
                format!("(match vector[{process}] {{ None => {a}, Some({name}) => {some} }})")
            }
            _ => format!("(if {} then {a} else {b})", self.expression(Ty::Bool, depth)),
        }
    }

    /// The constructs that only give this type.
    fn particular(&mut self, ty: Ty, depth: u32) -> String {
        let mut sub =
            |ty| if ty == Ty::Int { self.integer(depth) } else { self.expression(ty, depth) };
        match ty {
            Ty::Int => {
                let a = self.expression(ty, depth);
                match self.rng.random_range(0..10) {
                    0..=2 => {
                        format!("({a} {} {})", self.pick(&["+", "-"]), self.expression(ty, depth))
                    }
                    3..=5 => {
                        format!("({a} {} {})", self.pick(&["*", "/", "%"]), self.factor(depth))
                    }
                    6 => format!("{}({a})", self.pick(&["abs", "-"])),
                    7 => format!("sum({})", self.bag(ty, depth + 1)),
                    8 => format!("count({})", self.binder(depth)),
                    _ => format!("({}).x", self.expression(Ty::Point, depth)),
                }
            }
            Ty::Bool => {
                let of = self.ty(&TYPES);
                let [a, b] = [(); 2].map(|()| self.expression(of, depth));
                match (self.rng.random_range(0..8), of) {
                    (_, Ty::Bool) => {
                        format!("({a} {} {b})", self.pick(&["and", "or", "implies", "iff", "<"]))
                    }
                    (0..=1, _) => {
                        format!("({} {})", self.pick(&["forall", "exists"]), self.binder(depth))
                    }
                    (2, _) => format!("({a} in {})", self.bag(of, depth)),
                    (3, _) => format!("({a} {} {b} <= {})", self.comparison(), self.leaf(of)),
                    (4, _) => {
                        let (rest, op) =
                            (self.expression(ty, depth), self.pick(&["and", "or", "implies"]));
                        format!("(not {a} == {b} {op} {rest})")
                    }
                    _ => format!("({a} {} {b})", self.comparison()),
                }
            }
            Ty::Point => format!("Point {{ y: {}, x: {} }}", sub(Ty::Int), sub(Ty::Int)),
            Ty::Maybe => format!("(if {} then Some({}) else None)", sub(Ty::Bool), sub(Ty::Int)),
            Ty::Row => format!(
                "Row {{ a: {}, b: 1, colour: {}, point: {}, maybe: {} }}",
                sub(Ty::Int),
                sub(Ty::Colour),
                sub(Ty::Point),
                sub(Ty::Maybe)
            ),
            Ty::Colour | Ty::Text | Ty::Process => format!("mode({})", self.bag(ty, depth + 1)),
        }
    }
}
