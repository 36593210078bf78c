// Casts a row's votes, and leaves the four words of its old ones in `sheets`. With COUNT, it counts
// the settled rows. An invocation takes one row.

fn strength_for(j: u32, votes: array<Vote, 2>) -> f32 {
    return select(0.0, votes[0].strength, votes[0].vertex == j)
        + select(0.0, votes[1].strength, votes[1].vertex == j);
}

fn has_moved(own: Vote, others: array<Vote, 2>) -> bool {
    return own.strength > 0.0 && abs(own.strength - strength_for(own.vertex, others)) >= 2.0 * FAINT;
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, 1u);
    if i >= args.end {
        return;
    }
    let row = i - args.block;
    let count = take_profits(row);
    let all = odds(count, NONE);
    var fresh: array<Vote, 2>;
    for (var slot = 0u; slot < count; slot++) {
        let root = select(weight(slot, all), 1.0, is_certain(row));
        let own = Vote(slots[row].columns[slot], root * root);
        if own.strength >= FAINT && own.strength > fresh[0].strength {
            fresh = array(own, fresh[0]);
        } else if own.strength >= FAINT && own.strength > fresh[1].strength {
            fresh[1] = own;
        }
    }
    let old = array(vote(i, 0u), vote(i, 1u));
    let changes = has_moved(old[0], fresh) || has_moved(old[1], fresh)
        || has_moved(fresh[0], old) || has_moved(fresh[1], old);
    for (var at = 0u; at < 4u; at++) {
        sheets[4u * row + at] = atomicLoad(&field[row_word(i, VOTES + at)]);
        if changes {
            let own = fresh[at / 2u];
            let bits = select(own.vertex, bitcast<u32>(own.strength), at % 2u == 1u);
            atomicStore(&field[row_word(i, VOTES + at)], bits);
        }
    }
    if has(COUNT) && vote(i, 0u).strength >= SETTLED {
        atomicAdd(&status.settled, 1u);
    }
}
