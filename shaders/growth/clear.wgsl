// Zeroes some words of a column in the field, as `number` says; with EXPOSURES, also that of the row
// of the same index. An invocation takes one column.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let j = unit(id, 1u);
    if j >= args.end {
        return;
    }
    if args.number == EXPOSURES {
        atomicStore(&field[column_word(j, EXPOSURE)], 0u);
        if j < args.rows {
            atomicStore(&field[row_word(j, EXPOSURE)], 0u);
        }
    } else {
        let both = column_word(j, select(SUITOR, TOP, args.number == BIDS));
        atomicStore(&field[both], 0u);
        atomicStore(&field[both + 1u], 0u);
    }
}
