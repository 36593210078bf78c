// Each column's strongest vote if `number` is 0, and else the last row that cast it. Only arcs between
// the graphs hear these. An invocation takes one row.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, 1u);
    for (var which = 0u; which < 2u && i < args.end; which++) {
        let own = vote(i, which);
        if own.strength == 0.0 {
            return;
        }
        let suitor = column_word(own.vertex, SUITOR);
        if args.number == 0u {
            atomicMax(&field[suitor + 1u], bitcast<u32>(own.strength));
        } else if vote_at(suitor).strength == own.strength {
            atomicMax(&field[suitor], i);
        }
    }
}
