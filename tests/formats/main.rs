//! Reading graphs through the library.

mod ambiguities;
mod columns;
mod languages;
mod limits;
mod malformed;
mod matrices;
mod rules;
mod samples;
mod support;
mod variations;
mod vertices;
