// Takes each run from `first` to `end` a little further: until it has done `number + 1` times QUANTUM
// work. An invocation takes one run, and each plan has `rows` of them.
// `backend/edits/cpu.rs` is its twin, function by function, and says what each does.

// `backend/gpu/edits.rs` holds the Rust twin. From `vertices` on, each field is an address in `words`.
struct Plan {
    rows: u32,
    columns: u32,
    stride: u32,
    unlike_edge: i32,
    label: i32,
    unlike_vertex: i32,
    hot: i32,
    cold: i32,
    slack: i32,
    longest_patch: u32,
    work: u32,
    runs: u32,
    seed: u32,
    classes: u32,
    seed_count: u32,
    // Where its runs' states start in `states`, and their matchings in `bests`.
    state: u32,
    best: u32,
    vertices_a: u32,
    vertices_b: u32,
    links_a: u32,
    links_b: u32,
    surplus: u32,
    matrix: u32,
    promise: u32,
    seeds: u32,
}

struct Link {
    head: u32,
    way: u32,
    label: u32,
}

// A plan's runs lie side by side, word by word. Each has its counters, two words for every row and
// column, and the surplus of each class.
@group(0) @binding(1) var<storage, read_write> states: array<u32>;
@group(0) @binding(2) var<storage, read> plans: array<Plan>;
@group(0) @binding(3) var<storage, read> words: array<u32>;
@group(1) @binding(0) var<storage, read_write> bests: array<u32>;

const MULTIPLIER: u32 = 747796405u;

var<private> plan: Plan;
var<private> run: u32;
var<private> random: u32;
var<private> work: u32;
var<private> moves: u32;
var<private> queue: array<u32, PATCH>;
// A row, its former column and the former row of its new column, as digits to the base ROOM.
var<private> changes: array<u32, PATCH>;

fn slot(word: u32) -> u32 {
    return plan.state + word * plan.runs + run;
}

// This word holds the partner of row `i`, and the next one the last move whose patch had it.
fn row_word(i: u32) -> u32 {
    return COUNTERS + 2u * i;
}

fn column_word(j: u32) -> u32 {
    return row_word(plan.rows + j);
}

fn surplus_slot(kind: u32) -> u32 {
    return slot(column_word(plan.columns) + kind);
}

fn partner(i: u32) -> u32 {
    return states[slot(row_word(i))];
}

fn is_patched(word: u32) -> bool {
    return states[slot(word + 1u)] == moves;
}

fn classes(i: u32, j: u32) -> vec2<u32> {
    return vec2(words[plan.vertices_a + 3u * i + 2u], words[plan.vertices_b + 3u * j + 2u]);
}

// The address of a vertex's first link, and their number.
fn links_of(vertices: u32, links: u32, vertex: u32) -> vec2<u32> {
    let at = vertices + 3u * vertex;
    return vec2(links + 2u * BUNDLE * words[at], words[at + 1u]);
}

fn link_at(links: vec2<u32>, at: u32) -> Link {
    let word = words[links.x + 2u * at];
    return Link(word & 0xffffu, word >> 16u, words[links.x + 2u * at + 1u]);
}

fn next() -> u32 {
    random = random * MULTIPLIER + 2891336453u;
    let word = ((random >> ((random >> 28u) + 4u)) ^ random) * 277803737u;
    return (word >> 22u) ^ word;
}

fn below(count: u32) -> u32 {
    return ((next() >> 16u) * count) >> 16u;
}

fn exponential() -> i32 {
    let bits = next() | 1u;
    let zeros = 31u - firstLeadingBit(bits);
    return i32(256u * (zeros + 1u) - (((bits << zeros) >> 23u) & 255u));
}

fn label_gain(i: u32, j: u32) -> i32 {
    let kinds = classes(i, j);
    if kinds.x == kinds.y {
        return 0;
    }
    let own = bitcast<i32>(states[surplus_slot(kinds.x)]);
    let other = bitcast<i32>(states[surplus_slot(kinds.y)]);
    return -plan.label * (i32(own <= 0) + i32(other >= 0)) - plan.unlike_vertex;
}

fn edge_gain(i: u32, j: u32) -> i32 {
    let links = links_of(plan.vertices_a, plan.links_a, i);
    var gain = 0;
    for (var at = 0u; at < links.y; at++) {
        let link = link_at(links, at);
        let label = words[plan.matrix + j * plan.stride + link.way + partner(link.head)];
        gain += select(plan.unlike_edge * i32(label != 0u), i32(EDGE), label == link.label);
    }
    work += links.y + 1u;
    return gain;
}

// Makes or ends the pair of `i` and `j`.
fn set_linked(i: u32, j: u32, is_linked: bool) {
    states[slot(row_word(i))] = select(plan.columns, j, is_linked);
    states[slot(column_word(j))] = select(plan.rows, i, is_linked);
    let kinds = classes(i, j);
    if kinds.x != kinds.y {
        let change = select(0xffffffffu, 1u, is_linked);
        states[surplus_slot(kinds.x)] -= change;
        states[surplus_slot(kinds.y)] += change;
    }
}

fn join(i: u32, j: u32) -> i32 {
    let gain = label_gain(i, j);
    set_linked(i, j, true);
    return gain + edge_gain(i, j);
}

fn part(i: u32, j: u32) -> i32 {
    let loss = edge_gain(i, j);
    set_linked(i, j, false);
    return -loss - label_gain(i, j);
}

// It also writes the change at `place`.
fn give(i: u32, j: u32, place: u32) -> i32 {
    let old = partner(i);
    let k = states[slot(column_word(j))];
    changes[place] = i + ROOM * (old + ROOM * k);
    var gain = 0;
    if old < plan.columns {
        gain += part(i, old);
    }
    if k < plan.rows {
        gain += part(k, j);
    }
    gain += join(i, j);
    if old < plan.columns && k < plan.rows {
        let kinds = classes(k, old);
        let more = join(k, old);
        if more > 0 || kinds.x == kinds.y {
            gain += more;
        } else {
            set_linked(k, old, false);
        }
    }
    return gain;
}

fn take_back(change: u32) {
    let i = change % ROOM;
    let old = change / ROOM % ROOM;
    let k = change / ROOM / ROOM;
    let j = partner(i);
    set_linked(i, j, false);
    if k < plan.rows {
        if partner(k) < plan.columns {
            set_linked(k, old, false);
        }
        set_linked(k, j, true);
    }
    if old < plan.columns {
        set_linked(i, old, true);
    }
}

fn release(i: u32) -> i32 {
    let j = partner(i);
    var gain = 0;
    if j < plan.columns && classes(i, j).x != classes(i, j).y {
        gain = part(i, j);
    }
    if gain < 0 {
        set_linked(i, j, true);
    }
    return max(gain, 0);
}

fn enter(place: u32, i: u32, j: u32) {
    queue[place] = i;
    states[slot(row_word(i) + 1u)] = moves;
    states[slot(column_word(j) + 1u)] = moves;
}

fn start() -> vec2<u32> {
    if below(NEARBY) == 0u {
        let i = below(plan.rows);
        let j = partner(i);
        if j < plan.columns {
            let own = links_of(plan.vertices_a, plan.links_a, i);
            let other = links_of(plan.vertices_b, plan.links_b, j);
            if own.y > 0u && other.y > 0u {
                let k = link_at(own, below(own.y)).head;
                return vec2(k, link_at(other, below(other.y)).head);
            }
        }
    }
    let seed = words[plan.seeds + below(plan.seed_count)];
    return vec2(seed & 0xffffu, seed >> 16u);
}

// The column is the result's last digit to the base ROOM. Without one, the result is 0.
fn pick(link: Link, column: u32) -> u32 {
    work += 1u;
    if is_patched(row_word(link.head)) {
        return 0u;
    }
    let held = partner(link.head);
    let links = links_of(plan.vertices_b, plan.links_b, column);
    var noise = next();
    var best = 0u;
    for (var at = 0u; at < links.y; at++) {
        let other = link_at(links, at);
        let pair = link.head * plan.columns + other.head;
        let promise = (words[plan.promise + pair / 4u] >> (8u * (pair % 4u))) & 255u;
        noise *= MULTIPLIER;
        let fit = 3u * promise + SAME_LABEL * u32(other.label == link.label);
        let is_wanted = other.way == link.way && (other.head == held || promise > 0u);
        if is_wanted && !is_patched(column_word(other.head)) {
            best = max(best, (1u + fit + (noise >> 24u)) * ROOM + other.head);
        }
    }
    work += links.y;
    return best;
}

// One loop serves the first pair and the later ones, so that the lanes of a workgroup meet at `give`.
fn make_move(heat: i32) -> i32 {
    moves += 1u;
    work += MOVE_WORK;
    var pair = start();
    let least = -(heat * exponential() / 256);
    if partner(pair.x) == pair.y {
        return 0;
    }
    let end = work + PATCH_WORK;
    var gain = 0;
    var top = 0;
    var kept = 0u;
    var changed = 0u;
    var queued = 0u;
    // The parent's place in the queue, and the next of its links.
    var parent = 0u;
    var at = 0u;
    var has_pair = true;
    while has_pair {
        enter(queued, pair.x, pair.y);
        queued += 1u;
        if partner(pair.x) != pair.y {
            gain += give(pair.x, pair.y, changed);
            changed += 1u;
            if gain >= top || changed == 1u {
                top = gain;
                kept = changed;
            }
        }
        has_pair = false;
        let may_grow = queued < plan.longest_patch && gain > least - plan.slack;
        while may_grow && !has_pair && parent < queued && work <= end {
            let links = links_of(plan.vertices_a, plan.links_a, queue[parent]);
            if at < links.y {
                let link = link_at(links, at);
                let picked = pick(link, partner(queue[parent]));
                pair = vec2(link.head, picked % ROOM);
                has_pair = picked > 0u;
                at += 1u;
            } else {
                parent += 1u;
                at = 0u;
            }
        }
    }
    if top < least {
        top = 0;
        kept = 0u;
    }
    for (; changed > kept; changed--) {
        take_back(changes[changed - 1u]);
    }
    return top;
}

fn keep_best() {
    for (var i = 0u; i < plan.rows; i++) {
        bests[plan.best + run * plan.rows + i] = partner(i);
    }
}

// The states start as zeros.
fn begin() {
    states[slot(0u)] = plan.seed + run * SEED_STEP;
    for (var vertex = 0u; vertex < plan.rows + plan.columns; vertex++) {
        states[slot(row_word(vertex))] = select(plan.rows, plan.columns, vertex < plan.rows);
    }
    for (var kind = 0u; kind < plan.classes; kind++) {
        states[surplus_slot(kind)] = words[plan.surplus + kind];
    }
    keep_best();
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let lane = args.first + id.y * GROUP + id.x;
    if lane >= args.end {
        return;
    }
    plan = plans[lane / args.rows];
    run = lane % args.rows;
    if args.number == 0u {
        begin();
    }
    random = states[slot(0u)];
    work = states[slot(1u)];
    moves = states[slot(2u)];
    var gain = bitcast<i32>(states[slot(3u)]);
    var best = bitcast<i32>(states[slot(4u)]);
    let end = min(plan.work, (args.number + 1u) * QUANTUM);
    while work < end {
        let progress = i32(work / ((plan.work + 255u) / 256u));
        gain += release(below(plan.rows));
        gain += make_move(plan.hot - (plan.hot - plan.cold) * progress / 256);
        if gain > best {
            best = gain;
            keep_best();
            work += plan.rows;
        }
    }
    states[slot(0u)] = random;
    states[slot(1u)] = work;
    states[slot(2u)] = moves;
    states[slot(3u)] = bitcast<u32>(gain);
    states[slot(4u)] = bitcast<u32>(best);
}
