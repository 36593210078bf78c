// Fills the slots of a restless row with the most profitable candidates on its sheet. An invocation
// takes one row.

fn score_at(at: u32) -> f32 {
    let votes = bitcast<f32>(sheets[at + SUPPORTS]);
    var arcs = bitcast<f32>(sheets[at + WORTHS]);
    if votes > 0.0 && votes < 1.0 {
        arcs = max(arcs / votes + log(votes), 0.0);
    }
    return bitcast<f32>(sheets[at + RESTS]) + arcs;
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let row = unit(id, 1u) - args.block;
    let sheet = row * SHEET;
    if row + args.block >= args.end || sheets[sheet] == NONE {
        return;
    }
    let count = sheets[sheet];
    var scores: array<f32, SHORTLIST>;
    var bids: array<f32, SHORTLIST>;
    var gains: array<f32, SHORTLIST>;
    for (var at = 0u; at < count; at++) {
        let j = sheets[sheet + CANDIDATES + at];
        scores[at] = score_at(sheet + at);
        bids[at] = bid_for(row, j);
        gains[at] = scores[at] - price(j, bids[at]);
    }
    var kept = 0u;
    for (var turn = 0u; turn < count && kept < SLOTS; turn++) {
        var best = 0u;
        for (var at = 1u; at < count; at++) {
            best = select(best, at, gains[at] > gains[best]);
        }
        if gains[best] <= LEAST_PROFIT {
            break;
        }
        gains[best] = LEAST_PROFIT;
        if kept == 0u || scores[best] >= slots[row].scores[0] - REACH {
            slots[row].columns[kept] = sheets[sheet + CANDIDATES + best];
            slots[row].scores[kept] = scores[best];
            slots[row].bids[kept] = bids[best];
            kept++;
        }
    }
    slots[row].count = kept;
}
