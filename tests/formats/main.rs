//! Reading graphs through the library.

mod ambiguities;
mod binary;
mod columns;
mod containers;
mod exports;
mod frames;
mod knowledge;
mod languages;
mod limits;
mod malformed;
mod maps;
mod matrices;
mod meanings;
mod ontologies;
mod properties;
mod rules;
mod samples;
mod support;
mod variations;
mod vertices;
