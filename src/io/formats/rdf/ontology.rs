//! An ontology as a graph of its classes and individuals. OWL spells one link between two classes
//! with blank nodes, lists and its own vocabulary, none of which is a thing to match.

use rustc_hash::FxHashSet;

use super::{Statements, label_rank, local_name};
use crate::graph::Csr;

/// The namespaces in which ontologies are written.
const VOCABULARY: [&str; 5] = [
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "http://www.w3.org/2000/01/rdf-schema#",
    "http://www.w3.org/2002/07/owl#",
    "http://www.w3.org/2001/XMLSchema#",
    "http://www.geneontology.org/formats/oboInOwl#",
];
/// The words of that vocabulary that link two things, and those that declare one.
const LINKS: [&str; 4] = ["subClassOf", "equivalentClass", "type", "sameAs"];
const THINGS: [&str; 4] = ["Class", "NamedIndividual", "Thing", "Restriction"];

/// The word of the vocabulary that each of `iris` is, or the empty string.
fn words(iris: &[String]) -> Vec<&str> {
    let is_own = |iri: &str| VOCABULARY.iter().any(|start| iri.starts_with(start));
    iris.iter().map(|iri| if is_own(iri) { local_name(iri) } else { "" }).collect()
}

/// Tells which resources are vertices. In an ontology, it leaves only the links between those.
pub fn simplify(all: &mut Statements, notes: &mut Vec<String>) -> Vec<bool> {
    let (names, links) = (all.resources.list(), &all.links);
    let (nouns, verbs) = (words(names), words(all.predicates.list()));
    let kind = |&[_, verb, object]: &[u32; 3]| {
        if verbs[verb as usize] == "type" { nouns[object as usize] } else { "" }
    };
    if !links.iter().any(|link| ["Class", "Ontology", "Restriction"].contains(&kind(link))) {
        return vec![true; names.len()];
    }

    let mut may_be: Vec<_> = nouns.iter().map(|word| word.is_empty()).collect();
    let (mut is_vertex, mut annotations) = (vec![false; names.len()], FxHashSet::default());
    for link @ &[subject, verb, _] in links {
        let (subject, verb, kind) = (subject as usize, verbs[verb as usize], kind(link));
        let is_syntax = !kind.is_empty() || !(verb.is_empty() || LINKS.contains(&verb));
        if names[subject].starts_with("_:") && is_syntax && kind != "NamedIndividual" {
            may_be[subject] = false;
        } else if THINGS.contains(&kind) {
            is_vertex[subject] = true;
        } else if !kind.is_empty() {
            may_be[subject] = false;
            annotations.extend((kind == "AnnotationProperty").then_some(&*names[subject]));
        }
    }
    // A name may be both a class and a property.
    for resource in (0..names.len()).filter(|&at| nouns[at].is_empty()) {
        may_be[resource] |= is_vertex[resource] && !names[resource].starts_with("_:");
    }
    let is_link = |(iri, word): (&String, &&str)| match *word {
        "" => !annotations.contains(&**iri) && label_rank(iri).is_none(),
        word => LINKS.contains(&word),
    };
    let are_links: Vec<_> = all.predicates.list().iter().zip(&verbs).map(is_link).collect();
    let numbered = links.iter().zip(0..).map(|(&[subject, ..], at)| (subject, at, ()));
    let about = Csr::from_entries(names.len(), numbered, |_, _| ());
    let graph = Expressions { names, verbs: &verbs, links, about, may_be: &may_be };

    // The relation of an arc is a predicate, or else the resource that a restriction is on.
    let mut arcs: Vec<(u32, &str, u32)> = Vec::new();
    for &[subject, verb, object] in links {
        let predicate = &*all.predicates.list()[verb as usize];
        if are_links[verb as usize] && may_be[subject as usize] {
            let found = graph.classes(object, predicate, false);
            arcs.extend(found.into_iter().map(|(relation, class)| (subject, relation, class)));
        } else if verbs[verb as usize] == "domain"
            && !annotations.contains(&*names[subject as usize])
        {
            let classes = |side| graph.classes(side, &names[subject as usize], true);
            let ranges: Vec<_> = graph.objects(subject, &["range"]).flat_map(classes).collect();
            for (_, domain) in classes(object) {
                arcs.extend(ranges.iter().map(|&(relation, range)| (domain, relation, range)));
            }
        }
    }
    let mut relations = crate::io::names::Names::default();
    let numbered = |(head, relation, tail)| [head, relations.insert(relation), tail];
    let arcs: Vec<_> = arcs.into_iter().map(numbered).collect();
    for end in arcs.iter().flat_map(|arc| [arc[0], arc[2]]) {
        is_vertex[end as usize] = true;
    }
    is_vertex.iter_mut().zip(may_be).for_each(|(is, may)| *is &= may);
    notes.push(
        "the file is an ontology: its classes and individuals are the vertices, and its properties \
         the relations"
            .into(),
    );
    (all.links, all.predicates, all.literals) = (arcs, relations, 0);
    is_vertex
}

/// The statements of an ontology, by their subjects.
struct Expressions<'a> {
    names: &'a [String],
    verbs: &'a [&'a str],
    links: &'a [[u32; 3]],
    /// The places in `links` of the statements about each resource.
    about: Csr<()>,
    may_be: &'a [bool],
}

impl<'a> Expressions<'a> {
    /// What is said of `subject` by any of these `verbs`.
    fn objects(&self, subject: u32, verbs: &[&str]) -> impl Iterator<Item = u32> {
        let said =
            self.about.neighbours(subject as usize).iter().map(|&at| self.links[at as usize]);
        said.filter(|link| verbs.contains(&self.verbs[link[1] as usize])).map(|link| link[2])
    }

    /// The classes that `expression` leads to, each with its relation: `relation`, or else the property
    /// of the restriction that it fills. The members of a union count only where it `is_range`.
    fn classes(&self, expression: u32, relation: &'a str, is_range: bool) -> Vec<(&'a str, u32)> {
        let (mut open, mut found) = (vec![(expression, relation, is_range)], Vec::new());
        let mut seen = FxHashSet::default();
        while let Some((node, relation, is_range)) = open.pop() {
            if self.may_be[node as usize] {
                found.push((relation, node));
            } else if self.names[node as usize].starts_with("_:") && seen.insert(node) {
                let parts = ["intersectionOf", "first", "rest", "unionOf"];
                let members = self.objects(node, &parts[..3 + usize::from(is_range)]);
                open.extend(members.map(|member| (member, relation, is_range)));
                let Some(property) = self.objects(node, &["onProperty"]).next() else { continue };
                let property = &*self.names[property as usize];
                let fillers =
                    self.objects(node, &["someValuesFrom", "allValuesFrom", "hasValue", "onClass"]);
                // An inverse property has no name.
                open.extend(
                    fillers
                        .filter(|_| !property.starts_with("_:"))
                        .map(|class| (class, property, true)),
                );
            }
        }
        found
    }
}
