//! Standard error for notes, and standard output for results. Neither panics on a closed pipe.

use std::fmt::Display;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use serde_json::Value;

use crate::error::Result;
use crate::io::Output;
pub use crate::report::seconds_text;

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// What [`notes`] has written.
#[derive(Clone, Default)]
pub struct Told {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

static TOLD: Mutex<Told> = Mutex::new(Told { notes: Vec::new(), warnings: Vec::new() });

/// Writes each of `notes` to standard error, once. A note on a file may say that it is a warning.
pub fn notes(notes: &[String]) {
    let told = &mut *TOLD.lock().unwrap_or_else(PoisonError::into_inner);
    for note in notes {
        let (kind, kept, text) = match note.split_once(": warning: ") {
            Some((file, warning)) => ("warning", &mut told.warnings, format!("{file}: {warning}")),
            None => ("note", &mut told.notes, note.clone()),
        };
        if !kept.contains(&text) {
            say(format_args!("{kind}: {text}"));
            kept.push(text);
        }
    }
}

/// All that [`notes`] has written so far, so that a report lacks nothing that the user was told.
pub fn told() -> Told {
    TOLD.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Runs `read`, and writes the notes that it leaves even if it fails.
pub fn noting<T>(read: impl FnOnce(&mut Vec<String>) -> T) -> T {
    let mut left = Vec::new();
    let result = read(&mut left);
    notes(&left);
    result
}

/// Writes `text` and a line end to standard output.
pub fn print(text: impl Display) -> Result<()> {
    Output::stdout().write(|sink| writeln!(sink, "{text}"))
}

/// Writes a flat JSON object, as it is or as aligned lines for people.
pub fn write_record(output: &Output, record: &Value, json: bool) -> Result<()> {
    output.write(|sink| {
        if json {
            return writeln!(sink, "{record:#}");
        }
        let fields = || record.as_object().into_iter().flatten();
        let width = fields().map(|(key, _)| key.len()).max().unwrap_or(0);
        fields().try_for_each(|(key, value)| {
            writeln!(sink, "{:width$}  {}", key.replace('_', " "), for_people(value))
        })
    })
}

fn for_people(value: &Value) -> String {
    match value {
        Value::Bool(true) => "yes".into(),
        Value::Bool(false) => "no".into(),
        Value::String(text) => text.clone(),
        Value::Null => "too large to represent".into(),
        _ => match value.as_f64().filter(|_| value.is_f64()) {
            Some(number) if number == 0.0 || (1e-3..1e12).contains(&number.abs()) => {
                format!("{number:.4}")
            }
            Some(number) => format!("{number:.4e}"),
            None => value.to_string(),
        },
    }
}
