// Folds the scalings into the potentials, and writes to SCRATCH each workgroup's share of the
// objective and of the purity. An invocation takes one column, and the row of the same number.

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let at = group.x * WIDE + lane;
    if at < args.columns {
        vectors[slot(POTENTIALS, at)] += log(vectors[slot(SCALINGS, at)]);
    }
    var objective = 0.0;
    var purity = 0.0;
    if at < args.rows {
        objective = vectors[slot(OBJECTIVES, at)];
        purity = vectors[slot(PURITIES, at)];
        vectors[slot(OBJECTIVES, at)] = 0.0;
    }
    objective = sum_over(lane, WIDE, objective);
    purity = sum_over(lane, WIDE, purity);
    if lane == 0u {
        vectors[slot(SCRATCH, 2u * group.x)] = objective;
        vectors[slot(SCRATCH, 2u * group.x + 1u)] = purity;
    }
}
