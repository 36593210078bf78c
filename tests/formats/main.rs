//! Reading graphs through the library.

mod ambiguities;
mod limits;
mod malformed;
mod rules;
mod samples;
mod support;
mod variations;
