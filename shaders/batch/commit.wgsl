// Makes a row's move in a replica, if it has won both its columns. So no two moves touch one vertex.

fn has_won(i: u32, j: u32, replica: u32) -> bool {
    return j == NONE || atomicLoad(&field[at_column(CLAIM, j, replica)]) == ticket(i, replica);
}

fn set_mate(side: u32, vertex: u32, replica: u32, other: u32) {
    if vertex != NONE {
        atomicStore(&field[at_vertex(side, MATE, vertex, replica)], other);
        atomicStore(&field[at_vertex(side, MOVED, vertex, replica)], 1u);
    }
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, REPLICAS);
    let replica = id.x % REPLICAS;
    if i >= args.end || of_row(WATCH, i, DUE) == 0u {
        return;
    }
    let left = of_row(FROM, i, replica);
    let drawn = of_row(TO, i, replica);
    let taken = select(drawn & ~EXCHANGE, NONE, drawn == NONE);
    if left == taken || !has_won(i, left, replica) || !has_won(i, taken, replica) {
        return;
    }
    var holder = NONE;
    if taken != NONE {
        holder = mate(1u, taken, replica);
    }
    let is_exchange = holder != NONE && drawn != taken;
    set_mate(0u, i, replica, taken);
    set_mate(1u, taken, replica, i);
    set_mate(0u, holder, replica, select(NONE, left, is_exchange));
    set_mate(1u, left, replica, select(NONE, holder, is_exchange));
    if holder != NONE {
        set_row(WATCH, holder, EAGER, 1u);
    }
}
