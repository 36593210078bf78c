//! Which attributes of an edge are its weight and its relation, in GML, GraphML, GEXF, DOT and JSON.

use super::draft::{Direction, Draft};
use super::options::ReadOptions;
use super::text::header::{best_measure, is_relation, is_time_or_id};
use super::text::{is_number, number, plain, shown};
use crate::error::{Error, Result};
use crate::options::flag;

/// A message lists this many attributes.
const LISTED: usize = 12;
/// The attributes that are taken for the relation unasked, and those that are where an edge has none.
const RELATIONS: [&str; 2] = ["relation", "predicate"];
const LABELS: [&str; 3] = ["label", "interaction", "_type"];
/// Up to this many labels are kinds of edge, even if no two edges share one.
const FEW_LABELS: usize = 100;

/// What the attributes of one edge have said so far.
#[derive(Clone, Copy, Default)]
pub struct EdgeValues {
    pub weight: Option<f64>,
    pub relation: Option<u32>,
}

impl EdgeValues {
    /// These values, with `default`'s where there are none.
    pub fn or(self, default: Self) -> Self {
        Self {
            weight: self.weight.or(default.weight),
            relation: self.relation.or(default.relation),
        }
    }
}

/// The attributes that the user has named, and those that the edges have.
pub struct EdgeFields {
    /// A third of the `columns` that is a name, and whether the other two are those of any graph file.
    weight: Option<(String, bool)>,
    relation: Option<String>,
    /// Whether relations are taken unasked.
    finds_relation: bool,
    /// The first keys, and whether each held a number when it was first seen.
    seen: Vec<(String, bool)>,
    /// Whether some edge has the weight that the user names, a usual one, and a relation.
    has_weight: bool,
    has_usual: bool,
    has_relation: bool,
    /// Whether the edges are such as may have attributes.
    is_used: bool,
}

impl EdgeFields {
    pub fn new(options: &ReadOptions) -> Self {
        let is_name = |name: &&String| name.parse::<usize>().is_err();
        let are_usual =
            |ends: &[String]| ends.iter().map(|end| plain(end)).eq(["source", "target"]);
        let weight =
            options.columns.get(2).filter(is_name).filter(|_| options.weighted != Some(false));
        Self {
            weight: weight.map(|name| (name.trim().to_owned(), are_usual(&options.columns[..2]))),
            relation: options.relation_column.as_ref().filter(is_name).cloned(),
            finds_relation: options.columns.is_empty() && options.relation_column.is_none(),
            seen: Vec::new(),
            has_weight: false,
            has_usual: false,
            has_relation: false,
            is_used: false,
        }
    }

    /// Whether the user has named `key` as the weight.
    pub fn names_weight(&self, key: &str) -> bool {
        self.weight.as_ref().is_some_and(|(name, _)| name.eq_ignore_ascii_case(key))
    }

    /// Whether so many `kinds` of relation on so many `edges` are to be kept. Labels are no relations
    /// if all are the same, or if most edges have their own.
    pub fn keeps(&self, kinds: usize, edges: usize, notes: &mut Vec<String>) -> bool {
        let are_labels = self.is_used && !self.has_relation;
        let are_own = are_labels && kinds > FEW_LABELS.max(edges / 2);
        notes.extend(are_own.then(|| {
            let option = flag("--relation-column label");
            format!("most edges have a label of their own, so those are no relations ({option} overrides)")
        }));
        !(are_own || (are_labels && kinds == 1))
    }

    /// Refuses names that no edge has, and points to numbers that may be the weights.
    pub fn finish(&self, wants_weights: bool, notes: &mut Vec<String>) -> Result<()> {
        if !self.is_used {
            return Ok(());
        }
        let lacking = |option: &str, name: &str| {
            let keys: Vec<_> = self.seen.iter().map(|(key, _)| shown(key)).collect();
            let keys = if keys.is_empty() { "none".into() } else { keys.join(", ") };
            format!("{}: no edge has the attribute {}; they have {keys}", flag(option), shown(name))
        };
        if let Some(name) = self.relation.as_ref().filter(|_| !self.has_relation) {
            return Err(Error::input(lacking("--relation-column", name)));
        }
        let is_measure = |(key, is_number): &&(String, bool)| {
            *is_number && !is_time_or_id(key) && !["suid", "start", "end"].contains(&&*plain(key))
        };
        if let Some((key, _)) =
            self.seen.iter().find(|seen| is_relation(&seen.0) && !LABELS.contains(&&*seen.0))
            && self.finds_relation
            && !self.has_relation
        {
            let option = flag(&format!("--relation-column {key}"));
            notes.push(format!("{option} reads the attribute {} as relations", shown(key)));
        }
        let measures: Vec<_> = self.seen.iter().filter(is_measure).map(|seen| &*seen.0).collect();
        match (&self.weight, best_measure(measures.iter().copied()).map(|at| measures[at])) {
            _ if self.has_weight => {}
            (Some((name, true)), _) => return Err(Error::input(lacking("--columns", name))),
            // The columns are those of another file, which is a table.
            (Some((name, false)), _) => notes.push(lacking("--columns", name)),
            (None, Some(key)) if wants_weights && !self.has_usual => notes.push(format!(
                "no edge has a weight; {} takes the attribute {} for that",
                flag(&format!("--columns source,target,{key}")),
                shown(key)
            )),
            (None, _) => {}
        }
        Ok(())
    }
}

impl Draft {
    /// Takes the attribute `key` of an `edge`. The weight is the attribute that the user names, or
    /// else `weight`, or else a number called `value`.
    pub fn edge_attribute(&mut self, edge: &mut EdgeValues, key: &str, text: &str) -> Result<()> {
        let (fields, is) = (&mut self.fields, |name: &str| key.eq_ignore_ascii_case(name));
        if text.is_empty() || key.is_empty() {
            return Ok(());
        } else if fields.seen.len() < LISTED && !fields.seen.iter().any(|seen| seen.0 == key) {
            fields.seen.push((key.to_owned(), is_number(text)));
        }
        let is_usual = is("weight") || (is("value") && edge.weight.is_none() && is_number(text));
        if fields.relation.as_deref().is_some_and(is)
            || (fields.finds_relation && RELATIONS.into_iter().any(is))
        {
            fields.has_relation = true;
            edge.relation = self.relation(text);
        } else if fields.names_weight(key) {
            fields.has_weight = true;
            edge.weight = Some(self.weight(number(text))?);
        } else if is_usual && !fields.has_weight && !matches!(fields.weight, Some((_, true))) {
            fields.has_usual = true;
            edge.weight = Some(self.weight(number(text))?);
        } else if fields.finds_relation && edge.relation.is_none() && LABELS.into_iter().any(is) {
            edge.relation = self.relation(text);
        }
        Ok(())
    }

    /// Adds an edge with what its attributes have said.
    pub fn push_edge(
        &mut self,
        ends: [u32; 2],
        edge: EdgeValues,
        direction: Direction,
    ) -> Result<()> {
        self.fields.is_used = true;
        self.relate(ends[0], edge.relation, ends[1]);
        self.push(ends[0], ends[1], edge.weight.unwrap_or(1.0), direction)
    }
}
