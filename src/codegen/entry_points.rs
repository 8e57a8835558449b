//! The public functions of a generated file, whose parameters depend on the spec's setting.

use super::any_size::is_resilient;
use super::bounds::bounds_test;
use super::lambda::{self, size_type};
use super::shape::Shape;
use super::text::{comment, uses};
use super::types::Types;
use super::{AnySize, CodegenError, Program};
use crate::ir::{BinaryOp, Expr};
use crate::print;
use crate::value::{Size, quote};

const ADDING_STAKES: &str = "\
    let n = stakes.iter().try_fold(0_u64, |total, stake| total.checked_add(*stake))?;
    let present = vector.iter().zip(stakes).filter_map(|(slot, stake)| slot.as_ref().and(Some(stake)));
";

pub fn constants(program: &Program) -> String {
    let Program { spec, size, lengths, .. } = program;
    if let Some(any) = &program.any_size {
        return format!(
            "/// What [`serves`] asks of the size.
            pub const CONDITION: &str = {};\n",
            quote(&print::expression(spec, &any.condition))
        );
    }
    let docs = match spec.is_by_stake {
        true => {
            ["The total stake", "The most stake that may be faulty", "The least stake of a vector"]
        }
        false => [
            "The number of processes",
            "The most processes that may be faulty",
            "The fewest entries of a vector",
        ],
    };
    let values = [("N", size.n()), ("T", size.t()), ("QUORUM", lengths.least)];
    let items = docs.iter().zip(values).take(if has_exact_length(program) { 2 } else { 3 });
    let ty = size_type(spec);
    let items = items
        .map(|(doc, (name, value))| format!("/// {doc}.\npub const {name}: {ty} = {value};\n"));
    items.collect::<Vec<_>>().join("\n")
}

fn has_exact_length(program: &Program) -> bool {
    match program.any_size {
        Some(_) => program.spec.has_exact_length(),
        None => program.lengths.most < program.lengths.slots,
    }
}

pub fn functions(program: &Program, types: &Types) -> Result<String, CodegenError> {
    let mut code = String::new();
    if let Some(any) = &program.any_size {
        code += &serves(program, any, types)?;
        code += &quorum(program, types)?;
        code += &constant(program, any, types)?;
    }
    Ok(code + &decide(program, types)?)
}

fn serves(program: &Program, any: &AnySize, types: &Types) -> Result<String, CodegenError> {
    let limit = match program.spec.is_by_stake {
        true => String::new(),
        false => format!(" || n > {}", Size::MAX_PROCESSES),
    };
    Ok(format!(
        "/// Whether Λ is proved for this size.
        pub fn serves(n: {ty}, t: {ty}) -> bool {{
            if t == 0 || t >= n{limit} {{
                return false;
            }}
            {}
        }}\n\n",
        lambda::test(program, types, &any.condition)?,
        ty = size_type(&program.spec),
    ))
}

fn quorum(program: &Program, types: &Types) -> Result<String, CodegenError> {
    let waited_for = Expr::n().binary(BinaryOp::Subtract, Expr::t());
    let least = match program.spec.quorum.clone() {
        Some(quorum) => is_resilient().then_else(quorum, waited_for),
        None => waited_for,
    };
    let ty = size_type(&program.spec);
    let what = if program.spec.is_by_stake { "least stake" } else { "fewest entries" };
    let body = lambda::body(program, types, &least, &Shape::int(ty.values(), ty))?;
    Ok(of_size(program, &format!("The {what} of a vector"), "quorum", &ty.to_string(), &body))
}

fn constant(program: &Program, any: &AnySize, types: &Types) -> Result<String, CodegenError> {
    let Some(constant) = &any.constant else { return Ok(String::new()) };
    let shape = Shape::Option(Box::new(Shape::declared(&program.result)));
    let mut body = lambda::body(program, types, constant, &shape)?;
    if program.spec.key.is_some() {
        body = format!(
            "let of_each_key = || {{\n{body}\n}};\nSome(of_each_key()?.map(|_| Output::new()))"
        );
    }
    let doc = "`Some` of the decision where the property is trivial, so that it needs no vector";
    Ok(of_size(program, doc, "constant", "Option<Output>", &body))
}

/// A function of the size that is `None` unless that is served.
fn of_size(program: &Program, doc: &str, name: &str, result: &str, body: &str) -> String {
    format!(
        "/// {doc}.
        /// The whole is `None` unless Λ [`serves`] this size.
        pub fn {name}(n: {ty}, t: {ty}) -> Option<{result}> {{
            if !serves(n, t) {{
                return None;
            }}
            {body}
        }}\n\n",
        ty = size_type(&program.spec),
    )
}

/// What `decide` takes besides the vector, what it says of them, and how it checks them.
struct Admission {
    parameters: &'static str,
    needs: String,
    setup: &'static str,
    refusal: String,
}

fn admission(program: &Program) -> Admission {
    let is_any = program.any_size.is_some();
    let least = match (is_any, has_exact_length(program)) {
        (true, _) => "quorum(n, t)?",
        (false, true) => "N - T",
        (false, false) => "QUORUM",
    };
    let (differs, amount) =
        if has_exact_length(program) { ("!=", "exactly") } else { ("<", "at least") };
    let enough = format!("{amount} `{}`", least.trim_end_matches('?'));
    let size = if is_any { "a number `n` that Λ [`serves`] with `t`" } else { "`N`" };
    if program.spec.is_by_stake {
        let other_total = if is_any { "" } else { "n != N || " };
        return Admission {
            parameters: if is_any { ", stakes: &[u64], t: u64" } else { ", stakes: &[u64]" },
            needs: format!(
                "- each slot has a stake of 1 or more, and these add up to {size};\n\
                 - the slots that hold a proposal have {enough} of the stake;"
            ),
            setup: ADDING_STAKES,
            refusal: format!(
                "{other_total}vector.len() != stakes.len() || stakes.contains(&0) \
                 || present.sum::<u64>() < {least}"
            ),
        };
    }
    let other_length = if is_any { "" } else { "vector.len() != N || " };
    Admission {
        parameters: if is_any { ", t: usize" } else { "" },
        needs: format!("- its length is {size};\n- {enough} slots hold a proposal;"),
        setup: if is_any { "let n = vector.len();\n" } else { "" },
        refusal: format!("{other_length}proposals().count() {differs} {least}"),
    }
}

fn decide(program: &Program, types: &Types) -> Result<String, CodegenError> {
    let Admission { parameters, needs, setup, refusal } = admission(program);
    let mut parameters = parameters.to_owned();
    let mut checks = format!(
        "{setup}let proposals = || vector.iter().flatten();
        if {refusal} || !proposals().all(accepts) {{
            return None;
        }}\n"
    );
    let mut body =
        lambda::body(program, types, &program.lambda, &Shape::declared(&program.result))?;
    let mut doc = String::new();
    if program.spec.reads_previous() {
        doc += "/// `previous` is the last decision, or `None` in the first instance.\n";
        parameters += ", previous: Option<&Output>";
        let test = bounds_test(&program.output, "*inner", types);
        checks.extend(
            test.map(|it| format!("if !previous.is_none_or(|inner| {it}) {{\nreturn None;\n}}\n")),
        );
    }
    if program.spec.key.is_some() {
        doc += "/// It is applied to each key, and the result leaves out those that are `None`.\n";
        body = for_each_key(&body, program.spec.reads_previous());
    } else if program.spec.reads_previous() {
        body = format!("let {} = previous.cloned();\n{body}", parameter("previous", &body));
    }
    Ok(format!(
        "/// Λ: a decision that is admissible whichever processes turn out to be faulty.
        ///
        /// ```text
        {}/// ```
        ///
        {doc}/// `vector` has a slot for each process, from `P1`. The result is `None` unless:
        {}/// - [`accepts`] takes each proposal.
        ///
        /// Each integer type below holds every value that can reach it, so nothing overflows or panics.
        pub fn decide(vector: &[Option<Input>]{parameters}) -> Option<Output> {{
            {checks}{body}
        }}\n",
        comment("///", &program.lambda_text()),
        comment("///", &needs),
    ))
}

/// The name, or `_` if the code does not use it.
fn parameter<'a>(name: &'a str, code: &str) -> &'a str {
    if uses(code, name) { name } else { "_" }
}

fn for_each_key(body: &str, has_previous: bool) -> String {
    format!(
        "let decide_key = |{}: &[Option<KeyInput>], {}: Option<KeyOutput>| -> Option<KeyOutput> {{
            {body}
        }};
        each_key(vector, {}, decide_key)",
        parameter("vector", body),
        parameter("previous", body),
        if has_previous { "previous" } else { "None" },
    )
}
