// Tells the neighbours of a row, and those of its columns, how its votes differ from the old ones in
// `sheets`. With AFRESH there are no old ones, and only the exposures change. A TEAM of lanes in each
// workgroup of a line takes one row; the line is as long as the largest hub needs.

// The lane's first arc in a list, and the distance to its next.
var<private> stride: vec2<u32>;

fn total(strengths: vec2<f32>, toll: f32) -> i32 {
    return to_fixed(strengths.x * toll) + to_fixed(strengths.y * toll);
}

fn stir(k: u32, net: i32, gross: i32) {
    if !has(AFRESH) {
        add_at(row_word(k, HEARD), net);
        add_at(row_word(k, ROW_UNREST), gross);
    }
}

fn tell_rows(i: u32, old: vec2<f32>, fresh: vec2<f32>, gross: i32) {
    let net = total(fresh, 1.0) - total(old, 1.0);
    if stride.x == 0u {
        stir(i, 0, max(-net, 0));
    }
    for (var number = 0u; number < status.index.channels; number++) {
        let channel = status.channels[number];
        let row = span(channel.a, i);
        for (var at = stride.x; at < row.y && channel.crossed == 0u; at += stride.y) {
            let k = word(channel.a.columns + row.x + at);
            let toll = real(channel.tolls[0] + mark(channel.a, row.x + at) % KIND_RANGE);
            add_at(row_word(k, EXPOSURE), total(fresh, toll) - total(old, toll));
            stir(k, net, gross);
        }
    }
}

fn tell_columns(j: u32, old: f32, fresh: f32) {
    for (var number = 0u; number < status.index.channels; number++) {
        let channel = status.channels[number];
        let column = span(channel.b, j);
        for (var at = stride.x; at < column.y; at += stride.y) {
            let near = word(channel.b.columns + column.x + at);
            if channel.crossed == 0u {
                let toll = real(channel.tolls[1] + mark(channel.b, column.x + at) % KIND_RANGE);
                add_at(column_word(near, EXPOSURE), to_fixed(fresh * toll) - to_fixed(old * toll));
            } else {
                stir(near, to_fixed(fresh) - to_fixed(old), to_fixed(abs(fresh - old)));
            }
        }
    }
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, TEAM);
    if i >= args.end {
        return;
    }
    // `number` is the length of a line.
    stride = vec2(id.x / GROUP * TEAM + id.x % TEAM, args.number * TEAM);
    let at = 4u * (i - args.block);
    let votes = array(vote(i, 0u), vote(i, 1u));
    // The columns with a vote now and those with one before, and the two strengths of each.
    let columns = vec4(votes[0].vertex, votes[1].vertex, sheets[at], sheets[at + 2u]);
    let fresh = vec4(votes[0].strength, votes[1].strength, 0.0, 0.0);
    let past = bitcast<vec2<f32>>(select(vec2(sheets[at + 1u], sheets[at + 3u]), vec2(0u), has(AFRESH)));
    // An old vote for a column that has one now goes to that column's place.
    let first = (columns.zw == columns.xx) & vec2(fresh.x > 0.0);
    let second = (columns.zw == columns.yy) & vec2(fresh.y > 0.0) & !first;
    let none = vec2(0.0);
    let moved = vec2(dot(select(none, past, first), vec2(1.0)), dot(select(none, past, second), vec2(1.0)));
    let old = vec4(moved, select(past, none, first | second));
    if all(old == fresh) {
        return;
    }
    tell_rows(i, past, fresh.xy, to_fixed(dot(abs(fresh - old), vec4(1.0))));
    for (var which = 0u; which < 4u; which++) {
        if old[which] != fresh[which] {
            tell_columns(columns[which], old[which], fresh[which]);
        }
    }
}
