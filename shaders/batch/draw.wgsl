// Draws a move for a row in a replica, and claims its columns.

const OUT: f32 = -1e9;

// What the holder of column `j` adds if it gives way to a row whose column is `own`, and the chance that it
// then takes that.
fn giving_way(j: u32, own: u32, replica: u32) -> vec2<f32> {
    let holder = mate(1u, j, replica);
    if is_pinned(holder, replica) {
        return vec2(OUT, 0.0);
    }
    let evicting = -nats(MARGIN, holder, replica);
    var exchanging = OUT;
    let slot = slot_of(holder, own);
    if slot != NONE {
        exchanging = earned(holder, slot, replica) - nats(ALONE, holder, replica) + evicting;
    }
    let better = max(evicting, exchanging);
    let shares = vec2(odds(args.beta * (evicting - better)), odds(args.beta * (exchanging - better)));
    return vec2(better + log(shares.x + shares.y) / args.beta, shares.y / (shares.x + shares.y));
}

fn record(i: u32, slot: u32, chance: f32) {
    if has(RECORDS) && slot != NONE {
        add_to(at_row(VISITS, i, slot), u32(round(CHANCE * chance)));
    }
}

fn claim(i: u32, j: u32, replica: u32) {
    if j != NONE {
        atomicMax(&field[at_column(CLAIM, j, replica)], ticket(i, replica));
    }
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, REPLICAS);
    let replica = id.x % REPLICAS;
    if i >= args.end {
        return;
    }
    let own = mate(0u, i, replica);
    if of_row(WATCH, i, DUE) == 0u {
        record(i, slot_of(i, select(NONE, own, has(RECORDS))), 1.0);
        return;
    }
    let count = slot_count(i);
    let alone = nats(ALONE, i, replica);
    let is_mobile = !is_pinned(i, replica);
    // If an exchange is within reach, one of its two rows loses less than half of that.
    let least = alone + nats(MARGIN, i, replica) - select(0.5, 1.0, own == NONE) * REACH / args.beta;
    // For each slot: its value, later its weight; and the chance of an exchange for it.
    var moves: array<vec2<f32>, SLOTS>;
    var top = OUT;
    for (var slot = 0u; slot < count; slot++) {
        let j = of_row(COLUMN, i, slot);
        var way = vec2(earned(i, slot, replica), 0.0);
        if j != own && mate(1u, j, replica) != NONE {
            if is_mobile && way.x > least {
                way += giving_way(j, own, replica);
            } else {
                way.x = OUT;
            }
        }
        moves[slot] = way;
        top = max(top, way.x);
    }
    var total = odds(alone - top);
    var kept = 0.0;
    for (var slot = 0u; slot < count; slot++) {
        moves[slot].x = odds(args.beta * (moves[slot].x - top));
        total += moves[slot].x;
        kept = select(kept, moves[slot].x, of_row(COLUMN, i, slot) == own);
    }
    var likely = 0.0;
    for (var slot = 0u; slot < count; slot++) {
        record(i, slot, moves[slot].x / total);
        moves[slot].x = select(0.0, moves[slot].x, moves[slot].x > args.caution * total);
        likely += moves[slot].x;
    }

    var to = own;
    if is_mobile && (args.caution == 0.0 || kept <= HYSTERESIS * args.caution * total) {
        var left = uniform_lot(i, 2u + REPLICAS + replica) * select(total, likely, args.caution > 0.0);
        to = NONE;
        for (var slot = 0u; slot < count && to == NONE; slot++) {
            if moves[slot].x > left {
                to = of_row(COLUMN, i, slot) | select(0u, EXCHANGE, moves[slot].x * moves[slot].y > left);
            }
            left -= moves[slot].x;
        }
    }
    add_to(at_row(WATCH, i, DOUBT), select(0u, u32(round(CHANCE * max(1.0 - kept / total, 0.0))), is_mobile));
    add_to(at_row(WATCH, i, EAGER), u32(to != own));
    to = select(own, to, uniform_lot(i, 1u) < args.moving);
    set_row(FROM, i, replica, own);
    set_row(TO, i, replica, to);
    if to != own {
        claim(i, own, replica);
        claim(i, select(to & ~EXCHANGE, NONE, to == NONE), replica);
    }
}
