//! `softmatch score`: the measures of any tool's matching.

use std::path::PathBuf;

use serde_json::Value;

use super::console;
use super::flags::ReadFlags;
use super::inputs::{InputFlags, Read, TakesInputs};
use crate::error::Result;
use crate::inputs::Role;
use crate::io::{Kind, Outputs, extension, read_pairs};
use crate::report::measures;
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// The first graph
    a: PathBuf,
    /// The second graph
    b: PathBuf,
    /// Two columns of names, of A and of B, with or without a header
    matching: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Where to write the measures, as JSON for a .json name [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    inputs: InputFlags<Self>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl TakesInputs for Args {
    const ROLES: &[Role] = &[Role::Describes, Role::Grades];
}

pub fn run(args: &Args) -> Result<()> {
    let inputs = [&*args.a, &args.b, &args.matching].into_iter().chain(args.inputs.paths());
    let path = args.output.as_deref().unwrap_or("-".as_ref());
    let is_named_json = extension(path) == "json";
    let kind = if is_named_json { Kind::REPORT } else { Kind::TABLE };
    let (output, json) = (Outputs::new(inputs).claim_as(&kind, path)?, args.json || is_named_json);
    let mut settings = Settings::default();
    let Read { a, b, truth } =
        args.inputs.pair(&args.reading, [&args.a, &args.b], &mut settings)?;
    let options = &args.reading.options();
    let pairs = console::noting(|notes| read_pairs(&args.matching, [&a, &b], options, notes))?;
    let record = measures([&a, &b], &settings, &pairs, truth.as_deref())?;
    console::write_record(&output, &if json { record } else { flattened(record) }, json)
}

/// `record` with the fields of each layer, and of each set of arcs between, as fields of its own.
fn flattened(mut record: Value) -> Value {
    // The two graphs are themselves the first layer.
    for (key, label, first) in [("layers", "layer", 2), ("between", "between", 1)] {
        let parts = record.as_object_mut().and_then(|fields| fields.shift_remove(key));
        let Some(Value::Array(parts)) = parts else { continue };
        for (number, part) in (first..).zip(&parts) {
            let fields = part.as_object().into_iter().flatten();
            for (field, value) in fields.filter(|(field, _)| *field != "matched") {
                record[format!("{label} {number} {field}")] = value.clone();
            }
        }
    }
    record
}
