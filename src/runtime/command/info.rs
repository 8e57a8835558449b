//! `info`: what the binary was built from.

use super::{Binary, CommandError, print};
use crate::runtime::config::{Digest, sizes_text};
use crate::value::{Size, Sizes, json_line, printable};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let (identity, protocol) = (binary.identity(), binary.protocol);
    let (property, spec) = (&identity.name, Digest(identity.digest));
    let (input, output) = (identity.input.to_string(), identity.output.to_string());
    if arguments.json {
        let size = binary.only_size();
        let mut info = serde_json::json!({
            "property": property, "n": size.map(Size::n), "t": size.map(Size::t),
            "protocol": protocol, "input": input, "output": output, "lambda": identity.lambda,
            "trivial": size.map(|size| binary.is_trivial(size)), "digest": spec,
        });
        if let Sizes::Any(condition) = &identity.sizes {
            info["condition"] = condition.text.clone().into();
        }
        if identity.is_by_stake {
            info["by_stake"] = true.into();
        }
        return print(json_line(&info));
    }
    let sizes = sizes_text(&identity.sizes);
    let unit = if identity.is_by_stake { ", in units of stake" } else { "" };
    let lambda: Vec<_> = identity.lambda.lines().map(printable).collect();
    let unused = if binary.is_always_trivial() { " (unused: the property is trivial)" } else { "" };
    print(format_args!(
        "property  {property}\n\
         size      {sizes}{unit}\n\
         protocol  {protocol}{unused}\n\
         input     {input}\n\
         output    {output}\n\
         Λ         {}\n\
         digest    {spec}",
        lambda.join("\n          "),
    ))
}
