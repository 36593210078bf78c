//! Both backends' messages against the reference.

use ndarray::{array, s};
use rand::RngExt;

use super::Links;
use super::reference::pair_off;
use crate::backend::Gradient;
use crate::backend::reference::Reference;
use crate::backend::tests::cases::{Case, step};
use crate::backend::tests::{devices, loaded};
use crate::control::Control;
use crate::graph::Csr;
use crate::random::stream;

/// The graphs of `case` with this many kinds of arc each, and gains of up to `most`.
fn links(case: &Case, kinds: [u32; 2], most: f32) -> Links {
    let rng = &mut stream(0, "links");
    let mut marked = |graph: &Csr, kinds: u32| graph.map(|_, _, _| rng.random_range(0..kinds));
    let (a, b) = &case.terms.channels[0];
    let (a, b) = (marked(a, kinds[0]), marked(b, kinds[1]));
    let gains = (0..kinds[0] * kinds[1]).map(|_| rng.random_range(-most / 8.0..most).max(0.0));
    let gains = gains.collect();
    Links { a, b, gains, penalties: (0..kinds[1]).map(|_| rng.random_range(0.0..1.0)).collect() }
}

/// Asserts that every device follows the reference through three steps, to this relative error.
fn assert_agreement(case: &Case, links: &Links, scale: f32, error: f64) {
    let steps =
        [1.0, 0.5, 0.7].map(|blend| step(Some(Gradient::Messages { blend }), scale, 3, 1.0));
    // No soft matrix has a row of zeros, as a tiny case may.
    let case = &Case { soft: &case.soft + 1e-4, ..case.clone() };
    let mut reference = Reference::new(case.shape, case.terms.clone(), case.soft.mapv(f64::from));
    reference.link(links.clone());
    steps.iter().for_each(|step| _ = reference.step(step));
    let expected = reference.soft.slice(s![..case.shape.rows, ..]);
    let control = Control::unlimited();
    for (name, device) in devices() {
        let mut space = loaded(device, case, &control);
        space.link(links.clone()).unwrap();
        steps.iter().for_each(|step| space.step(step).unwrap());
        for ((at, &got), want) in space.into_soft().unwrap().0.indexed_iter().zip(expected) {
            let agree = (f64::from(got) - want).abs() <= error * want + 1e-12;
            assert!(agree, "{name}, {:?}: S{at:?} is {got}, not {want}", case.shape);
        }
    }
}

#[test]
pub fn the_messages_agree() {
    let sizes = [(1, 1, 0), (1, 3, 2), (5, 5, 0), (17, 17, 4), (20, 33, 12), (70, 81, 3)];
    for (rows, columns, degree) in sizes {
        let case = Case::random(rows, columns, degree, false);
        for kinds in [[1, 1], [3, 5]] {
            assert_agreement(&case, &links(&case, kinds, 2.0 * columns as f32), 1.0, 0.01);
        }
    }
}

#[test]
fn the_messages_between_two_hubs_agree() {
    // The hub of A outgrows a band of the cramped GPU.
    let case = Case::stars(70, 150);
    assert_agreement(&case, &links(&case, [2, 2], 30.0), 0.05, 0.01);
}

#[test]
fn the_permanent_is_exact_where_the_messages_form_no_cycle() {
    // The partial matchings of a path: the empty one, three single entries and one pair.
    let (nats, ratios) = pair_off(&array![[2.0, 3.0], [0.0, 5.0]]);
    let all = 1.0 + 2.0 + 3.0 + 5.0 + 2.0 * 5.0;
    assert!((nats - f64::ln(all)).abs() < 1e-12);
    // Without a row and a column, what remains is the entry opposite.
    assert!((ratios[[0, 0]] - (1.0 + 5.0) / all).abs() < 1e-12);
    assert!((ratios[[0, 1]] - 1.0 / all).abs() < 1e-12);
}
