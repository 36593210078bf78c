// What a pair scores whatever the other vertices do. `propose` is compiled after this.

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

fn linear_nats(i: u32, j: u32) -> f32 {
    let rank = status.index.rank;
    let starts = vec2(status.index.factors[0] + i * rank, status.index.factors[1] + j * rank);
    var sum = 0.0;
    for (var at = 0u; at < rank; at++) {
        sum += real(starts.x + at) * real(starts.y + at);
    }
    let entry = find(status.index.bonus, span(status.index.bonus, i), j);
    if entry != NONE {
        sum += real(status.index.bonus.values + entry);
    }
    return sum;
}

fn likeness_nats(i: u32, j: u32) -> f32 {
    let width = status.index.width;
    if width == 0u {
        return 0.0;
    }
    let row = status.index.traits[0] + i * PARTS * width;
    let column = status.index.traits[1] + j * width;
    var sum = 0.0;
    for (var at = 0u; at < width; at++) {
        let bits = vec2(word(row + at), word(column + at));
        if all(bits != vec2(GAP_BITS)) {
            let y = bitcast<f32>(bits.y);
            let apart = real(row + width + at) - y;
            let near = max(real(row + 2u * width + at) - apart * apart, real(status.index.floors + at));
            sum += select(near, real(row + 3u * width + at), bitcast<f32>(bits.x) == y);
        }
    }
    let stray = status.index.stray;
    return log(stray + (1.0 - stray) * exp(clamp(sum, -40.0, 20.0))) + max(sum - 20.0, 0.0);
}

fn looks_nats(i: u32, j: u32) -> f32 {
    let starts = vec2(status.index.signatures[0], status.index.signatures[1]) + vec2(i, j) * FEATURES;
    var nats = status.index.peak;
    for (var at = 0u; at < FEATURES; at++) {
        nats -= abs(real(starts.x + at) - real(starts.y + at)) * status.index.slopes[at];
    }
    return max(nats, -1.0) - 1.5 * log(max(-nats, 1.0));
}

fn jitter(i: u32, j: u32) -> f32 {
    let bits = (i * 0x9e3779b9u) ^ (j * 0x85ebca6bu);
    return f32(((bits ^ (bits >> 15u)) * 0xc2b2ae35u) >> 24u) * (0.2 / 256.0);
}

fn pair_nats(i: u32, j: u32) -> f32 {
    return linear_nats(i, j) + likeness_nats(i, j) + looks_nats(i, j) + jitter(i, j);
}
