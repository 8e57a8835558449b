//! `info`: what the binary was built from.

use super::{Binary, CommandError, print};
use crate::runtime::Protocol;
use crate::runtime::attest::LeafTypes;
use crate::runtime::config::{Digest, sizes_text};
use crate::value::{Size, Sizes, json_line, printable};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Info<'a> {
    property: &'a str,
    n: Option<usize>,
    t: Option<usize>,
    protocol: Protocol,
    input: String,
    output: String,
    lambda: &'a str,
    trivial: Option<bool>,
    digest: Digest,
    #[serde(skip_serializing_if = "Option::is_none")]
    condition: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    by_stake: Option<bool>,
    leaf_types: Option<Vec<String>>,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let (identity, protocol) = (binary.identity(), binary.protocol);
    let (property, spec) = (&identity.name, Digest(identity.digest));
    let (input, output) = (identity.input.to_string(), identity.output.to_string());
    let leaf_types = LeafTypes::of(&identity.output).map(|types| types.names());
    if arguments.json {
        let size = binary.only_size();
        return print(json_line(&Info {
            property,
            n: size.map(Size::n),
            t: size.map(Size::t),
            protocol,
            input,
            output,
            lambda: &identity.lambda,
            trivial: size.map(|size| binary.is_trivial(size)),
            digest: spec,
            condition: match &identity.sizes {
                Sizes::Any(condition) => Some(&condition.text),
                Sizes::One(_) => None,
            },
            by_stake: identity.is_by_stake.then_some(true),
            leaf_types: leaf_types.ok(),
        }));
    }
    let sizes = sizes_text(&identity.sizes);
    let unit = if identity.is_by_stake { ", in units of stake" } else { "" };
    let lambda: Vec<_> = identity.lambda.lines().map(printable).collect();
    let unused = if binary.is_always_trivial() { " (unused: the property is trivial)" } else { "" };
    let leaf = leaf_types.map_or_else(|error| format!("none; {error}"), |types| types.join(", "));
    print(format_args!(
        "property  {property}\n\
         size      {sizes}{unit}\n\
         protocol  {protocol}{unused}\n\
         input     {input}\n\
         output    {output}\n\
         leaf      {leaf}\n\
         Λ         {}\n\
         digest    {spec}",
        lambda.join("\n          "),
    ))
}
