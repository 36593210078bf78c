// The column half of sweep `number`, over `end` rows. A column that is out of balance by more than
// `tolerance` asks for the next sweep. An invocation takes one column.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns || converged() {
        return;
    }
    var sum = 0.0;
    for (var strip = 0u; strip * STRIP < args.end; strip++) {
        sum += vectors[slot(SCRATCH + strip, id.x)];
    }
    let old = vectors[slot(SCALINGS, id.x)];
    if abs(old * sum - 1.0) > args.tolerance {
        atomicMax(&status.last_sweep, args.number + 1u);
    }
    // The bound avoids dividing by zero, and is too small to change the clamped result.
    let balanced = 1.0 / max(sum, 0.25 / MAX_SCALING);
    let moved = select(overshoot(old, balanced), balanced, args.number == 0u);
    vectors[slot(SCALINGS, id.x)] = clamp(moved, 1.0 / MAX_SCALING, MAX_SCALING);
}
