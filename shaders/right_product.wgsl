// `weight * (source - shift) * B'`, with the flags of `left_product`. A workgroup takes `number` rows
// of the source, which stay in cache, and one tile of the lanes of B at `table`. That is 1, 2 or 4 rows.

@group(1) @binding(0) var<storage, read_write> product: array<f32>;
@group(2) @binding(0) var<storage, read> source: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let top = args.first + group.y * args.number;
    let rows = min(top + vec4(0u, 1u, 2u, 3u), vec4(args.end - 1u));
    let starts = (rows - args.block) * args.columns;
    let piece = pieces[args.table + group.x * GROUP + lane];
    var share = vec4(0.0);
    for (var at = 0u; at < piece.count; at++) {
        let arc = entries[piece.start + at * GROUP];
        let cells = starts + arc.column;
        var values = vec4(source[cells.x]);
        if args.number > 1u {
            values.y = source[cells.y];
        }
        if args.number > 2u {
            values = vec4(values.xy, source[cells.z], source[cells.w]);
        }
        share += arc.value * (values - args.shift);
    }
    let sums = args.weight * team_sum(lane, piece.role, share);
    if piece.role == 0u {
        return;
    }
    for (var row = 0u; row < min(args.number, args.end - top); row++) {
        let cell = starts[row] + piece.row;
        var sum = sums[row];
        if has(ACCUMULATE) {
            sum += product[cell];
        }
        if has(SATURATE) {
            sum = log(1.0 + args.gain * sum);
        }
        product[cell] = sum;
    }
}
