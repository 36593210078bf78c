// Marks every row's sheet as at rest, and puts the restless rows on the roll that `propose` works
// through. Place k of the roll is on the sheet of row `first` + k. An invocation takes one row.

fn is_restless(i: u32) -> bool {
    let unrest = sum_at(row_word(i, ROW_UNREST));
    let heard = sum_at(row_word(i, HEARD));
    let is_stirred = unrest > to_fixed(UNREST);
    if vote(i, 0u).strength >= FROZEN {
        return is_stirred && unrest > heard / 2 && !is_certain(i - args.block);
    }
    return is_stirred || (has(STIR) && (heard > 0 || span(status.index.offers, i).y > 0u));
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, 1u);
    if i >= args.end {
        return;
    }
    sheets[(i - args.block) * SHEET] = NONE;
    if is_restless(i) {
        atomicStore(&field[row_word(i, ROW_UNREST)], 0u);
        sheets[roll(atomicAdd(&status.enrolled, 1u))] = i;
    }
}
