//! What a graph's file says of its vertices beside their names.

use std::borrow::Cow;

use super::names::Names;

/// The values of each attribute, as text.
#[derive(Default)]
pub struct Attributes {
    keys: Names,
    columns: Vec<Attribute>,
}

/// The vertices that have a value of their own, and the value of all others.
#[derive(Default)]
pub struct Attribute {
    pub values: Vec<(usize, String)>,
    pub default: String,
}

impl Attributes {
    fn column(&mut self, key: &str) -> &mut Attribute {
        let column = self.keys.insert(key) as usize;
        self.columns.resize_with(self.keys.count(), Attribute::default);
        &mut self.columns[column]
    }

    /// Sets a value. One that is set again replaces the earlier.
    pub fn set(&mut self, vertex: usize, key: &str, value: &str) {
        self.column(key).values.push((vertex, value.to_owned()));
    }

    pub fn set_default(&mut self, key: &str, value: &str) {
        value.clone_into(&mut self.column(key).default);
    }

    /// The keys in order of first appearance, and their values.
    pub fn into_columns(self) -> (Vec<String>, Vec<Attribute>) {
        (self.keys.into_list(), self.columns)
    }
}

/// The key of the item at `place` in the list called `key`.
pub fn item_key(key: &str, place: usize) -> Cow<'_, str> {
    if place == 0 { key.into() } else { format!("{key}.{place}").into() }
}
