// Writes to `sheets` what the host asks about a row: with WEIGHTS the column and the weight of each
// slot, and else the column of its settled vote. NONE stands for neither. An invocation takes one row.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, 1u);
    let row = i - args.block;
    if i >= args.end {
        return;
    }
    if !has(WEIGHTS) {
        let own = vote(i, 0u);
        sheets[row] = select(NONE, own.vertex, own.strength >= SETTLED);
        return;
    }
    let count = take_profits(row);
    let all = odds(count, NONE);
    for (var slot = 0u; slot < SLOTS; slot++) {
        let at = 2u * (row * SLOTS + slot);
        sheets[at] = select(NONE, slots[row].columns[slot], slot < count);
        sheets[at + 1u] = bitcast<u32>(select(0.0, weight(slot, all), slot < count));
    }
}
