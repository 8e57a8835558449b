//! Random specs that type-check, over every construct of the language.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

const DECLARATIONS: &str = "validity Random
enum Colour { Red, Green, Blue }
record Pair { flag: Bool, level: 0..=1 }
record Point { x: i8, y: u64 }
type Level = 0..=2
const MARGIN = t + 1
def twice(k: Int) = 2 * k
";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Bool,
    Int,
    Decimal,
    Colour,
    Pair,
    Point,
    Maybe,
    Text,
    Bytes,
    Process,
    Vector,
}

type Declared = (&'static str, Sort);

const SMALL: [Declared; 7] = [
    ("Bool", Sort::Bool),
    ("Level", Sort::Int),
    ("-1..=1", Sort::Int),
    ("0..=3", Sort::Int),
    ("Colour", Sort::Colour),
    ("Pair", Sort::Pair),
    ("Option<0..=1>", Sort::Maybe),
];
const LARGE: [Declared; 5] = [
    ("Int", Sort::Int),
    ("u8", Sort::Int),
    ("Text", Sort::Text),
    ("Point", Sort::Point),
    ("Option<u16>", Sort::Maybe),
];
const SMALL_DECIMALS: [Declared; 2] =
    [("Decimal<1, Level>", Sort::Decimal), ("Decimal<1, 9..=11>", Sort::Decimal)];
const LARGE_DECIMALS: [Declared; 2] =
    [("Decimal<1>", Sort::Decimal), ("Decimal<8, u64>", Sort::Decimal)];
const STRINGS: [Declared; 2] = [("Text", Sort::Text), ("Bytes", Sort::Bytes)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Types {
    /// Few enough values to enumerate.
    Small,
    Large,
    /// `Text` and `Bytes`, with many literals.
    Strings,
}

struct Generator<'a> {
    rng: &'a mut ChaCha8Rng,
    input: Sort,
    output: Sort,
    in_rule: bool,
    names_processes: bool,
    setting: Setting,
    variables: Vec<(String, Sort)>,
}

#[derive(Clone, Copy, Default)]
struct Setting {
    quorum: Option<&'static str>,
    is_by_stake: bool,
    /// Whether to use `union` and the pattern `Some(x)`.
    has_more_bags: bool,
    has_decimals: bool,
    reads_previous: bool,
    /// Whether to use `??`, `clamp`, `ranks` and nested patterns.
    has_short_forms: bool,
    has_products: bool,
    has_conditions: bool,
    has_assumptions: bool,
    is_keyed: bool,
    reads_now: bool,
}

pub const KINDS: [fn(&mut ChaCha8Rng, Types) -> String; 4] =
    [spec, spec_with_setting, spec_of_a_feed, synchronous_spec];

pub fn spec(rng: &mut ChaCha8Rng, types: Types) -> String {
    spec_in(rng, types, Setting::default())
}

/// With a quorum, stakes or both.
pub fn spec_with_setting(rng: &mut ChaCha8Rng, types: Types) -> String {
    let quorums = ["1", "t + 1", "2 * t + 1", "2 * t + 1", "n - t", "n - t", "n / 2 + 1", "n"];
    let is_by_stake = rng.random_bool(0.6);
    let quorum = quorums.choose(rng).copied().filter(|_| !is_by_stake || rng.random());
    spec_in(rng, types, Setting { quorum, is_by_stake, has_more_bags: true, ..Setting::default() })
}

/// With decimals, `previous` or both.
pub fn spec_of_a_feed(rng: &mut ChaCha8Rng, types: Types) -> String {
    let has_decimals = rng.random();
    let setting = Setting {
        quorum: rng.random_bool(0.15).then_some("2 * t + 1"),
        is_by_stake: rng.random_bool(0.15),
        has_more_bags: true,
        has_decimals,
        reads_previous: !has_decimals || rng.random(),
        ..Setting::default()
    };
    spec_in(rng, types, setting)
}

/// With `where`, `assume`, `key` or `now`.
pub fn spec_with_premises(rng: &mut ChaCha8Rng, types: Types) -> String {
    let setting = Setting {
        is_by_stake: rng.random_bool(0.1),
        reads_previous: rng.random_bool(0.2),
        has_more_bags: true,
        has_short_forms: true,
        has_conditions: rng.random(),
        has_assumptions: rng.random_bool(0.4),
        is_keyed: rng.random_bool(0.2),
        reads_now: rng.random_bool(0.25),
        ..Setting::default()
    };
    spec_in(rng, types, setting)
}

/// With products, quotients and roots of proposals.
pub fn spec_with_products(rng: &mut ChaCha8Rng, types: Types) -> String {
    let setting = Setting {
        quorum: rng.random_bool(0.1).then_some("2 * t + 1"),
        has_decimals: rng.random_bool(0.2),
        has_more_bags: true,
        has_short_forms: true,
        has_products: true,
        ..Setting::default()
    };
    spec_in(rng, types, setting)
}

pub fn synchronous_spec(rng: &mut ChaCha8Rng, types: Types) -> String {
    let [is_by_stake, reads_previous] = [0.2, 0.1].map(|chance| rng.random_bool(chance));
    let setting =
        Setting { is_by_stake, reads_previous, has_more_bags: true, ..Setting::default() };
    spec_in(rng, types, setting).replacen("\ninput ", "\nmodel synchronous\ninput ", 1)
}

fn spec_in(rng: &mut ChaCha8Rng, types: Types, setting: Setting) -> String {
    let choices: &[Declared] = match types {
        Types::Small if setting.is_keyed => &SMALL[6..],
        Types::Large if setting.is_keyed => &LARGE[4..],
        Types::Small if setting.has_products && !setting.has_decimals => &SMALL[1..4],
        Types::Small if setting.has_decimals => &SMALL_DECIMALS,
        Types::Large if setting.has_decimals => &LARGE_DECIMALS,
        Types::Small => &SMALL,
        Types::Large => &LARGE,
        Types::Strings => &STRINGS,
    };
    let input = *choices.choose(rng).unwrap();
    let output = match rng.random_range(0..20) {
        0..=12 => input,
        _ if setting.is_keyed => input,
        13 | 14 if setting.is_by_stake || setting.reads_previous => input,
        13 if input.1 == Sort::Bool => ("Vector", Sort::Vector),
        14 if types == Types::Small => ("Process", Sort::Process),
        15..=17 => *SMALL.choose(rng).unwrap(),
        _ => *choices.choose(rng).unwrap(),
    };
    let names_processes = rng.random_bool(0.2) && !setting.is_by_stake;
    let mut generator = Generator {
        rng,
        input: input.1,
        output: output.1,
        in_rule: true,
        names_processes,
        setting,
        variables: Vec::new(),
    };
    let mut text = DECLARATIONS.to_owned();
    for (side, (ty, sort)) in [("input", input), ("output", output)] {
        text += &format!("{side} {ty}{}\n", generator.condition(sort));
    }
    text.extend(setting.is_keyed.then_some("keyed by Bit\nenum Bit { Off, On }\n"));
    while setting.has_assumptions
        && text.matches("assume").count() < generator.rng.random_range(1..=2)
    {
        text += &format!("assume {}\n", generator.assumption());
    }
    text.extend(setting.quorum.map(|quorum| format!("quorum {quorum}\n")));
    text.extend(setting.is_by_stake.then_some("faults by stake\n"));
    for index in 0..generator.rng.random_range(2..=4) / 2 {
        let rule = if setting.reads_previous { Generator::rule_after } else { Generator::rule };
        text += &format!("rule r{index}: {}\n", rule(&mut generator));
    }
    if generator.rng.random_bool(if setting.is_by_stake { 0.5 } else { 0.25 }) {
        generator.in_rule = false;
        text += &match (generator.value(output.1, 2), output.1) {
            (decide, Sort::Decimal) => format!("decide floor({decide}, 1)\n"),
            (decide, _) => format!("decide {decide}\n"),
        };
    }
    text
}

impl Generator<'_> {
    fn one_of(&mut self, choices: &[&str]) -> String {
        choices.choose(self.rng).unwrap().to_string()
    }

    fn binding(&mut self, sort: Sort, body: impl FnOnce(&mut Self, &str) -> String) -> String {
        let name = format!("v{}", self.variables.len());
        self.variables.push((name.clone(), sort));
        let text = body(self, &name);
        self.variables.pop();
        text
    }

    fn is_ordered(&self, sort: Sort) -> bool {
        !matches!(sort, Sort::Text | Sort::Bytes) || !self.in_rule
    }

    fn condition(&mut self, sort: Sort) -> String {
        if !self.setting.has_conditions || self.rng.random_bool(0.35) {
            return String::new();
        }
        let choices: &[_] = match sort {
            Sort::Int => {
                &["x != 1", "x % 2 == 0", "x >= t", "x < n - 2", "x * x != 1", "2 / x > 0"]
            }
            Sort::Bool => &["x or t > 1", "x or n > 3", "x and not x"],
            Sort::Colour => &["x != Green", "x > Red"],
            Sort::Pair => &["x.flag implies x.level == 1", "x.flag iff x.level == 0"],
            Sort::Point => &["x.x <= x.y", "x.x + x.y == 7"],
            Sort::Maybe => &["(x ?? 1) > 0", "x != Some(1)", "x != None"],
            Sort::Text => &["x != \"\"", "x == \"b\" or x == \"mixed\""],
            Sort::Process => &["x != P2"],
            Sort::Vector => &["true in x"],
            Sort::Decimal | Sort::Bytes => &["true"],
        };
        format!(" where x: {}", self.one_of(choices))
    }

    fn assumption(&mut self) -> String {
        let bag = self.bag(Sort::Int, 1);
        match self.rng.random_range(0..4) {
            0 => format!("size({bag}) > 0 and max({bag}) - min({bag}) <= 1"),
            1 => "exists a in proposals: count(b in proposals: a == b) > t".into(),
            _ => self.value(Sort::Bool, 2),
        }
    }

    /// Reads only whether `now` is 0, 1 or more, so that those three stand for every time.
    fn given(&mut self, sort: Sort) -> Option<String> {
        let number = if self.setting.is_keyed && self.rng.random_bool(0.3) {
            "match key { Off => 0, On => 1 }"
        } else if self.setting.reads_now && self.rng.random_bool(0.3) {
            "min(now, 2)"
        } else {
            return None;
        };
        match sort {
            Sort::Int => Some(number.into()),
            Sort::Bool => Some(format!("({number} == 1)")),
            Sort::Maybe => Some(format!("Some({number})")),
            Sort::Colour => Some(format!("(if {number} > 0 then Red else Blue)")),
            _ => None,
        }
    }

    fn short_form(&mut self, sort: Sort, depth: u32) -> String {
        let [a, b, c] = [(); 3].map(|()| self.value(sort, depth));
        match self.rng.random_range(0..3) {
            0 if self.is_ordered(sort) => format!("clamp({a}, {b}, {c})"),
            1 if sort == Sort::Int => format!("{} ?? {a}", self.value(Sort::Maybe, depth)),
            _ => format!(
                "match Some({}) {{ Some(Some(1)) => {a}, Some(None) => {b}, _ => {c} }}",
                self.value(Sort::Maybe, depth)
            ),
        }
    }

    fn product(&mut self, sort: Sort, depth: u32) -> String {
        let [a, b] = [(); 2].map(|()| self.value(sort, depth));
        let bag = self.bag(sort, 0);
        match self.rng.random_range(0..8) {
            0 | 1 => format!("{a} * {b}"),
            2 => format!("{a} {} {b}", self.one_of(&["/", "%"])),
            3 => format!("{a} {} (abs({b}) + 1)", self.one_of(&["/", "%"])),
            4 => format!("sqrt({}({a}))", self.one_of(&["abs", "abs", ""])),
            5 => format!(
                "{}([z * z / (abs(z - {a}) + 1) for z in {bag}])",
                self.one_of(&["min", "median", "sum"])
            ),
            _ => {
                let weight = self.one_of(&["(abs(z) + 1)", "z", "(z * z + 1)"]);
                format!("sum([z * {weight} for z in {bag}]) / sum([{weight} for z in {bag}])")
            }
        }
    }

    /// Shaped like a real rule, or most specs would be trivial or ill-formed.
    fn rule(&mut self) -> String {
        let (subject, sort) = match self.output {
            Sort::Vector => {
                let entry = self.one_of(&["Some(proposal(p))", "Some(true)", "decision[P1]"]);
                let escape =
                    self.one_of(&["decision[p] == None", "true in decision", "size(correct) < n"]);
                return format!("forall p in correct: {escape} or decision[p] == {entry}");
            }
            Sort::Pair if self.rng.random_bool(0.35) => ("decision.flag", Sort::Bool),
            Sort::Pair if self.rng.random() => ("decision.level", Sort::Int),
            Sort::Point if self.rng.random_bool(0.45) => ("decision.x", Sort::Int),
            Sort::Point if self.rng.random() => ("decision.y", Sort::Int),
            sort @ (Sort::Text | Sort::Bytes) if sort == self.input && self.rng.random() => {
                return self.rule_with_literals(sort);
            }
            sort => ("decision", sort),
        };
        let (bag, depth) = (self.bag(sort, 1), self.rng.random_range(1..=2));
        match self.rng.random_range(0..10) {
            0 | 1 if self.is_ordered(sort) => {
                let [low, high] =
                    [["1", "2", "t", "size(b) / 2 - t"], ["n", "size(b) - 1", "size(b)", "n - t"]]
                        .map(|ranks| self.one_of(&ranks));
                format!("let b = {bag} in kth(b, {low}) <= {subject} <= kth(b, {high})")
            }
            2 => format!("{subject} in {bag} or {}", self.value(Sort::Bool, depth)),
            3 => format!(
                "forall u in {bag}: count(w in {bag}: w == u) >= {} implies {subject} == u",
                self.one_of(&["n", "n - t", "size(correct)", "MARGIN"])
            ),
            4 => format!(
                "{} implies {}",
                self.value(Sort::Bool, depth),
                self.comparison(subject, sort, 1)
            ),
            5 => format!(
                "if {} then {} else {}",
                self.value(Sort::Bool, 1),
                self.comparison(subject, sort, 1),
                self.comparison(subject, sort, 1)
            ),
            6 => self.binding(self.input, |this, x| {
                format!("exists {x} in proposals: {}", this.comparison(subject, sort, 1))
            }),
            7 => self.comparison(subject, sort, depth),
            _ => {
                self.variables.push((subject.into(), sort));
                let text = format!(
                    "{} or {}",
                    self.value(Sort::Bool, depth + 1),
                    self.comparison(subject, sort, 1)
                );
                self.variables.pop();
                text
            }
        }
    }

    fn rule_after(&mut self) -> String {
        let (first, sort) = (self.rule(), self.output);
        let later = self.binding(sort, |this, last| {
            let (rule, step) = (this.rule(), this.comparison("decision", sort, 1));
            let then = match this.rng.random_range(0..4) {
                0 => rule,
                1 => step,
                2 => format!("decision == {last} or ({rule})"),
                _ => format!("({rule}) {} {step}", this.one_of(&["and", "or"])),
            };
            format!("Some({last}) => {then}")
        });
        format!("match previous {{ None => {}, {later} }}", self.one_of(&[&first, &first, "true"]))
    }

    /// Such rules make Λ tell the literals from the strings between them.
    fn rule_with_literals(&mut self, sort: Sort) -> String {
        let [a, b, c] = [(); 3].map(|()| self.leaf(sort));
        let unanimous = "(forall x in proposals: x == v)";
        match self.rng.random_range(0..5) {
            0 => format!("decision in proposals or {a} in proposals or decision == {b}"),
            1 => format!("forall v in proposals: v != {a} and {unanimous} implies decision == v"),
            2 => format!(
                "(decision in proposals or {a} in proposals or decision == {b}) and \
                 (forall v in proposals: v != {c} and {unanimous} implies decision == v)"
            ),
            3 => format!("decision != {a} and count(x in proposals: x == decision) <= t"),
            _ => format!(
                "forall v in proposals: {unanimous} implies decision == (if v == {a} then {b} else v)"
            ),
        }
    }

    fn comparison(&mut self, left: &str, sort: Sort, depth: u32) -> String {
        let operators: &[_] = if self.is_ordered(sort) {
            &["==", "!=", "<", "<=", "<=", ">", ">=", ">="]
        } else {
            &["==", "!="]
        };
        format!("({left} {} {})", self.one_of(operators), self.value(sort, depth))
    }

    fn bag(&mut self, sort: Sort, depth: u32) -> String {
        let entries = match self.in_rule {
            true => "proposals",
            false if self.setting.is_by_stake && self.rng.random() => "unweighted(vector)",
            false => "vector",
        };
        if self.setting.has_short_forms
            && sort != Sort::Process
            && self.is_ordered(sort)
            && depth > 0
            && self.rng.random_bool(0.2)
        {
            let [first, last] = [["0", "1", "2", "MARGIN"], ["2", "n - t", "n - 2 * t", "n"]]
                .map(|ranks| self.one_of(&ranks));
            return format!("ranks({}, {first}, {last})", self.bag(sort, depth - 1));
        }
        if self.setting.has_more_bags && sort != Sort::Process {
            if depth > 0 && self.rng.random_bool(0.15) {
                return format!("union({}, {})", self.bag(sort, 0), self.bag(sort, depth - 1));
            }
            if self.input == Sort::Maybe && sort == Sort::Int && self.rng.random() {
                return format!("[held for Some(held) in {entries}]");
            }
        }
        let plain = depth == 0 || self.rng.random_bool(0.75);
        if sort == Sort::Process {
            return if self.in_rule {
                self.one_of(&["correct", "correct", "processes"])
            } else {
                "processes".into()
            };
        }
        if plain && sort == self.input {
            return entries.into();
        }
        if self.in_rule && sort == self.input && self.rng.random() {
            return self.binding(Sort::Process, |this, p| {
                format!("[proposal({p}) for {p} in correct{}]", this.filter(depth))
            });
        }
        self.binding(self.input, |this, x| {
            let element = match (this.input, sort) {
                (Sort::Pair, Sort::Bool) => format!("{x}.flag"),
                (Sort::Point, Sort::Int) => format!("{x}.{}", this.one_of(&["x", "x", "y"])),
                (Sort::Maybe, Sort::Maybe) => x.into(),
                (_, Sort::Maybe) => format!("Some({})", this.value(Sort::Int, 1)),
                _ => this.value(sort, depth),
            };
            format!("[{element} for {x} in {entries}{}]", this.filter(depth))
        })
    }

    fn filter(&mut self, depth: u32) -> String {
        if self.rng.random_bool(0.2) {
            format!(" if {}", self.value(Sort::Bool, depth))
        } else {
            String::new()
        }
    }

    fn leaf(&mut self, sort: Sort) -> String {
        if let Some(given) = self.given(sort) {
            return given;
        }
        let mut options: Vec<_> = (self.variables.iter())
            .filter_map(|(name, held)| match (*held, sort) {
                _ if *held == sort => Some(name.clone()),
                (Sort::Decimal, Sort::Int) => Some(format!("floor({name} * 10, 0)")),
                (Sort::Pair, Sort::Int) => Some(format!("{name}.level")),
                (Sort::Point, Sort::Int) => Some(format!("{name}.y")),
                (Sort::Colour, Sort::Int) => {
                    Some(format!("match {name} {{ Red => 1, Colour::Green => 0, _ => 2 }}"))
                }
                (Sort::Maybe, Sort::Int) => {
                    Some(format!("match {name} {{ Some(held) => held, None => 2 }}"))
                }
                (Sort::Text, Sort::Bool) => {
                    Some(format!("match {name} {{ \"b\" => true, _ => false }}"))
                }
                (Sort::Bytes, Sort::Bool) => Some(format!("({name} == hex\"\")")),
                _ => None,
            })
            .collect();
        if options.is_empty() || self.rng.random_bool(0.2) {
            options = vec![self.one_of(match sort {
                Sort::Bool => &["true", "false"],
                Sort::Int => &["0", "1", "2", "t", "MARGIN", "-1"],
                Sort::Decimal => &["0.1", "0.20", "0.15", "1", "1.05", "-0.1"],
                Sort::Colour => &["Red", "Green", "Blue"],
                Sort::Pair => &["Pair { flag: true, level: 0 }", "Pair { level: 1, flag: false }"],
                Sort::Point => &["Point { x: 0, y: 1 }"],
                Sort::Maybe => &["(if n > 0 then None else Some(0))", "Some(0)", "Some(1)"],
                Sort::Text => &["\"\"", "\"\"", "\"b\"", "\"ba\"", "\"mixed\""],
                Sort::Bytes => &["hex\"\"", "hex\"\"", "hex\"00\"", "hex\"62\"", "hex\"ff\""],
                Sort::Process => &["P1", "P2"],
                Sort::Vector => &["vector"],
            })];
        }
        let leaf = options.choose(self.rng).unwrap().clone();
        match self.setting.reads_previous && sort == self.output && self.rng.random_bool(0.3) {
            true => format!("(match previous {{ Some(last) => last, None => {leaf} }})"),
            false => leaf,
        }
    }

    fn value(&mut self, sort: Sort, depth: u32) -> String {
        if depth == 0 || sort == Sort::Vector || self.rng.random_bool(0.12) {
            return self.leaf(sort);
        }
        let below = depth - 1;
        let is_number = matches!(sort, Sort::Int | Sort::Decimal);
        if self.setting.has_products && is_number && self.rng.random_bool(0.4) {
            return format!("({})", self.product(sort, below));
        }
        if self.setting.has_short_forms && self.rng.random_bool(0.1) {
            return format!("({})", self.short_form(sort, below));
        }
        let text = match (self.rng.random_range(0..12), sort) {
            (0, _) => format!(
                "if {} then {} else {}",
                self.value(Sort::Bool, below),
                self.value(sort, below),
                self.value(sort, below)
            ),
            (1, _) => {
                let bound = self.value(Sort::Int, below);
                self.binding(Sort::Int, |this, x| {
                    format!("let {x} = {bound} in {}", this.value(sort, below))
                })
            }
            (2, _) if self.names_processes && sort == self.input => {
                match (self.in_rule, self.leaf(Sort::Process), self.leaf(sort)) {
                    (true, p, other) => {
                        format!("if {p} in correct then proposal({p}) else {other}")
                    }
                    (false, p, other) => {
                        format!("match vector[{p}] {{ Some(held) => held, None => {other} }}")
                    }
                }
            }
            (3 | 4, _) if self.is_ordered(sort) => format!(
                "{}({})",
                self.one_of(&["min", "max", "median", "mode"]),
                self.bag(sort, below)
            ),
            (5, _) if self.is_ordered(sort) => format!(
                "kth({}, {})",
                self.bag(sort, below),
                self.one_of(&["0", "2", "MARGIN", "n - 2 * t", "n"])
            ),
            (_, Sort::Bool) => self.truth(below),
            (_, Sort::Int) => self.integer(below),
            (6..=9, Sort::Decimal) => self.decimal(below),
            (6 | 7, Sort::Pair) => format!(
                "Pair {{ flag: {}, level: {} }}",
                self.value(Sort::Bool, below),
                self.value(Sort::Int, below)
            ),
            (6 | 7, Sort::Maybe) => format!("Some({})", self.value(Sort::Int, below)),
            _ if self.is_ordered(sort) && sort == self.input => {
                format!("{}({})", self.one_of(&["min", "max", "median", "mode"]), self.bag(sort, 0))
            }
            _ => self.leaf(sort),
        };
        format!("({text})")
    }

    fn truth(&mut self, depth: u32) -> String {
        let (quantifier, input) = (self.one_of(&["forall", "exists"]), self.input);
        match self.rng.random_range(0..13) {
            0 => format!("not {}", self.value(Sort::Bool, depth + 1)),
            1 | 2 => format!(
                "{} {} {}",
                self.value(Sort::Bool, depth),
                self.one_of(&["and", "or", "implies", "iff"]),
                self.value(Sort::Bool, depth)
            ),
            3 | 4 => {
                let bag = self.bag(input, depth);
                self.binding(input, |this, x| {
                    format!("{quantifier} {x} in {bag}: {}", this.comparison(x, input, depth))
                })
            }
            5 if self.in_rule => {
                let (range, sort) = *[
                    ("Colour", Sort::Colour),
                    ("Level", Sort::Int),
                    ("Bool", Sort::Bool),
                    ("u8", Sort::Int),
                ]
                .choose(self.rng)
                .unwrap();
                self.binding(sort, |this, x| {
                    format!("{quantifier} {x} in {range}: {}", this.value(Sort::Bool, depth + 1))
                })
            }
            6 if self.in_rule => {
                let relation = match self.setting.is_by_stake {
                    true => String::new(),
                    false => {
                        self.one_of(&["p != q and", "p == q or", "p != q implies", "p < q implies"])
                    }
                };
                let (inner, test) =
                    (self.one_of(&["forall", "exists"]), self.one_of(&["==", "!="]));
                format!(
                    "{quantifier} p in correct: {inner} q in correct: {relation} proposal(p) {test} proposal(q)"
                )
            }
            7 => format!("{} in {}", self.value(input, depth), self.bag(input, depth)),
            8 if self.in_rule && self.names_processes => {
                format!("{} in correct", self.leaf(Sort::Process))
            }
            9 => format!(
                "{} <= {} < {}",
                self.value(Sort::Int, depth),
                self.integer(depth),
                self.value(Sort::Int, depth)
            ),
            _ => {
                let left = self.integer(depth);
                self.comparison(&format!("({left})"), Sort::Int, depth)
            }
        }
    }

    fn decimal(&mut self, depth: u32) -> String {
        let operand = self.value(Sort::Decimal, depth);
        match self.rng.random_range(0..6) {
            0 => format!("{operand} + {}", self.value(Sort::Decimal, depth)),
            1 => format!("{} - {operand}", self.value(Sort::Int, depth)),
            2 | 3 => {
                let factor = self.one_of(&["2", "0.5", "1.005", "MARGIN"]);
                format!("{operand} {} {factor}", self.one_of(&["*", "/"]))
            }
            4 => format!("floor({operand}, {})", self.one_of(&["0", "1", "2"])),
            _ => format!("sum({})", self.bag(Sort::Decimal, depth)),
        }
    }

    fn integer(&mut self, depth: u32) -> String {
        let (operand, input) = (self.value(Sort::Int, depth), self.input);
        let bag = self.bag(input, depth);
        match self.rng.random_range(0..14) {
            0 | 1 => {
                format!("{operand} {} {}", self.one_of(&["+", "-"]), self.value(Sort::Int, depth))
            }
            2 => format!(
                "{operand} {} {}",
                self.one_of(&["*", "/", "%"]),
                self.one_of(&["2", "3", "MARGIN"])
            ),
            3 => format!("{operand} {} size({bag})", self.one_of(&["*", "/"])),
            4 => format!("{}({operand})", self.one_of(&["abs", "-", "twice"])),
            5 => format!(
                "{}({operand}, {})",
                self.one_of(&["min", "max"]),
                self.value(Sort::Int, depth)
            ),
            6 => format!("sum({})", self.bag(Sort::Int, depth)),
            7 | 8 => format!("size({bag})"),
            9 => format!(
                "count(p in processes: {})",
                if self.in_rule { "not p in correct" } else { "vector[p] == None" }
            ),
            _ => self.binding(input, |this, x| {
                format!("count({x} in {bag}: {})", this.comparison(x, input, depth))
            }),
        }
    }
}
