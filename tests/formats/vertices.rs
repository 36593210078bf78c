//! What is known beside the graphs: features, types, layers, pairs and similarities.

use std::path::Path;

use softmatch::internals::{
    read_allowed, read_features, read_layers, read_seeds, read_similarity, read_types,
};
use softmatch::{Between, Column, Features, Graph, ReadOptions, Similarity};

use crate::support::{SAMPLES, directed, undirected, with_files};

const PQR: [&str; 3] = ["p", "q", "r"];
const XYZ: [&str; 3] = ["x", "y", "z"];

/// A's features and B's as text, in which NaN equals itself, and the notes.
fn features(texts: [&str; 2]) -> (Result<String, String>, String) {
    let graph = undirected(&XYZ, &[]);
    with_files(texts, |paths, notes| {
        let (a, b) = read_features(paths, [&graph; 2], &[], &ReadOptions::default(), notes)?;
        Ok(format!("{a:?} {b:?}"))
    })
}

fn labels(labels: [&str; 3]) -> Vec<Option<String>> {
    labels.map(|label| (!label.is_empty()).then(|| label.to_owned())).to_vec()
}

const TABLE: &str = "name,size,type\nx,1.5,glia\ny,,neuron\nz,-2,glia\n";

fn described() -> Features {
    let size = Column::Numbers(vec![1.5, f64::NAN, -2.0]);
    let kind = Column::Categories(labels(["glia", "neuron", "glia"]));
    Features::new(3, [("size".to_owned(), size), ("type".to_owned(), kind)]).unwrap()
}

#[test]
fn features_are_read_however_they_were_saved() {
    let expected = Ok(format!("{0:?} {0:?}", described()));
    let files = ["gml", "graphml", "gexf", "json", "cyjs"]
        .map(|ending| std::fs::read_to_string(format!("{SAMPLES}/described.{ending}")).unwrap());
    let tables = [
        "z -2 glia\ny NA neuron\nx 1.5 glia\n",
        "Type;Node;Size\nglia;x;1,5\nneuron;y;NaN\nglia;z;-2\nglia;x;1,5\n",
        ",name,size,type\n0,x,1.5,glia\n1,y,,neuron\n2,z,-2,glia\n",
        "\"size\" \"type\"\n\"x\" 1.5 \"glia\"\n\"y\" NA \"neuron\"\n\"z\" -2 \"glia\"\n",
        "#name\ttype\tsize\nx\tglia\t1.5\ny\tneuron\t\nz\tglia\t-2\n",
        "All my cells\n\nname,size,type\nx,1.5,glia\ny,-,neuron\nz,-2,glia\n,,\n",
    ];
    for text in files.iter().map(String::as_str).chain(tables) {
        assert_eq!(features([TABLE, text]).0, expected, "{text}");
    }
    let (read, notes) = features([TABLE, &format!("{TABLE}w,4,other\n")]);
    assert!(read == expected && notes.contains("\"w\" on line 5"), "{notes}");
}

#[test]
fn embeddings_come_from_word2vec_and_numpy() {
    let (graph, array) = (undirected(&["2", "0", "1"], &[]), format!("{SAMPLES}/described.npy"));
    let (read, _) = with_files(["3 2\n0 1.5 0\n1 nan 1\n2 -2 0\n"], |[path], notes| {
        read_features([path, Path::new(&array)], [&graph; 2], &[], &ReadOptions::default(), notes)
    });
    let (a, b) = read.unwrap();
    assert!(format!("{a:?}").contains("[-2.0, 1.5, NaN]") && format!("{a:?}") == format!("{b:?}"));
}

#[test]
fn bad_features_are_explained() {
    for (text, cause) in [
        ("name,size,kind\nx,1,glia\n", "line 1: the column \"type\" is missing from"),
        ("x 1\n", "2 columns of features, but"),
        ("name,size,type\nx,1,glia\ny,big,glia\n", "file1: line 3: \"big\" is not a number"),
        ("name,size,type\nx,1,glia\ny,inf,glia\n", "line 3: \"inf\" is not finite"),
        ("name,size,type\nx,1,glia\ny,2\nz,1,glia\n", "line 3: 2 cells"),
        ("name,size,type\nx,1,glia\nx,2,glia\n", "line 3: \"x\" has other values on line 2"),
        ("name,size,type\np,1,glia\n", "no row names a vertex"),
        ("", "no values"),
    ] {
        let error = features([TABLE, text]).0.unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn types_are_text_from_one_column() {
    let graph = undirected(&XYZ, &[]);
    let types = |text, chosen: Option<&str>| {
        let chosen = Vec::from_iter(chosen.map(str::to_owned));
        let (read, _) = with_files([text], |[path], notes| {
            read_types(&[path.into()], &[&graph], &chosen, &ReadOptions::default(), notes)
        });
        read.map(|mut all| all.remove(0))
    };
    assert_eq!(types("x 1\nz 2.0\n", None), Ok(labels(["1", "", "2"])));
    assert_eq!(types("cell\tside\nx\tfar left\ny\tNA\n", None), Ok(labels(["far left", "", ""])));
    assert_eq!(types(TABLE, None), Ok(labels(["glia", "neuron", "glia"])));
    assert_eq!(types(TABLE, Some("size")), Ok(labels(["1.5", "", "-2"])));
    assert!(types("name,left,right\nx,u,v\n", None).unwrap_err().contains("--type-column"));
}

#[test]
fn layers_and_arcs_between_may_name_new_vertices() {
    let graphs = || [directed(&["p", "q"], &[(0, 1, 1.0)]), directed(&["p", "y"], &[(1, 0, 1.0)])];
    let mut options = ReadOptions::default();
    options.directed = Some(true);
    let read = |texts| {
        with_files(texts, |[a, b, ab, ba], notes| {
            read_layers(graphs(), &[[a, b]], &[[ab, ba]], &options, notes)
        })
    };
    let (all, notes) = read(["r q -2\n", "", "p p 3\nq z 1\n", "y r 4\n"]);
    let all = all.unwrap();
    assert_eq!(
        (all.a, all.b),
        (directed(&PQR, &[(0, 1, 1.0)]), directed(&["p", "y", "z"], &[(1, 0, 1.0)]))
    );
    assert_eq!(all.layers, [(directed(&PQR, &[(2, 1, -2.0)]), directed(&["p", "y", "z"], &[]))]);
    assert_eq!(
        all.between,
        [Between::new(3, 3, [(0, 0, 3.0), (1, 2, 1.0)], [(1, 2, 4.0)]).unwrap()]
    );
    assert!(
        notes.contains("to A, such as \"r\"") && notes.contains("to B, such as \"z\""),
        "{notes}"
    );
    assert!(read(["y w\n", "", "", ""]).0.err().unwrap().contains("A's file first"));
    assert!(read(["", "", "y q\n", ""]).0.err().unwrap().contains("should run from A to B"));
}

fn graphs() -> [Graph; 2] {
    [undirected(&PQR, &[]), undirected(&XYZ, &[])]
}

#[test]
fn pairs_are_found_in_any_columns() {
    let [a, b] = graphs();
    let seeds = |text, columns: &[&str]| {
        let columns: Vec<_> = columns.iter().map(|&column| column.to_owned()).collect();
        with_files([text], |[path], notes| {
            read_seeds(path, [&a, &b], &columns, &ReadOptions::default(), notes)
        })
        .0
    };
    let expected = Ok(vec![(0, 1), (1, 0)]);
    for text in [
        "id,fly,note,worm\n1,p,u,y\n2,q,v,x\n",
        "\"fly\" \"worm\"\n\"7\" \"p\" \"y\"\n\"9\" \"q\" \"x\"\n",
        "p,,y\nq,,x\n",
    ] {
        assert_eq!(seeds(text, &[]), expected, "{text}");
    }
    assert_eq!(seeds("#worm\tfly\ny\tp\nx\tq\n", &["fly", "worm"]), expected);
    assert!(seeds(r#"{"p":"y","q":"x"}"#, &[]).unwrap_err().contains("json"));
    let allowed = with_files(["p x\np y\nq x\n"], |[path], notes| {
        read_allowed(path, [&a, &b], &ReadOptions::default(), notes)
    });
    assert_eq!(allowed.0, Ok(vec![(0, 0), (0, 1), (1, 0)]));
}

#[test]
fn hits_are_scored_by_bit_score_or_by_e_value() {
    let [a, b] = graphs();
    let read = |text: &str, columns: &[&str]| {
        let (chosen, options) =
            (Vec::from_iter(columns.iter().map(|&own| own.into())), ReadOptions::default());
        with_files([text], |[path], notes| {
            read_similarity(path, [&a, &b], &chosen, &options, notes)
        })
    };
    let expected = Ok(Similarity::new(3, 3, [(0, 0, 100.0), (1, 1, 2.0)]).unwrap());
    let blast = "p\tx\t45.0\t40\t20\t3\t1\t40\t1\t40\t1e-100\t100\nq\ty\t90.0\t10\t1\t0\t1\t10\t5\t14\t0.01\t2\n";
    for (text, note) in [
        (blast, "scores in 12"),
        (
            "# Fields: query id, subject id, evalue\n# 2 hits found\np\tx\t1e-100\nq\ty\t0.01\n",
            "logarithm",
        ),
        ("qseqid,sseqid,pident,evalue\np,x,40,1e-100\nq,y,99,0.01\np,y,99,2.5\n", "logarithm"),
        ("p x 1e-100\nq y 0.01\n", "logarithm"),
        ("query,hit,pident,e_val\np,x,40,1e-100\nq,y,99,0.01\n", "logarithm"),
        ("a,b,FDR\np,x,1.000000e-100\nq,y,0.01\nq,x,1.0000001\n", "logarithm"),
        ("p,x,100\n,y,7\nq,y,2\n", "1 row in which a name is empty"),
        ("score,length,fly,worm\n100,7,p,x\n2,9,q,y\n", "\"score\""),
        ("w x 50\np x 100\nq y 2\n", "line 1: \"w\" is unknown"),
        (",x,w,y\np,100,5,0\nq,0,5,2\n", "\"w\" of the columns"),
    ] {
        let (scores, notes) = read(text, &[]);
        assert!(scores == expected && notes.contains(note), "{text}: {scores:?}, {notes}");
    }
    assert_eq!(read(blast, &["1", "2", "11"]).0, expected);
    assert!(read("x p 1\ny q 1\n", &[]).0.unwrap_err().contains("swapped"));
    assert!(read(r#"{"p":{"x":1}}"#, &[]).0.unwrap_err().contains("CSV"));
}

#[test]
fn an_unlabelled_similarity_of_vertices_out_of_order_gets_a_warning() {
    let notes = |names: [&str; 2]| {
        let graph = undirected(&names, &[]);
        let read = |[path]: [&Path; 1], notes: &mut _| {
            read_similarity(path, [&graph; 2], &[], &ReadOptions::default(), notes)
        };
        with_files(["0.5 0.1\n0.2 0.9\n"], read).1
    };
    assert!(notes(["1", "0"]).contains("warning") && !notes(["0", "1"]).contains("warning"));
}
