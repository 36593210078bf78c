//! RDF in N-Triples, Turtle and RDF/XML. A statement is an arc, and its predicate the relation.

mod ontology;

use std::cell::Cell;
use std::io::{self, Read};

use oxrdf::{Quad, Term};
use oxrdfio::{RdfFormat, RdfParser};

use crate::error::{Error, Result};
use crate::graph::NONE;
use crate::io::draft::{Direction, Draft};
use crate::io::names::Names;
use crate::io::options::Format;
use crate::io::text::{counted, located};

/// An entity of XML abbreviates the start of an IRI, and so is shorter than this.
const LONGEST_ENTITY: usize = 1000;

/// What a file states. Its resources are numbered in order of first appearance.
#[derive(Default)]
struct Statements {
    resources: Names,
    predicates: Names,
    /// Subject, predicate and object, unless the object is a literal.
    links: Vec<[u32; 3]>,
    /// A resource, the rank of one of its labels, and that label.
    texts: Vec<(u32, u8, String)>,
    literals: usize,
}

fn parser(format: Format) -> RdfParser {
    // Each of these extends its format by the names of graphs, which are ignored.
    let format = match format {
        Format::NTriples => RdfFormat::NQuads,
        Format::Turtle => RdfFormat::TriG,
        _ => RdfFormat::RdfXml,
    };
    // Real files have IRIs with spaces, and relative ones without a base.
    RdfParser::from_format(format).lenient()
}

/// The format of `text`, if its first lines are statements about an IRI or a blank node.
pub fn of_statements(text: &str) -> Option<Format> {
    let fits = |format: &Format| {
        let mut first = parser(*format).for_slice(text).take(5).peekable();
        first.peek().is_some() && first.all(|quad| quad.is_ok())
    };
    [Format::NTriples, Format::Turtle].into_iter().find(fits)
}

/// Reads `text`, which is in `format`. A literal is no vertex, but may be a label.
pub fn parse(text: &str, format: Format, draft: &mut Draft) -> Result<()> {
    let mut all = Statements::default();
    let malformed = |fault: &dyn std::fmt::Display| Error::input(format!("malformed RDF: {fault}"));
    if format == Format::RdfXml {
        let rest = Cell::new(body_of_xml(text)?.as_bytes());
        for quad in parser(format).for_reader(Tags(&rest)) {
            let at = text.len() - rest.get().len();
            all.take(quad.map_err(|fault| located(malformed(&fault), text, at))?, draft)?;
        }
    } else {
        for quad in parser(format).for_slice(text) {
            let quad = quad.map_err(|fault| {
                let (place, fault) = (fault.location(), fault.to_string());
                let cause = fault.split_once(": ").map_or(&*fault, |(_, cause)| cause);
                malformed(&cause).at_line(place.map_or(0, |place| place.start.line as usize) + 1)
            });
            all.take(quad?, draft)?;
        }
    }
    all.finish(format, draft)
}

/// `text` without the declaration of an encoding that it no longer has, unless its entities could
/// expand without bound.
fn body_of_xml(text: &str) -> Result<&str> {
    for (at, _) in text.match_indices("<!ENTITY") {
        let value = text[at..].split('"').nth(1).unwrap_or("");
        if value.len() > LONGEST_ENTITY || value.matches('&').count() > 1 {
            let fault = "this entity is long, or is made of several others; write its uses out";
            return Err(located(Error::too_large(fault), text, at));
        }
    }
    Ok(text.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>")).map_or(text, |xml| xml.1))
}

/// Gives XML a tag at a time, because its parser does not say where a fault lies.
struct Tags<'a>(&'a Cell<&'a [u8]>);

impl Read for Tags<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let rest = self.0.get();
        let most = &rest[..rest.len().min(buffer.len())];
        let count = memchr::memchr(b'>', most).map_or(most.len(), |end| end + 1);
        buffer[..count].copy_from_slice(&rest[..count]);
        self.0.set(&rest[count..]);
        Ok(count)
    }
}

/// The part of an IRI after its namespace.
fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/']).next().unwrap_or(iri)
}

/// Where the objects of `predicate` stand among a vertex's labels, if they are labels.
fn label_rank(predicate: &str) -> Option<u8> {
    match local_name(predicate) {
        "prefLabel" => Some(0),
        "label" | "literalForm" => Some(2),
        "name" => Some(4),
        // The last is what OBO's ontologies call an alternative term.
        "altLabel" | "hiddenLabel" | "alternateName" | "IAO_0000118" => Some(6),
        name => name.ends_with("Synonym").then_some(6),
    }
}

impl Statements {
    fn resource(&mut self, term: &Term) -> Option<u32> {
        match term {
            Term::NamedNode(node) if node.as_str().is_empty() => Some(self.resources.insert("<>")),
            Term::NamedNode(node) => Some(self.resources.insert(node.as_str())),
            Term::BlankNode(node) => Some(self.resources.insert(&node.to_string())),
            Term::Literal(_) => None,
        }
    }

    fn take(&mut self, quad: Quad, draft: &Draft) -> Result<()> {
        let (subject, predicate) = (self.resource(&quad.subject.into()), quad.predicate.as_str());
        match (subject, self.resource(&quad.object), quad.object) {
            (Some(subject), Some(object), _) => {
                self.links.push([subject, self.predicates.insert(predicate), object]);
            }
            (Some(subject), _, Term::Literal(text)) => match label_rank(predicate) {
                Some(rank) => {
                    let is_foreign = text.language().is_some_and(|tag| !tag.starts_with("en"));
                    self.texts.push((subject, rank + u8::from(is_foreign), text.value().into()));
                }
                None => self.literals += 1,
            },
            _ => {}
        }
        let statements = self.links.len() + self.texts.len() + self.literals;
        draft.budget.check_growth(2 * self.resources.count(), statements)
    }

    fn finish(mut self, format: Format, draft: &mut Draft) -> Result<()> {
        self.take_labels_of_synonyms();
        let is_vertex = ontology::simplify(&mut self, &mut draft.notes);
        let mut place = vec![NONE; is_vertex.len()];
        for (resource, name) in self.resources.into_list().into_iter().enumerate() {
            if is_vertex[resource] {
                place[resource] = draft.names.len() as u32;
                // The parser names a blank node at random, in up to 32 digits, if the file does not.
                let is_random =
                    format != Format::NTriples && name.starts_with("_:") && name.len() > 24;
                draft.names.push(if is_random {
                    format!("_:[{}]", draft.names.len())
                } else {
                    name
                });
            }
        }
        let relations: Vec<_> = self.predicates.list().iter().map(|p| draft.relation(p)).collect();
        draft.directed = true;
        for [subject, predicate, object] in self.links {
            let (head, tail) = (place[subject as usize], place[object as usize]);
            draft.relate(head, relations[predicate as usize], tail);
            draft.push(head, tail, 1.0, Direction::OneWay)?;
        }
        for (resource, rank, text) in self.texts.into_iter().filter(|t| is_vertex[t.0 as usize]) {
            draft.label(place[resource as usize] as usize, rank, text);
        }
        if self.literals > 0 {
            let statements = counted(self.literals, "statement");
            draft
                .notes
                .push(format!("left out {statements} whose object is a literal and no label"));
        }
        Ok(())
    }

    /// Gives a resource the labels of its synonyms, where those are resources and not literals.
    fn take_labels_of_synonyms(&mut self) {
        self.texts.sort_by_key(|text| text.0);
        let ranks: Vec<_> = self.predicates.list().iter().map(|iri| label_rank(iri)).collect();
        let mut taken = Vec::new();
        for &[subject, predicate, object] in &self.links {
            let Some(rank) = ranks[predicate as usize] else { continue };
            let first = self.texts.get(self.texts.partition_point(|text| text.0 < object));
            let own = first.filter(|text| text.0 == object);
            taken.extend(own.map(|text| (subject, rank, text.2.clone())));
        }
        self.texts.append(&mut taken);
    }
}
