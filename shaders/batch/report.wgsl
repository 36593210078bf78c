// Writes a row into `sheets`. If `count` is MATCHINGS, that is its column in each replica of the mask
// `other`. Else it is each slot's column, with its EARNINGS in the first replica or with its MARGINALS, which
// then start afresh.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, REPLICAS);
    let lane = id.x % REPLICAS;
    if i >= args.end {
        return;
    }
    if args.count == MATCHINGS {
        if ((args.other >> lane) & 1u) != 0u {
            let place = countOneBits(args.other & ((1u << lane) - 1u));
            sheets[(i - args.block) * countOneBits(args.other) + place] = mate(0u, i, lane);
        }
        return;
    }
    var value = earned(i, lane, 0u);
    if args.count == MARGINALS {
        value = f32(atomicExchange(&field[at_row(VISITS, i, lane)], 0u)) / CHANCE;
    }
    let at = 2u * ((i - args.block) * SLOTS + lane);
    sheets[at] = of_row(COLUMN, i, lane);
    sheets[at + 1u] = bitcast<u32>(value);
}
