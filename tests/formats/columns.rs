//! The exports of databases and data frames: which column holds what, and what separates them.

use softmatch::{Graph, Repeats};

use crate::support::{counts, directed, edges_of, noted, read, refused, try_read, undirected};

const XYZ: [&str; 3] = ["x", "y", "z"];

fn path(first: f64, second: f64) -> Graph {
    undirected(&XYZ, &[(0, 1, first), (1, 2, second)])
}

#[test]
fn the_ends_are_found_by_heading_or_by_the_names_that_they_share() {
    let mitab = |a: &str, b: &str| {
        format!("{a}\t{b}\t-\t-\t-\t-\tpsi-mi:\"MI:0018\"(two hybrid){}\n", "\t-".repeat(8))
    };
    let hits = [mitab("x", "y"), mitab("y", "z"), mitab("z", "-")].concat();
    for (text, chosen) in [
        (
            "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\tOfficial \
             Symbol Interactor A\tOfficial Symbol Interactor B\tScore\n1\t5\t6\tx\ty\t-\n\
             2\t6\t7\ty\tz\t0.5\n3\t7\t8\tz\t-\t-\n",
            "\"Official Symbol Interactor A\"",
        ),
        (&hits, "from 1 to 2"),
        (
            &format!("#ID(s) interactor A\tID(s) interactor B{}\n{hits}", "\tMore".repeat(13)),
            "ID(s)",
        ),
        ("PARTICIPANT_A\tKIND\tPARTICIPANT_B\nx\tbinds\ty\ny\tbinds\tz\n", "\"PARTICIPANT_B\""),
        ("Who\trelation\tWhom\nx\tbinds\ty\ny\tcuts\tz\n", "\"Whom\""),
        ("x binds y\ny cuts z\n", "from 1 to 3"),
        ("x -> y\nz <- y\n", "from 1 to 3"),
        ("0,x,y\n1,y,z\n", "from 2 to 3"),
        ("2020-01-01 x y\n2020-01-02 y z\n", "from 2 to 3"),
        ("year,who,whom\n1999,x,y\n2001,y,z\n", "\"who\""),
        ("start,end,user1,user2\n1,2,x,y\n2,3,y,z\n", "\"user1\""),
        ("from to\n4 x y\n9 y z\n", "\"from\""),
        ("\"V1\",\"V2\"\n\"4\",\"x\",\"y\"\n\"9\",\"y\",\"z\"\n", "\"V1\""),
        ("0,1\nx,y\ny,z\n", "--no-header"),
    ] {
        let file = try_read("g", text, |options| options.no_relations = true).unwrap();
        assert_eq!(file.graph, path(1.0, 1.0), "{text}");
        noted(&file, chosen);
    }
}

#[test]
fn the_weight_is_found_by_its_heading_wherever_it_stands() {
    for text in [
        "#node1\tnode2\tnode1_string_id\tnode2_string_id\tfusion\tcombined_score\nx\ty\t1\t2\t0\t2\ny\tz\t2\t3\t0\t3\n",
        "# weight source target\n2 x y\n3 y z\n",
        "weight,u,v\n2,x,y\n3,y,z\n",
        "From Node ID,To Node Id,Length,Edge Weight\nx,y,7,2\ny,z,8,3\n",
        "from,to,pvalue,correlation\nx,y,0.1,2\ny,z,0.2,3\n",
        "qseqid sseqid pident evalue\nx y 99 1e-2\ny z 40 1e-3\n",
        "x\ty\t45.0\t40\t20\t3\t1\t40\t1\t40\t1e-12\t2\ny\tz\t90.0\t10\t1\t0\t1\t10\t5\t14\t2.5\t3\n",
        "My export\t\t\t\n#node1\tnode2\tfusion\tscore\nx\ty\t0\t2\ny\tz\t0\t3\n",
        "# from to length cost\nx y 2 7\ny z 3 8\n",
        "x 2 y\ny 3 z\n",
        "from\tto\tweight\nfirst\tx\ty\t2\nsecond\ty\tz\t3\n",
        "#edge\twho\twhom\tweight\n7\tx\ty\t2\n9\ty\tz\t3\n",
        "x -- y 2\ny -- z 3\n",
    ] {
        assert_eq!(read(text).graph, path(2.0, 3.0), "{text}");
        assert!(
            text.starts_with("# ")
                || read(text).notes.iter().any(|note| note.contains("--columns"))
        );
    }
}

#[test]
fn an_index_without_a_heading_may_hold_the_ends() {
    for header in [",,0", ",,weight", "Unnamed: 0,Unnamed: 1,0", ",target,weight"] {
        assert_eq!(read(&format!("{header}\nx,y,2\ny,z,3\n")).graph, path(2.0, 3.0), "{header}");
    }
    assert_eq!(counts(",,0\n0,1,0.5\n0,2,0.5\n1,2,0.5\n2,3,0.5\n"), (4, 4));
    assert_eq!(counts(",partner,size\nx,y,2\nx,z,2\ny,z,3\n"), (3, 3));
}

#[test]
fn no_level_of_an_index_is_a_weight() {
    for index in [",", "Unnamed: 0,Unnamed: 1"] {
        let text = format!("{index},from,to\nold,0,x,y\nnew,7,y,z\n");
        assert_eq!(read(&text).graph, path(1.0, 1.0), "{index}");
        let text = format!("{index},from,to,size\nold,0,x,y,2\nnew,7,y,z,3\n");
        assert_eq!(read(&text).graph, path(2.0, 3.0), "{index}");
    }
    let rows = (0..20).map(|k| format!("part{},{},v{k},v{},2\n", k / 10, k % 10, k + 1));
    let graph = read(&format!(",,who,whom,size\n{}", rows.collect::<String>())).graph;
    let plain: String = (0..20).map(|k| format!("v{k} v{} 2\n", k + 1)).collect();
    assert_eq!(graph, read(&plain).graph);
}

#[test]
fn a_repeated_label_of_a_matrix_is_named() {
    let text = ",x,y,z\nx,0,1,0\ny,1,0,1\ny,0,1,0\n";
    refused("g.csv", text, &["row 3", "repeats the label \"y\"", "--format edgelist"]);
}

#[test]
fn of_head_and_tail_the_first_is_the_source() {
    for text in ["head,relation,tail\nx,r,y\ny,s,z\n", "tail,head\nx,y\ny,z\n"] {
        let file = try_read("g", text, |options| options.directed = Some(true)).unwrap();
        assert_eq!(edges_of(&file.graph), "x>y y>z", "{text}");
    }
}

#[test]
fn the_usual_columns_stay_where_nothing_speaks_against_them() {
    assert_eq!(
        counts("oak\tbee\tnorth\tsouth\nelm\twasp\tsouth\tnorth\nash\tfly\tnorth\tnorth\n"),
        (6, 3)
    );
    assert_eq!(counts("1 0 up down\n2 0 down up\n3 0 up up\n"), (4, 3));
    assert_eq!(counts("id,parent,depth\n2,1,1\n3,2,2\n4,2,2\n5,3,3\n"), (5, 4));
    assert_eq!(counts("0 1 2\n0 2 3\n0 3 4\n0 4 5\n0 5 1\n0 6 1\n"), (7, 6));
    assert_eq!(counts("# source -> target\nx y 1\ny z 2\n"), (3, 2));
    assert_eq!(counts("source target\nx y 5\ny z 6\n"), (3, 2));
    assert_eq!(read("candidate,firm,salary\nx,y,2\ny,z,3\n").graph, path(2.0, 3.0));
    let named =
        |options: &mut softmatch::ReadOptions| options.columns = vec!["who".into(), "whom".into()];
    assert_eq!(
        try_read("g", "# two words\nwho whom\nx y\ny z\n", named).unwrap().graph,
        path(1.0, 1.0)
    );
    noted(&read("x y 2 1999\ny z 3 2001\n"), "of 4 columns");
}

#[test]
fn a_choice_in_doubt_is_refused() {
    let contacts = "20 1 2\n40 2 3\n60 3 4\n80 4 5\n100 5 1\n120 1 3\n";
    refused("g", contacts, &["--columns 2,3", "--columns 1,2"]);
    let road = |id: usize| format!("{id} {} {} 0.{id}5\n", id * 3 % 11, (id * 5 + 1) % 11);
    refused("g", (0..12).map(road).collect::<String>(), &["--columns 2,3"]);
    let chosen = try_read("g", contacts, |options| options.columns = vec!["2".into(), "3".into()]);
    assert_eq!(chosen.unwrap().graph, read(&format!("t i j\n{contacts}")).graph);
    refused(
        "g",
        "from,to,weight_old,weight_new\nx,y,1,2\n",
        &["line 1", "weight_new", "--columns"],
    );
}

#[test]
fn a_connectome_is_directed_and_its_counts_add_up() {
    let expected = |first| directed(&XYZ, &[(0, 1, first), (1, 2, 1.0)]);
    let text = "pre_root_id,post_root_id,neuropil,syn_count\nx,y,AL,2\ny,z,AL,1\nx,y,LH,5\n";
    assert_eq!(read(text).graph, expected(7.0));
    assert_eq!(read("id,bodyId_post,bodyId_pre\n1,y,x\n2,z,y\n3,y,x\n").graph, expected(2.0));
    assert_eq!(try_read("g", text, |o| o.weighted = Some(false)).unwrap().graph, expected(1.0));
    let largest = try_read("g", text, |o| o.repeats = Some(Repeats::Max));
    assert_eq!(largest.unwrap().graph, expected(5.0));
}

#[test]
fn an_empty_column_is_skipped() {
    for text in [
        "x,,y,,2\ny,,z,,3\n",
        "| from | to | weight |\n|---|---|--:|\n| x | y | 2 |\n| y | z | 3 |\n",
        ",x,y,2\n,y,z,3\n",
        ",,from,,to,weight\n,,x,,y,2\n,,y,,z,3\n",
    ] {
        assert_eq!(read(text).graph, path(2.0, 3.0), "{text}");
    }
}

#[test]
fn commas_and_bars_may_lie_inside_names() {
    let names = |name, text| try_read(name, text, |_| {}).unwrap().graph.names().to_vec();
    assert_eq!(names("g", "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n"), ["(0, 0)", "(0, 1)", "(1, 1)"]);
    assert_eq!(names("g", "(0, 0),(0, 1)\n"), ["(0, 0)", "(0, 1)"]);
    assert_eq!(names("g", "1,2-diol water\nwater 1,4-diol\n"), ["1,2-diol", "water", "1,4-diol"]);
    assert_eq!(names("g", "a|1 b|2\na|1 c|3\n"), ["a|1", "b|2", "c|3"]);
    assert_eq!(names("g.sif", "s|a|1 pp s|b|2\n"), ["s|a|1", "s|b|2"]);
    assert_eq!(
        names("g.sif", "a b\tpp\tc\nall alone\nlone no 3\n"),
        ["a b", "c", "all alone", "lone no 3"]
    );
    assert_eq!(names("g", "Ann Lee|Bo Ray\nBo Ray|Cy Ash\n"), ["Ann Lee", "Bo Ray", "Cy Ash"]);
    assert_eq!(names("g", "u,Star Wars,5\nv,Top Gun,4\n"), ["u", "Star Wars", "v", "Top Gun"]);
}

#[test]
fn names_that_may_be_slips_get_a_note() {
    let floated = read("from,to\n1,2.0\n2,3.0\n");
    assert_eq!(floated.graph.names(), ["1", "2", "3"]);
    noted(&floated, "1.0");
    noted(&read("1 2\n2.0 3\n"), "2 and 2.0");
    noted(&read("from,to\nx,NA\ny,NA\n"), "\"NA\" is read as a name");
    for twin in ["tp53", "ＴＰ５３", "TP53."] {
        let file = read(&format!("TP53 x\nx {twin}\n"));
        assert_eq!(file.graph.vertex_count(), 3);
        noted(&file, twin);
    }
    let two_species: String = (0..40).map(|i| format!("G{i} g{i}\n")).collect();
    assert!(read(&two_species).notes.is_empty());
}

#[test]
fn a_table_with_a_row_for_each_vertex_joins_it_to_its_parent() {
    let rows = "1,0,4.5,-1\n2,0,5.5,1\n3,3,6.5,1\n4,0,0.5,-1\n5,3,1.5,4\n";
    let headed = format!("node_id,label,x,parent_id\n{rows}");
    let by_number = try_read("g", rows, |o| o.columns = vec!["1".into(), "4".into()]).unwrap();
    for file in [read(&headed), read(&headed.replace("-1", "NA")), by_number] {
        assert_eq!((&*edges_of(&file.graph), file.graph.vertex_count()), ("1-2 1-3 4-5", 5));
    }
    assert_eq!(counts("0 -1\n-1 1\n0 1\n"), (3, 3));
}

#[test]
fn an_id_is_neither_a_weight_nor_offered_as_one() {
    noted(&read("u,v,osmid,lanes,length\n1,2,7001,2,9.5\n2,3,7002,1,4.5\n"), "take \"length\"");
    assert_eq!(read("from,to,way_id\nx,y,7001\ny,z,7002\n").graph, path(1.0, 1.0));
}

#[test]
fn a_first_row_that_may_be_a_header_is_skipped_or_noted_in_any_dialect() {
    assert_eq!(read("predator\tprey\nx\ty\ny\tz\n").graph, path(1.0, 1.0));
    for separator in ["\t", " ", "|"] {
        noted(&read(&"host,guest\nx,y\ny,z\nz,x\n".replace(',', separator)), "--header skips");
    }
}
