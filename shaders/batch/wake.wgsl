// Decides what the sweep does with a row, and readies its slots. It also wipes the last sweep's moves off
// the row and off the column of its number.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, REPLICAS);
    let lane = id.x % REPLICAS;
    if i >= args.end {
        return;
    }
    atomicStore(&field[at_column(MOVED, i, lane)], 0u);
    atomicStore(&field[at_column(CLAIM, i, lane)], 0u);
    if i >= args.rows {
        return;
    }
    set_row(MOVED, i, lane, 0u);

    let is_stirred = has(STIRS) && !is_settled(i);
    let is_stale = of_row(WATCH, i, STALE) != 0u;
    let inertia = select(0u, of_row(WATCH, i, INERTIA), is_settled(i));
    let is_restless = is_stirred || of_row(WATCH, i, UNREST) > inertia;
    let proposes = is_restless && uniform_lot(i, 0u) < args.proposing;
    let is_due = pinned(i) != EVERY && (proposes || is_stale || is_stirred || of_row(WATCH, i, EAGER) != 0u);
    if lane == 0u {
        set_row(WATCH, i, DUE, select(0u, select(SCORES, PROPOSES, proposes), is_due));
    }
    if !is_due {
        return;
    }
    let count = slot_count(i);
    for (var slot = 0u; slot < count; slot++) {
        atomicStore(&earnings[at_slot(i, slot, lane)], 0u);
    }
    if is_stale && lane < count {
        set_nats(PAIR, i, lane, pair_nats(i, of_row(COLUMN, i, lane)));
    }
}
