// Counts in `sheets` the neighbours that the two ends of an arc share. The heap holds only the graph:
// its offsets, and from `other` on its columns. An invocation takes one arc, and piece
// `count` of the shorter list; `block` is the first arc of the sheet.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let arc = unit(id, 1u);
    if arc >= args.end {
        return;
    }
    let graph = Matrix(0u, args.other, NONE);
    // The tail is the last row that starts no later than the arc.
    let tail = count_below(0u, 0u, args.rows, arc + 1u) - 1u;
    let here = span(graph, tail);
    let there = span(graph, word(graph.columns + arc));
    let fewer = select(there, here, here.y < there.y);
    let more = select(here, there, here.y < there.y);
    var count = select(0u, sheets[arc - args.block], args.count > 0u);
    for (var at = args.count * TRIANGLE_PIECE; at < min(fewer.y, (args.count + 1u) * TRIANGLE_PIECE); at++) {
        count += u32(find(graph, more, word(graph.columns + fewer.x + at)) != NONE);
    }
    sheets[arc - args.block] = count;
}
