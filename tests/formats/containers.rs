//! Compressed streams, archives and the sheets of workbooks.

use softmatch::internals::{read_features, read_seeds};
use softmatch::{ErrorKind, Format, ReadOptions, read_graph, read_pair};

use crate::support::{
    EDGES, NAMES, edges_of, fails, gzipped, noted, refused, sample, try_open, try_read, undirected,
    with_files, workbook, zipped,
};

const PACKED: [&str; 4] = ["named.csv.xz", "named.csv.bz2", "named.csv.zst", "named.tar.xz"];

fn at_sheet(name: &str) -> impl FnOnce(&mut ReadOptions) {
    move |options| options.sheet = Some(name.into())
}

#[test]
fn every_container_gives_the_same_graph_and_notices_a_cut() {
    let text = sample("named.csv");
    let nested = gzipped(&zipped(&[("__MACOSX/._e.csv", b"\0"), ("in/e.csv.gz", &gzipped(&text))]));
    for whole in PACKED.map(sample).into_iter().chain([zipped(&[("e.csv", &text)]), nested]) {
        assert_eq!(try_read("g", &whole, |_| {}).unwrap().graph, undirected(&NAMES, &EDGES));
        refused("g", &whole[..whole.len() - 9], &["damaged"]);
    }
}

#[test]
fn the_name_of_the_innermost_file_tells_its_format() {
    let lists = gzipped(b"a b c\nb c\n");
    for (name, content) in
        [("g.adjlist.gz", lists.clone()), ("g.zip", zipped(&[("g.adjlist.gz", &lists)]))]
    {
        assert_eq!(try_read(name, content, |_| {}).unwrap().format, Format::AdjacencyList);
    }
}

#[test]
fn a_member_is_chosen_only_where_that_is_plain() {
    let two = zipped(&[("../up/one.csv", b"a,b\n"), ("/two.csv", b"c,d\n")]);
    refused("g", &two, &["one.csv", "two.csv", "--sheet"]);
    assert_eq!(edges_of(&try_open(&two, at_sheet("one.csv")).unwrap().graph), "a-b");
    fails(try_open(&two, at_sheet("three.csv")), &["three.csv", "two.csv"]);
    fails(try_open(zipped(&[("one.csv", b"a,b\n")]), at_sheet("on.csv")), &["on.csv", "one.csv"]);

    let both =
        zipped(&[("citations.csv", b"1,2\n"), ("papers.csv", b"1,1990\n"), ("CITATION", b"Us")]);
    refused("g", &both, &["citations.csv", "--sheet"]);

    let konect = zipped(&[("x/README.x", b"Hi"), ("x/meta.x", b"name: x"), ("x/out.x", b"1 2\n")]);
    let file = try_read("g", konect, |_| {}).unwrap();
    assert_eq!(edges_of(&file.graph), "1-2");
    noted(&file, "\"x/out.x\" is read (--sheet");
}

#[test]
fn streams_may_be_padded_and_members_may_come_twice_or_in_bzip2() {
    for name in PACKED {
        let padded = [sample(name), vec![0; 37]].concat();
        assert_eq!(try_read("g", padded, |_| {}).unwrap().graph, undirected(&NAMES, &EDGES));
    }
    let streams = [gzipped(b"a b\n"), vec![0; 3], gzipped(b"b c\n"), vec![0; 500]].concat();
    let mut tar = tar::Builder::new(Vec::new());
    for (name, text) in [("g.txt", &b"x y\n"[..]), ("./g.txt", b"a b\nb c\n")] {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        tar.append_data(&mut header, name, text).unwrap();
    }
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    zip.start_file("g", options.compression_method(zip::CompressionMethod::Bzip2)).unwrap();
    std::io::Write::write_all(&mut zip, b"a b\nb c\n").unwrap();
    for content in [streams, tar.into_inner().unwrap(), zip.finish().unwrap().into_inner()] {
        assert_eq!(edges_of(&try_read("g", content, |_| {}).unwrap().graph), "a-b b-c");
    }
}

#[test]
fn a_workbook_gives_its_cells_as_they_are_shown_or_says_why_not() {
    let book = sample("cells.xlsx");
    let edges = |sheet| try_open(&book, at_sheet(sheet)).map(|file| edges_of(&file.graph));
    assert_eq!(edges("postcodes").unwrap(), "00210-01002:7 01002-94110:3");
    assert_eq!(edges("tags").unwrap(), "#sea-#sun #sun-Ann");
    assert_eq!(edges("days").unwrap(), "2024-05-01-Ann 2024-05-01-Bo 2024-05-02-Bo");
    assert_eq!(edges("remarks").unwrap(), "a-b:2 b-c:3");
    fails(edges("genes"), &["cell B3", "2024-09-07", "as text"]);
    fails(edges("formulas"), &["cell C2", "formula"]);
}

/// Rows of the shared strings with these numbers.
fn rows(all: &[[usize; 2]]) -> String {
    let row =
        |[i, k]: &[usize; 2]| format!("<row><c t='s'><v>{i}</v></c><c t='s'><v>{k}</v></c></row>");
    all.iter().map(row).collect()
}

#[test]
fn a_sheet_of_prose_is_passed_over_and_any_sheet_can_be_named() {
    let [ab, bc, ca] = [[0, 1], [1, 2], [2, 0]].map(|row| rows(&[row]));
    let book = workbook(&[("name='Read me'", &ab), ("name='Old'", &bc), ("name='New'", &ca)]);
    let file = try_open(&book, |_| {}).unwrap();
    assert_eq!(edges_of(&file.graph), "b-c");
    noted(&file, "--sheet");
    assert_eq!(edges_of(&try_open(&book, at_sheet("new")).unwrap().graph), "a-c");
    fails(try_open(&book, at_sheet("Newer")), &["Newer", "\"Old\", \"New\""]);
    let packed = zipped(&[("book.xlsx", &book)]);
    assert_eq!(edges_of(&try_open(packed, at_sheet("Read me")).unwrap().graph), "a-b");
}

#[test]
fn every_input_may_lie_in_one_archive() {
    let archive = zipped(&[
        ("a.csv", b"p,q\n"),
        ("b.csv", b"x,y\n"),
        ("seeds.json", br#"[{"a": "q", "b": "x"}]"#),
        ("sizes.csv.gz", &gzipped(b"name,size\np,1\nq,2\n")),
    ]);
    let (read, _) = with_files([archive], |[path], notes| {
        let part = |name: &str| std::path::PathBuf::from(format!("{}#{name}", path.display()));
        let options = ReadOptions::default();
        let (a, b) = read_pair(part("a.csv"), part("b.csv"), &options)?;
        let sizes = part("sizes.csv.gz");
        let (features, _) = read_features([&sizes; 2], [&a.graph; 2], &[], &options, notes)?;
        assert!(format!("{features:?}").contains("[1.0, 2.0]"));
        fails(read_graph(part("c.csv"), &options), &["c.csv", "a.csv"]);
        read_seeds(&part("seeds.json"), [&a.graph, &b.graph], &[], &options, notes)
    });
    assert_eq!(read, Ok(vec![(1, 0)]));
}

#[test]
fn nothing_unpacks_past_the_memory_given() {
    let blank = vec![b'\n'; 3 << 20];
    let book = workbook(&[("name='One'", str::from_utf8(&blank).unwrap())]);
    let zstd =
        ruzstd::encoding::compress_to_vec(&blank[..], ruzstd::encoding::CompressionLevel::Fastest);
    let many = |name| sample(name).repeat(12_000);
    for content in [zipped(&[("g", &blank)]), book, zstd, gzipped(&many("named.csv.bz2"))] {
        let error = try_read("g", content, |o| o.max_memory = Some(1 << 20)).unwrap_err();
        assert!(
            error.kind() == ErrorKind::TooLarge && error.to_string().contains("unpacking"),
            "{error}"
        );
    }
    refused(
        "g",
        (0..5).fold(b"a b\n".to_vec(), |bytes, _| gzipped(&bytes)),
        &["more than 4 times"],
    );
}

#[test]
fn a_list_of_pairs_keeps_within_the_memory_given() {
    let (graph, mut options) = (undirected(&["p"], &[]), ReadOptions::default());
    options.max_memory = Some(1 << 10);
    let text = "p p\n".repeat(1000);
    let read =
        with_files([text], |[path], notes| read_seeds(path, [&graph; 2], &[], &options, notes));
    fails(read.0, &["--max-memory"]);
}
