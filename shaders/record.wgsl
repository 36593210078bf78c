// Ends a step: folds the scalings into the potentials, writes reading `number` and resets the
// status. It runs as one workgroup.

@compute @workgroup_size(GROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
    for (var j = lane; j < args.columns; j += GROUP) {
        vectors[slot(POTENTIALS, j)] += log(vectors[slot(SCALINGS, j)]);
    }
    var objective = 0.0;
    var purity = 0.0;
    for (var i = lane; i < args.rows; i += GROUP) {
        objective += vectors[slot(OBJECTIVES, i)];
        vectors[slot(OBJECTIVES, i)] = 0.0;
        purity += vectors[slot(PURITIES, i)];
    }
    objective = group_sum(lane, objective);
    purity = group_sum(lane, purity);
    if lane == 0u {
        // `end` is the most sweeps that were queued.
        let sweeps = min(atomicExchange(&status.last_sweep, 0u) + 1u, args.end);
        status.readings[args.number] = Reading(args.weight * objective, purity, sweeps);
        atomicStore(&status.lifted, 0u);
        atomicStore(&status.norm, 0u);
    }
}
