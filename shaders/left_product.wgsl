// `weight * A * source`, added to the product with ACCUMULATE, and put through `ln(1 + gain x)` with
// SATURATE. An invocation takes one piece of a row of A and one column, so a workgroup's reads of
// the source are contiguous. The pieces run along the first axis, and the columns along the second.

@group(1) @binding(0) var<storage, read_write> product: array<f32>;
@group(2) @binding(0) var<storage, read> source: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let j = group.y * GROUP + lane;
    if j >= args.columns {
        return;
    }
    let piece = pieces[args.first + group.x];
    var sum = 0.0;
    for (var at = 0u; at < piece.count; at++) {
        let arc = entries[piece.start + at];
        sum += arc.value * source[(arc.column - args.source_block) * args.columns + j];
    }
    sum *= args.weight;
    let cell = row_start(piece.row) + j;
    if has(ACCUMULATE) || (piece.role & OPENS) == 0u {
        sum += product[cell];
    }
    if has(SATURATE) && (piece.role & CLOSES) != 0u {
        sum = log(1.0 + args.gain * sum);
    }
    product[cell] = sum;
}
