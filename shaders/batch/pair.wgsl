// What a pair scores whatever the other vertices do.

fn is_permitted(i: u32, j: u32) -> bool {
    let types = status.index.types;
    if types[0] != NONE {
        let both = vec2(word(types[0] + i), word(types[1] + j));
        if both.x != both.y && max(both.x, both.y) != ANY_TYPE {
            return false;
        }
    }
    if find(status.index.barred, span(status.index.barred, i), j) != NONE {
        return false;
    }
    let listed = status.index.listed;
    if listed[0] == NONE || word(listed[0] + i) + word(listed[1] + j) == 0u {
        return true;
    }
    return find(status.index.allowed, span(status.index.allowed, i), j) != NONE;
}

fn factor_nats(i: u32, j: u32) -> f32 {
    let rank = status.index.rank;
    let starts = vec2(status.index.factors[0] + i * rank, status.index.factors[1] + j * rank);
    var sum = 0.0;
    for (var at = 0u; at < rank; at++) {
        sum += real(starts.x + at) * real(starts.y + at);
    }
    return sum;
}

fn bonus_nats(i: u32, j: u32) -> f32 {
    let entry = find(status.index.bonus, span(status.index.bonus, i), j);
    if entry == NONE {
        return 0.0;
    }
    return real(status.index.bonus.values + entry);
}

fn four(address: u32) -> vec4<u32> {
    return vec4(word(address), word(address + 1u), word(address + 2u), word(address + 3u));
}

// The terms of four features, from the one at `at` on.
fn feature_terms(i: u32, j: u32, at: u32) -> vec4<f32> {
    let width = status.index.width;
    let row = status.index.traits[0] + i * PARTS * width + at;
    let here = four(row);
    let there = four(status.index.traits[1] + j * width + at);
    let is_gap = (here == vec4(GAP_BITS)) | (there == vec4(GAP_BITS));
    let x = bitcast<vec4<f32>>(select(here, vec4(0u), is_gap));
    let y = bitcast<vec4<f32>>(select(there, vec4(0u), is_gap));
    let apart = bitcast<vec4<f32>>(four(row + width)) - y;
    let least = bitcast<vec4<f32>>(four(status.index.floors + at));
    let near = max(bitcast<vec4<f32>>(four(row + 2u * width)) - apart * apart, least);
    return select(select(near, bitcast<vec4<f32>>(four(row + 3u * width)), x == y), vec4(0.0), is_gap);
}

fn likeness_nats(i: u32, j: u32) -> f32 {
    if status.index.width == 0u {
        return 0.0;
    }
    var sums = vec4(0.0);
    for (var at = 0u; at < status.index.width; at += 8u) {
        sums += feature_terms(i, j, at) + feature_terms(i, j, at + 4u);
    }
    let sum = dot(sums, vec4(1.0));
    let stray = status.index.stray;
    return log(stray + (1.0 - stray) * exp(clamp(sum, -40.0, 20.0))) + max(sum - 20.0, 0.0);
}

fn looks_nats(i: u32, j: u32) -> f32 {
    if !has(LOOKS) {
        return 0.0;
    }
    let starts = vec2(status.index.signatures[0], status.index.signatures[1]) + vec2(i, j) * FEATURES;
    var sum = status.index.peak;
    for (var at = 0u; at < FEATURES; at++) {
        sum -= abs(real(starts.x + at) - real(starts.y + at)) * status.index.slopes[at];
    }
    return max(sum, -1.0) - 1.5 * log(max(-sum, 1.0));
}

fn pair_nats(i: u32, j: u32) -> f32 {
    if !is_permitted(i, j) {
        return FORBIDDEN;
    }
    return factor_nats(i, j) + bonus_nats(i, j) + likeness_nats(i, j) + looks_nats(i, j);
}
