// Carries each potential, raises it if its column is far behind in all `end` rows, and resets the
// column's scaling. An invocation takes one column.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns {
        return;
    }
    var best = LOWEST;
    for (var strip = 0u; strip * STRIP < args.end; strip++) {
        best = max(best, vectors[slot(SCRATCH + strip, id.x)]);
    }
    let potential = slot(POTENTIALS, id.x);
    vectors[potential] = args.carry * vectors[potential] + max(STARVED - best, 0.0);
    vectors[slot(SCALINGS, id.x)] = 1.0;
    if best < STARVED {
        atomicStore(&status.lifted, 1u);
    }
}
