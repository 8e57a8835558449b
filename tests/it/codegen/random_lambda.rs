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

/// Which part of the language a spec keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Everything,
    /// No text and no processes, and integers that mostly stay within 256 bits.
    Chain,
}

/// `setting` has the items that say which vectors there are. Half of the specs have decimals and
/// `previous`, and half of those have keys.
pub fn spec(rng: &mut ChaCha8Rng, setting: &str, reach: Reach) -> String {
    let is_feed = rng.random_bool(0.5);
    let is_keyed = is_feed && rng.random_bool(0.5);
    let suits = |ty: &&&str| match **ty {
        "0..=n" => setting.contains("system"),
        "i192" | "Int" => reach == Reach::Everything,
        _ => true,
    };
    let [a, b, x, maybe] =
        [(); 4].map(|()| *INTEGER_TYPES.iter().filter(suits).choose(rng).unwrap());
    let widest = if reach == Reach::Chain { "i256" } else { "Int" };
    let outputs = [
        (Ty::Int, widest),
        (Ty::Int, widest),
        (Ty::Int, "i64"),
        (Ty::Bool, "Bool"),
        (Ty::Point, "Point"),
        (Ty::Maybe, "Option<i128>"),
        (Ty::Row, "Row"),
        (Ty::Text, "Text"),
    ];
    let (ty, output) =
        *outputs[..outputs.len() - usize::from(reach == Reach::Chain)].choose(rng).unwrap();
    let keys = [
        ("u8", Some(Ty::Int)),
        ("i192", Some(Ty::Int)),
        ("Colour", Some(Ty::Colour)),
        ("Bytes", None),
        ("Text", None),
    ];
    let (key, key_type) = *keys.choose(rng).unwrap();
    let mut writer = Writer {
        key: key_type.filter(|_| is_keyed),
        has_processes: !setting.contains("stake") && reach == Reach::Everything,
        has_text: reach == Reach::Everything,
        is_keyed,
        previous: is_feed.then_some(ty),
        scope: Vec::new(),
        rng,
    };
    let mut decide = writer.expression(ty, 4);
    let [mut a, mut b, mut output] = [a, b, output].map(str::to_owned);
    if is_feed {
        (a, b) = (format!("Decimal<2, {a}>"), format!("Decimal<18, {b}>"));
    }
    if is_feed && ty == Ty::Int {
        (output, decide) = (format!("Decimal<3, {output}>"), format!("floor({decide}, 3)"));
    }
    let items = match is_keyed {
        true => format!(
            "keyed by {key} input Option<Row> output Option<{output}>
            decide let rows = [row for Some(row) in vector] in
              if size(rows) > 0 then Some({decide}) else previous ?? None"
        ),
        false => format!("input Row output {output} decide {decide}"),
    };
    format!(
        "validity Random {setting}
        enum Colour {{ Red, Green, Blue }}
        record Point {{ x: {x}, y: u8 }}
        record Row {{ a: {a}, b: {b}, colour: Colour, point: Point, maybe: Option<{maybe}> }}
        {items}"
    )
}

struct Writer<'a> {
    rng: &'a mut ChaCha8Rng,
    /// By stake, processes cannot be told apart.
    has_processes: bool,
    has_text: bool,
    is_keyed: bool,
    /// The type of `key`, if it is to be read.
    key: Option<Ty>,
    /// The output type, in a spec with decimals and `previous`.
    previous: Option<Ty>,
    /// The variables, with the innermost last.
    scope: Vec<(String, Ty)>,
}

impl Writer<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(self.rng).unwrap()
    }

    fn ty(&mut self, choices: &[Ty]) -> Ty {
        match self.pick(choices) {
            Ty::Process if !self.has_processes => Ty::Row,
            Ty::Text if !self.has_text => Ty::Int,
            ty => ty,
        }
    }

    /// The bag of the rows.
    fn rows(&self) -> &'static str {
        if self.is_keyed { "rows" } else { "vector" }
    }

    /// One name in five hides an outer variable.
    fn name(&mut self) -> String {
        let depth = self.scope.len();
        let hides = depth > 0 && self.rng.random_bool(0.2);
        format!("v{}", if hides { self.rng.random_range(0..depth) } else { depth })
    }

    fn with<T>(&mut self, name: &str, ty: Ty, write: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.push((name.into(), ty));
        let written = write(self);
        self.scope.pop();
        written
    }

    /// A new variable, and an expression in its scope.
    fn binding(&mut self, variable: Ty, ty: Ty, depth: u32) -> (String, String) {
        let name = self.name();
        let body = self.with(&name, variable, |this| this.expression(ty, depth));
        (name, body)
    }

    fn variable(&mut self, ty: Ty) -> Option<String> {
        let is_visible =
            |at: usize| self.scope[at + 1..].iter().all(|(name, _)| *name != self.scope[at].0);
        let same = (0..self.scope.len()).filter(|at| self.scope[*at].1 == ty && is_visible(*at));
        same.choose(self.rng).map(|at| self.scope[at].0.clone())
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
            let last = if self.is_keyed { "Some(Some(last))" } else { "Some(last)" };
            return format!("(match previous {{ {last} => last, _ => {} }})", self.leaf(ty));
        }
        if self.previous.is_some() && ty == Ty::Int && self.rng.random_bool(0.15) {
            return self.pick(&["0.5", "-0.001", "1_000.50", "0.000000000000000000001"]).into();
        }
        if self.previous.is_some() && ty == Ty::Int && self.rng.random_bool(0.05) {
            return "now".into();
        }
        if self.key == Some(ty) && self.rng.random_bool(0.1) {
            return "key".into();
        }
        if let Some(name) = self.variable(ty).filter(|_| self.rng.random_bool(0.7)) {
            return name;
        }
        let from_row = self.rng.random_bool(0.65);
        match ty {
            Ty::Row => format!("{}({})", self.pick(&["median", "mode", "max"]), self.rows()),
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
        match (ty, self.rng.random_range(0..9)) {
            (Ty::Row, 0) if !self.is_keyed => "unweighted(vector)".into(),
            (Ty::Row, 0..=4) => self.rows().into(),
            (_, 8) if depth > 0 => {
                let (first, last) = (self.pick(&["1", "2", "t", "-1"]), self.integer(depth / 2));
                let last = self.pick(&[&*last, "n", "n - t - 1"]);
                format!("ranks({}, {first}, {last})", self.bag(ty, depth - 1))
            }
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
        let bag = if depth > 0 { self.bag(from, depth) } else { self.rows().into() };
        let (name, element) = self.binding(from, ty, depth);
        match self.rng.random_bool(0.3) {
            true => format!(
                "[{element} for {name} in {bag} if {}]",
                self.with(&name, from, |this| this.expression(Ty::Bool, depth))
            ),
            false => format!("[{element} for {name} in {bag}]"),
        }
    }

    /// `v in bag: test`, often in the form that is compiled to a binary search.
    fn binder(&mut self, depth: u32) -> String {
        let of = self.ty(&TYPES);
        let bag = self.bag(of, depth);
        let (name, test) = self.binding(of, Ty::Bool, depth);
        let (low, high, number) = self.with(&name, of, |this| {
            (this.leaf(of), this.expression(of, depth / 2), this.leaf(Ty::Int))
        });
        let (op, factor) = (self.comparison(), self.pick(&["2", "1.05", "0.5"]));
        let test = match (self.rng.random_range(0..9), of) {
            (0, _) => format!("{name} {op} {high}"),
            (1, _) => format!("not ({low} {op} {name} {} {high})", self.comparison()),
            (2, Ty::Row) => format!("{name}.colour != Red and {low}.a {op} {name}.b"),
            (3, Ty::Row) => format!("{name}.a % 3 {op} {number}"),
            (2 | 3, Ty::Int) => format!("{low} {op} {name} and {name} <= {high} * {factor}"),
            (4, Ty::Row) => format!("{number} <= {name}.a and {name}.a {op} {low}.b * {factor}"),
            (5, _) => {
                format!("{name} < {low} {} {name} {op} {high}", self.pick(&["or", "implies"]))
            }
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
            0 if self.rng.random_bool(0.5) => return self.leaf(ty),
            0 => {
                let (bag, factor) = (self.bag(ty, depth.min(1)), self.pick(&["", "2 * ", "3 * "]));
                let (rank, op) = (self.integer(0), self.pick(&[">", ">=", ">=", "=="]));
                let rank = self.pick(&[&*rank, "t", "n - t"]);
                return format!(
                    "min([x for x in {bag} if {factor}count(y in {bag}: y <= x) {op} {rank}])"
                );
            }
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
        match self.rng.random_range(0..9) {
            // Where the bag is empty the pick is undefined, and is not reached.
            5 => {
                let (bag, pick) = (self.collection(ty, 1), self.pick(&["min", "median", "mode"]));
                format!("(if size({bag}) > 0 then {pick}({bag}) else {a})")
            }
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
            4 if self.has_processes && !self.is_keyed => {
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
                match self.rng.random_range(0..16) {
                    12 => format!("sqrt({}({a}))", self.pick(&["abs", "abs", ""])),
                    13 | 14 => {
                        format!("({a} {} {})", self.pick(&["*", "*", "/", "%"]), self.leaf(ty))
                    }
                    9 => format!("({} ?? {a})", self.expression(Ty::Maybe, depth)),
                    10 => format!("clamp({a}, {}, {})", self.leaf(ty), self.leaf(ty)),
                    11 => {
                        let name = self.name();
                        let inner = self.with(&name, Ty::Row, |this| this.binder(depth / 2));
                        format!("sum([count({inner}) for {name} in {}])", self.rows())
                    }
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
