// Makes a replica a copy of its source, at a column and at the row of its number. `count` and `other`
// hold the sources, in four bits each.

fn source_of(replica: u32) -> u32 {
    return extractBits(select(args.count, args.other, replica >= 8u), 4u * (replica % 8u), 4u);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let v = unit(id, REPLICAS);
    let replica = id.x % REPLICAS;
    let source = source_of(replica);
    if v >= args.end || source == replica {
        return;
    }
    atomicStore(&field[at_column(MATE, v, replica)], mate(1u, v, source));
    if v >= args.rows {
        return;
    }
    set_row(MATE, v, replica, of_row(MATE, v, source));
    for (var line = ALONE; line <= MARGIN; line++) {
        set_row(line, v, replica, of_row(line, v, source));
    }
    let count = slot_count(v);
    for (var slot = 0u; slot < count; slot++) {
        atomicStore(&earnings[at_slot(v, slot, replica)], atomicLoad(&earnings[at_slot(v, slot, source)]));
    }
    let planted = of_row(WATCH, v, PLANTED);
    atomicXor(&field[at_row(WATCH, v, PLANTED)], (((planted >> source) ^ (planted >> replica)) & 1u) << replica);
}
