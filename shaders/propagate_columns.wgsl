// From `x` to `y`, in place of the ratios. It also writes `ln c[l] - sum over k of ln(1 + w x y)`.
// An invocation takes one row and one place.

@group(1) @binding(0) var<storage, read_write> chances: array<f32>;
@group(2) @binding(0) var<storage, read> messages: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= links.width {
        return;
    }
    let i = args.first + id.y;
    let arcs = arcs_of(i);
    let first = cell(arcs.x, id.x);
    let end = cell(arcs.y, id.x);
    var sum = 1.0;
    for (var at = first; at < end; at += links.width) {
        sum += messages[at] * chances[at];
    }
    var product = 1.0;
    for (var at = first; at < end; at += links.width) {
        let term = messages[at] * chances[at];
        let y = 1.0 / max(sum - term, 1.0);
        chances[at] = y;
        product *= 1.0 + term * y;
    }
    chances[column_term(arrayLength(&chances), i, id.x)] = log(sum / product);
}
