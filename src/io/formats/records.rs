//! Vertices and edges that refer to each other by id, in any order, as GML, XML and JSON give them.

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::names::{Names, are_distinct};
use crate::io::text::{located, shown};

/// The vertices of a file, in order of first mention.
#[derive(Default)]
pub struct Records {
    ids: Names,
    labels: Vec<String>,
    /// For a vertex that only edges have named so far, the place in the text of the first of them.
    undeclared: Vec<Option<usize>>,
}

impl Records {
    fn mention(&mut self, id: &str, at: usize) -> usize {
        let vertex = self.ids.insert(id) as usize;
        if vertex == self.labels.len() {
            self.labels.push(String::new());
            self.undeclared.push(Some(at));
        }
        vertex
    }

    /// Declares a vertex, and gives its number.
    pub fn vertex(&mut self, id: Option<&str>, draft: &Draft) -> Result<usize> {
        let id = id.filter(|id| !id.is_empty()).ok_or_else(|| Error::input("a node has no id"))?;
        let vertex = self.mention(id, 0);
        if self.undeclared[vertex].take().is_none() {
            return Err(Error::input(format!("two nodes have the id {}; change one", shown(id))));
        }
        draft.budget.check_growth(2 * vertex, vertex)?;
        Ok(vertex)
    }

    /// The number of vertices that have been mentioned.
    pub fn count(&self) -> usize {
        self.labels.len()
    }

    pub fn knows(&self, id: &str) -> bool {
        self.ids.get(id).is_some()
    }

    /// Takes every end of an edge as a vertex, in a file that lists none.
    pub fn declare_all(&mut self) {
        self.undeclared.fill(None);
    }

    /// Lets edges refer to the vertices by their labels, if each has its own.
    pub fn take_labels_as_ids(&mut self) {
        if are_distinct(&self.labels) {
            self.ids = Names::of(&self.labels);
        }
    }

    pub fn has_label(&self, vertex: usize) -> bool {
        !self.labels[vertex].is_empty()
    }

    pub fn label(&mut self, vertex: usize, label: String) {
        self.labels[vertex] = label;
    }

    /// The numbers of the ends of an edge that stands at the place `at` of the text.
    pub fn ends(&mut self, ids: [Option<&str>; 2], at: usize) -> Result<[u32; 2]> {
        let [Some(source), Some(target)] = ids else {
            return Err(Error::input("an edge lacks its source or its target"));
        };
        if source.is_empty() || target.is_empty() {
            return Err(Error::input("an end of an edge is empty"));
        }
        Ok([source, target].map(|id| self.mention(id, at) as u32))
    }

    /// Names the vertices of `draft` by their ids, and gives their labels.
    pub fn finish(self, text: &str, draft: &mut Draft) -> Result<Vec<String>> {
        draft.names = self.ids.into_list();
        match self.undeclared.iter().zip(&draft.names).find_map(|(at, id)| Some(((*at)?, id))) {
            Some((at, id)) => {
                let fault = format!("an edge ends at {}, but no node has that id", shown(id));
                Err(located(Error::input(fault), text, at))
            }
            None => Ok(self.labels),
        }
    }
}

/// The direction that a file states as true or false.
pub fn stated(directed: bool) -> Direction {
    if directed { Direction::OneWay } else { Direction::BothWays }
}
