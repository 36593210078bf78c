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

/// How this process spells options in messages, if not as the command line does.
static SPELLING: OnceLock<fn(&str) -> String> = OnceLock::new();

/// An option that a message names, given as on the command line: `--threads`, or `--mode sparse`.
///
/// Every message that Python can meet names its options this way, so that it shows keywords there.
pub fn flag(option: &str) -> String {
    SPELLING.get().map_or_else(|| option.to_owned(), |spell| spell(option))
}

/// Sets how [`flag`] spells options from now on. It is for bindings, which each link a copy of
/// this crate, and only its first call counts.
#[cfg(feature = "internals")]
pub fn spell_flags_with(spell: fn(&str) -> String) {
    SPELLING.get_or_init(|| spell);
}
