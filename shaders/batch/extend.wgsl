// The best columns for the next row of a guess, which has `count` pairs. Its sheet has room for FORKS
// columns with their gains, and for the row's exposure. Then come the row, and the pairs.

const NEXT_ROW = 2u * FORKS + 1u;

var<workgroup> penalties: atomic<i32>;

var<private> sheet: u32;
var<private> row: u32;

fn placed(at: u32) -> vec2<u32> {
    return vec2(sheets[sheet + NEXT_ROW + 1u + 2u * at], sheets[sheet + NEXT_ROW + 2u + 2u * at]);
}

fn enter_more(lane: u32) {
    if lane < args.count && placed(lane).y != NONE {
        enter(placed(lane).y, BARRED);
    }
}

fn rate(j: u32, sum: f32) -> f32 {
    if sum < BARRED / 2.0 {
        return LOWEST;
    }
    var gain = sum + pair_nats(row, j);
    // Penalties only lower it, and they take long to look up.
    if to_rank(j, gain) < atomicLoad(&best[FORKS - 1u]) {
        return LOWEST;
    }
    for (var at = 0u; at < args.count * min(status.index.leading, FORK_CHANNELS); at++) {
        let l = placed(at % args.count).y;
        if l != NONE && status.channels[at / args.count].is_full == 0u {
            gain -= max(penalty_between(at / args.count, j, l), 0.0);
        }
    }
    return gain;
}

@compute @workgroup_size(TEAM)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    sheet = (args.first + group.y - args.block) * (NEXT_ROW + 1u + 2u * args.count);
    row = sheets[sheet + NEXT_ROW];
    if lane == 0u {
        atomicStore(&penalties, 0);
    }
    workgroupBarrier();
    var witness = Witness(NONE, 0u, 0u);
    let channel = lane / args.count;
    let pair = placed(lane % args.count);
    if channel < min(status.index.leading, FORK_CHANNELS) && pair.y != NONE {
        let arcs = status.channels[channel].arcs[0];
        let entry = find(arcs, span(arcs, row), pair.x);
        if entry != NONE && status.channels[channel].crossed == 0u {
            witness = Witness(pair.y, channel, mark(arcs, entry));
            atomicAdd(&penalties, to_fixed(penalty(channel, 0u, witness.here)));
        }
    }
    search(lane, list_proposals(lane, row, witness, NONE));
    if lane < FORKS {
        let rank = atomicLoad(&best[lane]);
        let exposed = -f32(atomicLoad(&penalties)) / UNIT;
        sheets[sheet + 2u * lane] = select(NONE, column_of(rank), rank != 0u);
        sheets[sheet + 2u * lane + 1u] = bitcast<u32>(select(-1e9, value_of(rank) + exposed, rank != 0u));
        if lane == 0u {
            sheets[sheet + 2u * FORKS] = bitcast<u32>(exposed);
        }
    }
}
