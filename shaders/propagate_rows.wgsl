// From `y` to `x`, in place of the ratios. Without ACCUMULATE, `y` is taken to be 1. With NORMALISE,
// it writes the ratios and `ln r[k]` instead. An invocation takes one arc of A and one column.

@group(1) @binding(0) var<storage, read_write> chances: array<f32>;
@group(2) @binding(0) var<storage, read> messages: array<f32>;

fn free(at: u32) -> f32 {
    return select(1.0, chances[at], has(ACCUMULATE));
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= args.columns {
        return;
    }
    let arc = args.first + id.y;
    let places = places_of(id.x);
    let first = cell(arc, places.x);
    let end = first + places.y * TEETH;
    var sum = 1.0;
    for (var at = first; at < end; at += TEETH) {
        sum += messages[at] * free(at);
    }
    for (var at = first; at < end; at += TEETH) {
        let y = free(at);
        chances[at] = select(1.0 / max(sum - messages[at] * y, 1.0), y / sum, has(NORMALISE));
    }
    if has(NORMALISE) {
        chances[row_term(arc, id.x)] = log(sum);
    }
}
