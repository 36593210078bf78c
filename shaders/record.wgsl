// Ends a step: adds up what `fold` left, writes reading `number` and resets the status. It runs as
// one workgroup, with a lane for each workgroup of `fold`.

@compute @workgroup_size(WIDE)
fn main(@builtin(local_invocation_index) lane: u32) {
    var objective = 0.0;
    var purity = 0.0;
    if lane * WIDE < args.rows {
        objective = vectors[slot(SCRATCH, 2u * lane)];
        purity = vectors[slot(SCRATCH, 2u * lane + 1u)];
    }
    objective = sum_over(lane, WIDE, objective);
    purity = sum_over(lane, WIDE, purity);
    if lane == 0u {
        // `end` is the most sweeps that were queued.
        let sweeps = min(atomicExchange(&status.last_sweep, 0u) + 1u, args.end);
        status.readings[args.number] = Reading(args.weight * objective, purity, sweeps);
        atomicStore(&status.lifted, 0u);
        atomicStore(&status.norm, 0u);
    }
}
