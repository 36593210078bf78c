// Turns the ratios of an arc `(k, i)` into `S[k,l] R[ki,lj] / Z[ki]`. Without ACCUMULATE, they are
// taken to be 1. A workgroup takes one arc.

@group(1) @binding(0) var<storage, read_write> ratios: array<f32>;
@group(2) @binding(0) var<storage, read> soft: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let arc = args.first + group.y;
    let row = (arc_at(links.arcs, arc).tail - args.source_block) * args.columns;
    var sum = 0.0;
    for (var place = lane; place < links.width; place += GROUP) {
        let l = arc_at(links.places, place).tail;
        if l != NOBODY {
            let ratio = select(1.0, ratios[cell(arc, place)], has(ACCUMULATE));
            let belief = max(soft[row + l], FAINTEST) * clamp(ratio, LEAST, 1.0);
            ratios[cell(arc, place)] = belief;
            sum += belief / f32(places_of(l).y);
        }
    }
    var mass = 0.0;
    for (var l = lane; l < args.columns; l += GROUP) {
        mass += select(0.0, max(soft[row + l], FAINTEST), places_of(l).y > 0u);
    }
    let weighted = sum_over(lane, GROUP, sum);
    let total = weighted / max(sum_over(lane, GROUP, mass), FAINTEST);
    for (var place = lane; place < links.width; place += GROUP) {
        ratios[cell(arc, place)] /= total;
    }
}
