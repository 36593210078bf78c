//! Files that are well formed, but mean something other than they seem to.

use std::path::Path;

use softmatch::internals::{
    add_edgeless, read_features, read_layers, read_seeds, read_similarity, read_types,
};
use softmatch::{Column, Features, ReadOptions, Similarity};

use crate::support::{
    directed, edges_of, fails, noted, read, refused, try_read, undirected, with_files,
};

const PQR: [&str; 3] = ["p", "q", "r"];
const XYZ: [&str; 3] = ["x", "y", "z"];

#[test]
fn a_matrix_is_turned_round_if_its_headings_or_the_user_say_so() {
    let matrix = |corner: &str| format!("{corner},a,b,c\na,0,0,0\nb,2,0,0\nc,0,3,0\n");
    let (forward, backward) = ("b>a:2 c>b:3", "a>b:2 b>c:3");
    for text in [
        matrix("post\\pre"),
        matrix("rows: targets / columns: TFs"),
        format!("# from columns to rows\n{}", matrix("")),
        ",,Source,,\n,,a,b,c\nTarget,a,0,0,0\n,b,2,0,0\n,c,0,3,0\n".into(),
    ] {
        let file = read(&text);
        assert_eq!(edges_of(&file.graph), backward, "{text}");
        noted(&file, "--transpose");
        assert_eq!(edges_of(&try_read("g", text, |o| o.transpose = true).unwrap().graph), backward);
    }
    for corner in ["", "pre\\post", "From/To", "source", "sources in rows"] {
        let file = read(&matrix(corner));
        assert!(
            edges_of(&file.graph) == forward && !file.notes.concat().contains("transpose"),
            "{corner}"
        );
    }
    let doubtful = read(&matrix("target"));
    assert_eq!(edges_of(&doubtful.graph), forward);
    noted(&doubtful, "warning: arcs are read from the rows");
    assert_eq!(
        edges_of(&try_read("g", matrix(""), |o| o.transpose = true).unwrap().graph),
        backward
    );
}

#[test]
fn a_missing_line_of_sizes_is_named() {
    for (kind, rows) in
        [("real", "1 2 0.5\n2 3 1\n"), ("integer", "2 1 2\n3 1 1\n"), ("pattern", "1 2\n")]
    {
        let text = format!("%%MatrixMarket matrix coordinate {kind} general\n{rows}");
        refused("g", text, &["line of sizes is missing"]);
    }
}

#[test]
fn costs_are_turned_into_similarities() {
    let [a, b] = [PQR, XYZ].map(|names| undirected(&names, &[]));
    let scores = |text: &str| {
        with_files([text], |[path], notes| {
            read_similarity(path, [&a, &b], &[], &ReadOptions::default(), notes)
        })
        .0
    };
    let similarity = |[px, py, qy]: [f64; 3]| {
        Ok(Similarity::new(3, 3, [(0, 0, px), (0, 1, py), (1, 1, qy)]).unwrap())
    };
    let listed = |heading: &str| scores(&format!("a,b,{heading}\np,x,0\np,y,5\nq,y,2\n"));
    for heading in ["distance", "edit_dist", "geodistance", "Cost (EUR)", "RMSD"] {
        assert_eq!(listed(heading), similarity([5.0, 0.0, 3.0]), "{heading}");
    }
    for heading in ["score", "district", "inverse_distance", "1 - distance"] {
        assert_eq!(listed(heading), similarity([0.0, 5.0, 2.0]), "{heading}");
    }
    assert_eq!(scores("cost,x,y\np,0,5\nq,,2\n"), similarity([5.0, 0.0, 3.0]));
    assert_eq!(scores("a,b,cost\np,x,-1\np,y,-5\nq,y,-2\n"), similarity([-1.0, -5.0, -2.0]));
}

#[test]
fn a_table_of_distances_is_noted_and_keeps_its_weights() {
    let table = |entry: fn(f64) -> f64| -> String {
        let places = [0.0, 1.0, 3.0, 7.0, 12.0, 20.0_f64];
        let row = |x: f64| {
            places.map(|y| if x == y { 0.0 } else { entry((x - y).abs()) }.to_string()).join(" ")
                + "\n"
        };
        places.map(row).concat()
    };
    let file = read(&table(|gap| gap));
    noted(&file, "distances");
    assert!(edges_of(&file.graph).contains("0-5:20"));
    assert!(!read(&table(|gap| 1.0 / gap)).notes.concat().contains("distances"));
}

/// The one feature of x, y and z in each of two tables, and the notes.
fn feature(texts: [&str; 2]) -> (String, String) {
    let graph = undirected(&XYZ, &[]);
    let (read, notes) = with_files(texts, |paths, notes| {
        read_features(paths, [&graph; 2], &[], &ReadOptions::default(), notes)
    });
    (format!("{:?}", read.unwrap()), notes)
}

fn both(column: &Column) -> String {
    let features = Features::new(3, [("f".to_owned(), column.clone())]).unwrap();
    format!("{:?}", (&features, &features))
}

fn labels<const N: usize>(labels: [&str; N]) -> Vec<Option<String>> {
    labels.map(|label| Some(label.to_owned())).to_vec()
}

#[test]
fn dates_count_as_days() {
    let plain = "name,f\nx,2000-02-29\ny,1970-01-02T12:00:00Z\nz,NA\n";
    // As a spreadsheet numbers these days.
    let expected = both(&Column::Numbers(vec![36585.0, 25570.5, f64::NAN]));
    for [x, y] in [
        ["29/02/2000", "2/1/1970 12:00"],
        ["2/29/2000", "1/2/1970 12:00 PM"],
        ["29.02.2000", "1970/01/02 12:00"],
        ["Feb 29 2000", "2-January-1970 12:00"],
        ["36585", "25570.5"],
    ] {
        let (read, notes) = feature([plain, &format!("name,f\nx,{x}\ny,{y}\nz,NA\n")]);
        assert!(read == expected && notes.contains("holds dates"), "{x}: {read}, {notes}");
    }
    for dates in
        [["01/02/2000", "03/04/2000", "05/06/2000"], ["2001-02-29", "2001-03-01", "2001-03-02"]]
    {
        let text = format!("name,f\nx,{}\ny,{}\nz,{}\n", dates[0], dates[1], dates[2]);
        let (read, notes) = feature([&text; 2]);
        assert!(
            read == both(&Column::Categories(labels(dates))) && notes.contains("warning"),
            "{notes}"
        );
    }
}

#[test]
fn letter_case_parts_only_what_one_file_keeps_apart() {
    let (read, notes) = feature(["name,f\nx,on\ny,off\nz,on\n", "name,f\nX,ON\nY,Off\nZ,on\n"]);
    assert_eq!(read, both(&Column::Categories(labels(["on", "off", "on"]))));
    assert!(notes.contains("\"X\" and \"x\"") && notes.contains("\"ON\" and \"on\""), "{notes}");
    let (exact, _) = feature(["name,f\nX,9\nx,1\ny,2\nz,3\n"; 2]);
    assert_eq!(exact, both(&Column::Numbers(vec![1.0, 2.0, 3.0])));

    let (graph, options) = (undirected(&XYZ, &[]), ReadOptions::default());
    let (types, notes) =
        with_files(["x AA\ny Aa\nz Aa\n", "x Aa\ny aa\nz AA\n"], |paths, notes| {
            read_types(&paths.map(Into::into), &[&graph; 2], &[], &options, notes)
        });
    assert_eq!(types.unwrap()[1], labels(["Aa", "aa", "AA"]));
    assert!(notes.ends_with("only B has, with their numbers of vertices: \"aa\" (1)"), "{notes}");
    let seeds = with_files(["x x\ny Y\n"], |[path], notes| {
        read_seeds(path, [&graph; 2], &[], &options, notes)
    });
    fails(seeds.0, &["line 2", "\"y\" differs only in letter case"]);
}

#[test]
fn a_header_may_have_groups_above_it_or_units_below() {
    let rows = "x,1,4\ny,2,5\nz,3,6\n";
    let plain = format!("name,u,v\n{rows}");
    let expected = feature([&plain; 2]).0;
    for header in [
        "Cell,Shape,\nname,u,v",
        ",place,place\nname,u,v",
        "name,u,v\n,mm,mm",
        ",place,place\n,u,v\nname,,",
    ] {
        let (read, notes) = feature([&format!("{header}\n{rows}"), &plain]);
        assert!(read == expected && notes.contains("rows of a header"), "{header}: {read}");
    }
}

#[test]
fn vertices_with_features_but_no_edges_join_their_graphs() {
    let names_in = |graphs: [&str; 2], texts: [&str; 2]| {
        let mut files = graphs.map(read);
        let (names, _) = with_files(texts, |paths, notes| {
            add_edgeless(paths, files.each_mut(), &ReadOptions::default(), notes);
            Ok(files.each_ref().map(|file| file.graph.names().concat()))
        });
        assert_eq!(edges_of(&files[0].graph), "p-q q-r");
        names.unwrap()
    };
    let names = |texts: [&str; 2]| names_in(["p q\nq r\n", "x y\ny z\n"], texts);
    let (a, b) = ("name,f\np,1\nq,2\nr,3\n", "name,f\nx,1\ny,2\nz,3\n");
    assert_eq!(names([&format!("{a}s,4\nTotal,10\n"), &format!("{b}w,4\n")]), ["pqrs", "xyzw"]);
    // These formats would have listed such vertices.
    let whole = ["graph { p -- q -- r }", "graph { x -- y -- z }"];
    assert_eq!(names_in(whole, [&format!("{a}s,4\n"), &format!("{b}w,4\n")]), ["pqr", "xyz"]);
    // No partner, a table of both graphs, a table of far more, and a slip of typing.
    assert_eq!(names([&format!("{a}s,4\n"), b]), ["pqr", "xyz"]);
    assert_eq!(names([&*format!("{a}{}", &b[7..]); 2]), ["pqr", "xyz"]);
    let many = "d,1\ne,1\nf,1\ng,1\n";
    assert_eq!(names([&format!("{a}{many}"), &format!("{b}{many}")]), ["pqr", "xyz"]);
    assert_eq!(names([&a.replace("r,", "rr,"), &b.replace("z,", "zz,")]), ["pqr", "xyz"]);
}

#[test]
fn a_backward_arc_between_the_graphs_is_refused_even_beside_its_reverse() {
    let between = |text: &str| {
        let graphs = [PQR, XYZ].map(|names| directed(&names, &[]));
        let read = |paths: [&Path; 2], notes: &mut _| {
            read_layers(graphs, &[], &[paths], &ReadOptions::default(), notes)
        };
        with_files([text, ""], read).0.map(|all| all.between)
    };
    fails(between("p x\nx p\n"), &["from \"x\" to \"p\""]);
    assert_eq!(between("# undirected\nx p\n"), between("p x\n"));
}
