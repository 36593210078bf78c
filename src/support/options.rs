//! How options and their values are spelt: on the command line, in Python and in reports.

use std::sync::OnceLock;

/// Declares an enum of values, with `Display`, `FromStr` and the crate-private list `NAMES`.
macro_rules! named_options {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* $variant,)+
        }

        impl $name {
            pub(crate) const NAMES: &[&str] = &[$($text),+];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self {
                    $(Self::$variant => $text,)+
                })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> std::result::Result<Self, $crate::Error> {
                match text {
                    $($text => Ok(Self::$variant),)+
                    _ => Err($crate::Error::input(format!(
                        "{text:?} is not one of {}",
                        Self::NAMES.join(", ")
                    ))),
                }
            }
        }
    };
}

pub(crate) use named_options;

/// How this process spells options in messages, if not as fields of the settings.
static SPELLING: OnceLock<fn(&str) -> String> = OnceLock::new();

/// An option that a message names, given as on the command line: `--threads`, or `--mode sparse`.
///
/// Every message names its options this way, so that it shows flags, keywords or fields, as the caller has them.
pub fn flag(option: &str) -> String {
    SPELLING.get().map_or_else(|| field(option), |spell| spell(option))
}

/// The field of `Settings` or `ReadOptions` for an option, with its value if it has one.
fn field(option: &str) -> String {
    let (flag, value) = option.split_once(' ').unwrap_or((option, ""));
    let name = flag.trim_start_matches('-').replace('-', "_");
    match (&*name, value) {
        ("directed" | "weighted" | "header", "") => format!("`{name} = Some(true)`"),
        ("undirected" | "unweighted", "") => format!("`{} = Some(false)`", &name[2..]),
        ("no_header", "") => "`header = Some(false)`".into(),
        (_, "") => format!("`{name}`"),
        _ => format!("`{name}` set to {value}"),
    }
}

/// Sets how [`flag`] spells options from now on. It is for the command and for bindings, which each
/// link a copy of this crate, and only its first call counts.
#[cfg(any(feature = "cli", feature = "internals"))]
pub fn spell_flags_with(spell: fn(&str) -> String) {
    SPELLING.get_or_init(|| spell);
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_library_names_fields_and_no_flags() {
        let spelt = ["--max-memory", "--undirected", "--mode sparse"].map(super::flag);
        assert_eq!(spelt, ["`max_memory`", "`directed = Some(false)`", "`mode` set to sparse"]);
    }
}
