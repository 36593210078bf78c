//! The kernel against its twin. `distance`'s tests hold the runs to brute force.

use super::{Plan, cpu};
use crate::backend::gpu::tests::{cramped, roomy};
use crate::control::Control;
use crate::distance::tests::{Sample, plans};
use crate::random;

#[test]
pub fn a_lane_makes_the_same_moves_as_the_cpu() {
    let rng = &mut random::stream(0, "lanes");
    let mut all: Vec<Plan> = Vec::new();
    // The last has hubs, whose moves come nearest to Mesa's limit on loops.
    for (sizes, degree) in
        [([1, 3], 2), ([9, 14], 3), ([30, 33], 2), ([20, 20], 12), ([300, 500], 0)]
    {
        for is_directed in [false, true] {
            let [a, b] = sizes.map(|size| match degree {
                0 => Sample::star(size, is_directed, rng),
                _ => Sample::random(size, degree, 3, is_directed, rng),
            });
            all.extend(plans(&a, &b));
        }
    }
    for (at, plan) in (0..).zip(&mut all) {
        (plan.terms.runs, plan.terms.work) = (9, 500 + at * 7919 % 12_000);
    }
    let expected: Vec<Vec<_>> = all
        .iter()
        .map(|plan| (0..plan.terms.runs).map(|run| cpu::run(plan, run)).collect())
        .collect();
    assert!(expected.iter().filter(|runs| runs[0] != runs[1]).count() > all.len() / 2);
    for gpu in [roomy(), cramped()] {
        let found = gpu.anneal(&Vec::from_iter(&all), &Control::unlimited()).unwrap().unwrap();
        for (at, (found, expected)) in found.iter().zip(&expected).enumerate() {
            assert_eq!(found, expected, "plan {at}");
        }
    }
}
