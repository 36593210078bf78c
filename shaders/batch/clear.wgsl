// Zeroes what `hear` adds to, for a column and for the row of its number. After a load, which AFRESH
// stands for, every row is stale. With FORGETS, the columns lose their partners.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let v = unit(id, REPLICAS);
    let lane = id.x % REPLICAS;
    if v >= args.end {
        return;
    }
    atomicStore(&field[at_column(EXPOSURE, v, lane)], 0u);
    if has(FORGETS) {
        atomicStore(&field[at_column(MATE, v, lane)], NONE);
    }
    if v >= args.rows {
        return;
    }
    set_row(EXPOSURE, v, lane, 0u);
    set_row(HEARD, v, lane, 0u);
    set_row(DIGEST, v, lane, 0u);
    if has(AFRESH) && lane == 0u {
        set_row(WATCH, v, STALE, 1u);
        if !is_settled(v) {
            set_row(WATCH, v, UNREST, RESTLESS);
        }
    }
}
