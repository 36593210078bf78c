// Sums up the matched neighbours of a vertex, for a piece of its arcs in a replica.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let replica = id.x % REPLICAS;
    if unit(id, REPLICAS) >= args.end {
        return;
    }
    let piece = piece_at(unit(id, REPLICAS));
    if piece.channel >= status.index.leading {
        return;
    }
    let arcs = status.channels[piece.channel].arcs[piece.side];
    let crossed = status.channels[piece.channel].crossed;
    var penalties = 0.0;
    var heard = 0u;
    var digest = 0u;
    var changes = 0u;
    for (var entry = piece.start; entry < piece.end; entry++) {
        let near = word(arcs.columns + entry);
        let witness = mate(piece.side ^ crossed, near, replica);
        if witness != NONE {
            penalties += penalty(piece.channel, piece.side, mark(arcs, entry));
            heard++;
            digest += lot(witness, entry + piece.channel);
        }
        if piece.side == 0u {
            changes += atomicLoad(&field[at_vertex(crossed, MOVED, near, replica)]);
        }
    }
    if crossed == 0u {
        add_to(at_vertex(piece.side, EXPOSURE, piece.vertex, replica), bitcast<u32>(to_fixed(penalties)));
    }
    if piece.side == 0u {
        add_to(at_row(HEARD, piece.vertex, replica), heard);
        add_to(at_row(DIGEST, piece.vertex, replica), digest);
        add_to(at_row(WATCH, piece.vertex, UNREST), changes);
    }
}
