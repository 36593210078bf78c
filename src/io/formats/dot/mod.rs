//! Graphviz's DOT. Subgraphs are flattened, and ports are ignored.

mod tokens;

use std::borrow::Cow;

use self::tokens::{Token, Tokens};
use super::records::stated;
use crate::error::{Error, Result};
use crate::io::draft::Draft;
use crate::io::edge_fields::EdgeValues;
use crate::io::limits::MAX_DEPTH;
use crate::io::names::Names;
use crate::io::positions::AXES;
use crate::io::text::located;

type List<'a> = Vec<(Cow<'a, str>, Cow<'a, str>)>;

/// Whether `text` starts as DOT does.
pub fn opens_graph(text: &str) -> bool {
    let mut tokens = Tokens::new(text);
    // In networkx's edge lists, a dictionary follows the two names.
    opening(&mut tokens).is_ok() && tokens.next != Token::Mark('\'')
}

/// Moves past `strict digraph name {`, and tells whether the graph is directed.
fn opening(tokens: &mut Tokens) -> Result<bool> {
    tokens.advance()?;
    tokens.take_word("strict")?;
    let directed = tokens.take_word("digraph")?;
    if !directed && !tokens.take_word("graph")? {
        return Err(tokens.unexpected("`graph` or `digraph`"));
    }
    tokens.take_name()?;
    if tokens.take('{')? { Ok(directed) } else { Err(tokens.unexpected("{")) }
}

/// Reads the first graph in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let (names, labels) = Default::default();
    let mut reader = Reader { tokens: Tokens::new(text), draft, names, labels, directed: false };
    reader.graph().map_err(|error| located(error, text, reader.tokens.start))?;
    if reader.tokens.next != Token::End && reader.tokens.next != Token::Mark(';') {
        reader.draft.notes.push("what follows the first graph is ignored".into());
    }
    reader.draft.names = reader.names.into_list();
    reader.draft.prefer_labels_to_numbers(reader.labels);
    Ok(())
}

struct Reader<'a, 'd> {
    tokens: Tokens<'a>,
    draft: &'d mut Draft,
    names: Names,
    labels: Vec<String>,
    directed: bool,
}

impl<'a> Reader<'a, '_> {
    fn graph(&mut self) -> Result<()> {
        self.directed = opening(&mut self.tokens)?;
        self.draft.directed = self.directed;
        self.statements(EdgeValues::default(), 1).map(drop)
    }

    /// Reads up to the closing brace, where edges have `defaults` unless they say otherwise. Gives
    /// the vertices of a subgraph.
    fn statements(&mut self, mut defaults: EdgeValues, depth: usize) -> Result<Vec<u32>> {
        if depth > MAX_DEPTH {
            return Err(Error::too_large(format!(
                "subgraphs are nested more than {MAX_DEPTH} deep"
            )));
        }
        let mut members = Vec::new();
        while !self.tokens.take('}')? {
            if self.tokens.take_word("edge")? {
                defaults = self.edge_values(defaults)?;
            } else if self.tokens.take_word("node")? || self.tokens.take_word("graph")? {
                self.list()?;
            } else if !self.tokens.take(';')? {
                let named = self.statement(defaults, depth)?;
                members.extend(named.into_iter().flatten().filter(|_| depth > 1));
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    /// Reads vertices, a chain of edges, or a setting. Gives the vertices at each stop.
    fn statement(&mut self, defaults: EdgeValues, depth: usize) -> Result<Vec<Vec<u32>>> {
        let mut stops = vec![self.stop(defaults, depth)?];
        while let Token::Link(directed) = self.tokens.next {
            if directed != self.directed {
                return Err(Error::input(
                    "a graph has edges written --, and a digraph arcs written ->",
                ));
            }
            self.tokens.advance()?;
            stops.push(self.stop(defaults, depth)?);
        }
        if let [vertices] = &stops[..] {
            let list = self.list()?;
            let bytes: usize =
                list.iter().map(|(_, value)| size_of::<String>() + value.len()).sum();
            self.draft.budget.check(bytes as u64 * vertices.len() as u64, || "a list".into())?;
            for (key, value) in list {
                vertices.iter().for_each(|&vertex| self.describe(vertex as usize, &key, &value));
            }
            return Ok(stops);
        }
        let (edge, direction) = (self.edge_values(defaults)?, stated(self.directed));
        for pair in stops.windows(2) {
            let edges = pair[0].len().saturating_mul(pair[1].len());
            if edges > 1 {
                self.draft.budget.check_graph(0, edges)?;
            }
            for &from in &pair[0] {
                pair[1]
                    .iter()
                    .try_for_each(|&to| self.draft.push_edge([from, to], edge, direction))?;
            }
        }
        Ok(stops)
    }

    /// Reads a subgraph, or vertices with commas between them, or a setting such as `rankdir=LR`.
    fn stop(&mut self, defaults: EdgeValues, depth: usize) -> Result<Vec<u32>> {
        let is_named = self.tokens.take_word("subgraph")?;
        if is_named {
            self.tokens.take_name()?;
        }
        if self.tokens.take('{')? {
            return self.statements(defaults, depth + 1);
        } else if is_named {
            return Err(self.tokens.unexpected("the { of the subgraph"));
        }
        let mut vertices = Vec::new();
        loop {
            let name = self.name("a vertex or the closing }")?;
            if self.tokens.take('=')? {
                return self.name("a value").map(|_| vertices);
            } else if name.is_empty() {
                return Err(Error::input("a vertex has an empty name"));
            }
            vertices.push(self.names.insert(&name));
            self.labels.resize(self.names.count(), String::new());
            self.draft.budget.check_growth(2 * self.labels.len(), self.labels.len())?;
            while self.tokens.take(':')? {
                self.name("a port")?;
            }
            if !self.tokens.take(',')? {
                return Ok(vertices);
            }
        }
    }

    fn name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        self.tokens.take_name()?.ok_or_else(|| self.tokens.unexpected(what))
    }

    fn describe(&mut self, vertex: usize, key: &str, value: &str) {
        let label = &mut self.labels[vertex];
        match key {
            "label" if value == "\\N" => return,
            "name" | "label" if key == "name" || label.is_empty() => value.clone_into(label),
            "pos" => {
                let point = AXES.into_iter().zip(value.trim_end_matches('!').split(','));
                point.for_each(|(axis, value)| self.draft.draw(vertex, axis, value.trim()));
            }
            _ => {}
        }
        self.draft.describe(vertex, key, value);
    }

    /// Reads any lists of attributes.
    fn list(&mut self) -> Result<List<'a>> {
        let mut list = Vec::new();
        self.each_attribute(|_, key, value| {
            list.push((key, value));
            Ok(())
        })?;
        Ok(list)
    }

    /// Reads any lists of attributes, and gives what they say of an edge, or else `defaults`.
    fn edge_values(&mut self, defaults: EdgeValues) -> Result<EdgeValues> {
        let mut edge = EdgeValues::default();
        self.each_attribute(|draft, key, value| draft.edge_attribute(&mut edge, &key, &value))?;
        Ok(edge.or(defaults))
    }

    fn each_attribute(
        &mut self,
        mut take: impl FnMut(&mut Draft, Cow<'a, str>, Cow<'a, str>) -> Result<()>,
    ) -> Result<()> {
        while self.tokens.take('[')? {
            while !self.tokens.take(']')? {
                let key = self.name("an attribute or the closing ]")?;
                let (has_value, at) = (self.tokens.take('=')?, self.tokens.start);
                let value = if has_value { self.name("a value")? } else { "true".into() };
                // A fault is reported on the line of the value.
                take(self.draft, key, value).inspect_err(|_| self.tokens.start = at)?;
                while self.tokens.take(',')? || self.tokens.take(';')? {}
            }
        }
        Ok(())
    }
}
