//! RDF in Turtle and XML, and the classes of an ontology.

use crate::knowledge::triples_of;
use crate::support::{read, refused};

const TURTLE: &str = r#"@prefix : <x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix obo: <http://www.geneontology.org/formats/oboInOwl#> .
<x:> a owl:Ontology ; rdfs:seeAlso :site .
:in a owl:ObjectProperty ; rdfs:label "part of" .
:source a owl:AnnotationProperty .
:femur a owl:Class ; rdfs:label "Femur"@de, "femur"@en ; obo:hasExactSynonym "thigh bone" ;
    :source :book ;
    rdfs:subClassOf :bone, [ a owl:Restriction ; owl:onProperty :in ; owl:someValuesFrom :leg ] .
:bone a owl:Class ; rdfs:subClassOf owl:Thing ; obo:hasRelatedSynonym :genid1 .
:genid1 rdfs:label "os" .
:leg a owl:Class .
[] a owl:Axiom ; owl:annotatedSource :femur ; owl:annotatedTarget :bone ; :source :book .
"#;

const XML: &str = r##"<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE rdf:RDF [ <!ENTITY x "x:"> ]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:owl="http://www.w3.org/2002/07/owl#"
  xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#" xmlns:obo="http://www.geneontology.org/formats/oboInOwl#">
<owl:Ontology rdf:about=""/>
<owl:Class rdf:about="&x;femur">
  <rdfs:label>femur</rdfs:label><rdfs:label xml:lang="de">Femur</rdfs:label>
  <obo:hasExactSynonym>thigh bone</obo:hasExactSynonym>
  <obo:hasDefinition rdf:resource="x:genid2"/>
  <rdfs:subClassOf rdf:resource="x:bone"/>
  <rdfs:subClassOf><owl:Restriction>
    <owl:onProperty rdf:resource="x:in"/><owl:someValuesFrom rdf:resource="x:leg"/>
  </owl:Restriction></rdfs:subClassOf>
</owl:Class>
<owl:Class rdf:about="x:bone">
  <obo:hasRelatedSynonym><obo:Synonym><rdfs:label>os</rdfs:label></obo:Synonym></obo:hasRelatedSynonym>
</owl:Class>
<rdf:Description rdf:about="x:genid2"><rdfs:label>The longest bone.</rdfs:label></rdf:Description>
<owl:Class rdf:about="obo:ObsoleteClass"/>
</rdf:RDF>"##;

fn short(text: &str) -> String {
    let triples = triples_of(&read(text).graph).replace("x:", "");
    triples
        .replace("http://www.w3.org/2000/01/rdf-schema#", "")
        .replace("http://www.w3.org/2002/07/owl#", "")
}

#[test]
fn a_class_is_a_vertex_with_its_links_and_its_labels() {
    let xml = XML.replace("about=\"obo:", "about=\"http://www.geneontology.org/formats/oboInOwl#");
    for text in [TURTLE, &xml] {
        let graph = read(text).graph;
        assert_eq!(graph.names(), ["x:femur", "x:bone", "x:leg"]);
        assert_eq!(graph.labels(), [&["femur", "Femur", "thigh bone"][..], &["os"], &[]]);
        assert_eq!(short(text), "femur subClassOf bone, femur in leg");
    }
}

#[test]
fn a_definition_links_its_class_to_each_of_its_parts() {
    let more = ":shin owl:equivalentClass [ a owl:Class ; owl:intersectionOf ( :bone
        [ owl:onProperty :in ; owl:someValuesFrom [ owl:unionOf ( :leg :fin ) ] ] ) ] .
        :holds rdfs:domain :leg ; rdfs:range :fin .
        _:ring owl:intersectionOf _:ring . :leg rdfs:subClassOf _:ring .";
    let expected = "femur subClassOf bone, femur in leg, leg holds fin, shin equivalentClass bone, shin in fin, shin in leg";
    assert_eq!(short(&format!("{TURTLE}{more}")), expected);
}

#[test]
fn other_rdf_keeps_every_resource_and_names_blank_nodes_alike_each_time() {
    let text = "PREFIX : <x:>\n:Ann :knows :Bo, [ :knows :Bo ] ; a :Person .\n";
    let graph = read(text).graph;
    assert_eq!((graph.vertex_count(), graph.edge_count()), (4, 4));
    assert_eq!(graph, read(text).graph);
}

#[test]
fn faults_have_their_line_and_entities_cannot_multiply() {
    refused("g", TURTLE.replace(":leg a owl", ":leg a awl"), &["line 12:", "awl"]);
    refused("g", XML.replace("</owl:Restriction>", "</owl:Class>"), &["line 13:", "malformed"]);
    refused("g", XML.replace("\"x:\">", "\"x\"><!ENTITY y \"&x;&x;\">"), &["line 2:", "entity"]);
}
