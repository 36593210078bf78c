use super::*;

fn scored(a: &[&str], b: &[&str]) -> Csr {
    let [a, b] = [a, b].map(|all| Vec::from_iter(all.iter().map(|&text| text.to_owned())));
    let [a, b] = [&a, &b].map(|all| Vec::from_iter(all.iter().map(std::slice::from_ref)));
    scores([&a, &b], &mut Limits::new(&Control::unlimited(), u64::MAX)).0
}

#[test]
fn the_same_text_scores_above_the_same_words_and_those_above_similar_ones() {
    let a = ["x/heart", "x/left_lung", "x/spinal cord", "x/iris"];
    let b = ["cord of the spine", "LeftLung", "x/heart", "tooth"];
    let all = scored(&a, &b);
    let [same, folded, similar] = [(0, 2), (1, 1), (2, 0)].map(|(i, j)| all.get(i, j).unwrap());
    assert!(same > folded && folded > similar && similar > 0.0);
    assert_eq!(all.entry_count(), 3);
}

#[test]
fn a_text_that_two_vertices_have_pairs_neither_off() {
    let all = scored(&["lobe", "lobe", "vein"], &["vein", "lobe"]);
    assert_eq!(reciprocal_best(&all, 2), [NONE, NONE, 0]);
    assert!(all.get(0, 1).is_some() && all.get(0, 1) == all.get(1, 1));
}

#[test]
fn counters_are_serial_and_words_are_not() {
    let is_serial = |text: &dyn Fn(u8) -> String| {
        let texts = Vec::from_iter((0..26).map(text));
        are_serial(&Vec::from_iter(texts.iter().map(std::slice::from_ref)))
    };
    let letter = |at: u8| char::from(b'a' + at);
    assert!(is_serial(&|at| at.to_string()) && is_serial(&|at| format!("node_{at}")));
    assert!(is_serial(&|at| letter(at).into()));
    assert!(!is_serial(&|at| format!("{}oat", letter(at))));
}
