//! What is too large is refused before it is allocated.

use std::io::Write;

use softmatch::ErrorKind;

use crate::support::{refused, sample, try_read};

#[test]
fn a_header_cannot_claim_more_than_fits() {
    let n = 1_000_000_000_000_u64;
    for text in [
        format!("%%MatrixMarket matrix coordinate pattern general\n{n} {n} 1\n1 2\n"),
        format!("%%MatrixMarket matrix coordinate pattern general\n5 5 {n}\n1 2\n"),
        format!("*Vertices {n}\n"),
        format!("p edge {n} 1\ne 1 2\n"),
        format!("{n} 1\n2\n1 3\n2 4 5\n"),
        ">>sparse6<<:~~~~~~~~".into(),
        format!("LEDA.GRAPH\nstring\nint\n-2\n{n}\n"),
    ] {
        assert_eq!(
            refused("g.graph", text, &["needs at least", "TiB"]).kind(),
            ErrorKind::TooLarge
        );
    }
    let array = String::from_utf8_lossy(&sample("numpy.npy")[10..128]).into_owned();
    let claim = array.replace(&format!("(5, 5), }}{:24}", ""), &format!("({n}, {n}), }}"));
    refused("g", [&sample("numpy.npy")[..10], claim.as_bytes()].concat(), &["1000000000000"]);
}

#[test]
fn nesting_has_a_limit() {
    let gml =
        |depth| format!("graph [ node [ id 1 ] {}{} ]", "x [ ".repeat(depth), "] ".repeat(depth));
    assert!(try_read("g", gml(63), |_| {}).is_ok());
    refused("g", gml(64), &["more than 64 deep"]);
    for (start, opening) in
        [("<graphml>", "<x>"), ("<gexf>", "<x>"), ("graph {", "{"), ("{\"x\":", "[")]
    {
        refused("g", format!("{start}{}", opening.repeat(100_000)), &["more than 64 deep"]);
    }
}

#[test]
fn entities_are_not_expanded() {
    let text =
        "<!DOCTYPE graphml [<!ENTITY e \"x\">]><graphml><graph><node id='&e;'/></graph></graphml>";
    refused("g", text, &["entity"]);
    refused("g", text.replace("graphml", "gexf"), &["entity"]);
}

#[test]
fn reading_keeps_within_the_memory_given() {
    let text: String = (0..20_000).map(|i| format!("{i} {}\n", i + 1)).collect();
    let within = |content: &[u8], bytes| try_read("g", content, |o| o.max_memory = Some(bytes));
    assert!(within(text.as_bytes(), 8 << 20).is_ok());
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packer.write_all(&[b'\n'; 4 << 20]).unwrap();
    let group: String = (0..1000).map(|i| format!("{i} ")).collect();
    let product = format!("graph {{ {{{group}}} -- {{{group}}} }}");
    let links = format!("{{\"links\": [{}]}}", "[1,2],".repeat(20_000));
    for content in
        [text.as_bytes(), &packer.finish().unwrap(), product.as_bytes(), links.as_bytes()]
    {
        let error = within(content, 1 << 20).unwrap_err();
        assert!(error.to_string().contains("1.0 MiB that --max-memory allows"), "{error}");
    }
}
