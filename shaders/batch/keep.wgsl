// Gives a row's slots to the candidates of most weight: its old slots, and what its searches have found. A
// lane speaks for a replica, and then fills a slot.

// The candidates of a row: its slots, and FORKS for each replica. A column counts at its first place.
const CANDIDATES = SLOTS + FORKS * REPLICAS;
const ROWS = GROUP / REPLICAS;

var<workgroup> columns: array<array<u32, CANDIDATES>, ROWS>;
var<workgroup> priorities: array<array<atomic<u32>, CANDIDATES>, ROWS>;
var<workgroup> chosen: array<array<u32, SLOTS>, ROWS>;

// The row, and its place in the workgroup.
var<private> row: u32;
var<private> seat: u32;

// The candidate after the one at `at`, past those that are missing.
fn next(at: u32) -> u32 {
    return select(at + 1u, (at / FORKS + 1u) * FORKS, columns[seat][at] == NONE);
}

// A replica's own candidates are the slots, and then its leader's.
fn candidate(turn: u32, leader: u32) -> u32 {
    return select(turn + leader * FORKS, turn, turn < SLOTS);
}

fn profit_of(turn: u32, leader: u32, replica: u32) -> f32 {
    if turn >= SLOTS {
        return bitcast<f32>(sheets[at_sheet(PROFIT + turn - SLOTS, row, leader)]);
    }
    let cost = price(row, columns[seat][turn], replica);
    return profit(earned(row, turn, replica), cost, mate(0u, row, replica) != NONE);
}

fn first_place(j: u32) -> u32 {
    var at = 0u;
    while columns[seat][at] != j {
        at = next(at);
    }
    return at;
}

fn rank_of(place: u32) -> u32 {
    let own = atomicLoad(&priorities[seat][place]);
    var ahead = 0u;
    for (var at = 0u; at < CANDIDATES && own > 0u; at = next(at)) {
        let other = atomicLoad(&priorities[seat][at]);
        ahead += u32(other > own || (other == own && at < place));
    }
    return select(NONE, ahead, own > 0u);
}

fn is_chosen(j: u32) -> bool {
    for (var slot = 0u; slot < SLOTS; slot++) {
        if chosen[seat][slot] != NONE && columns[seat][chosen[seat][slot]] == j {
            return true;
        }
    }
    return false;
}

// The priority of a slot for what was recorded.
fn past(slot: u32) -> f32 {
    let own = f32(of_row(VISITS, row, slot));
    var sum = CHANCE;
    for (var other = 0u; other < SLOTS && own > 0.1 * CHANCE; other++) {
        sum += f32(of_row(VISITS, row, other));
    }
    return select(0.0, PAST * own / sum, own > 0.1 * CHANCE);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let lane = id.x % REPLICAS;
    row = min(unit(id, REPLICAS), args.end - 1u);
    seat = id.x / REPLICAS;
    let proposes = unit(id, REPLICAS) < args.end && of_row(WATCH, row, DUE) == PROPOSES;
    let turns = select(0u, SLOTS + FORKS, proposes);
    let leader = sheets[at_sheet(LEADER, row, lane)] % REPLICAS;
    if proposes {
        columns[seat][lane] = of_row(COLUMN, row, lane);
        atomicStore(&priorities[seat][lane], u32(UNIT * past(lane)));
        chosen[seat][lane] = NONE;
        var j = 0u;
        for (var fork = 0u; fork < FORKS; fork++) {
            j = select(sheets[at_sheet(FOUND + fork, row, lane)], NONE, j == NONE);
            columns[seat][SLOTS + lane * FORKS + fork] = j;
            atomicStore(&priorities[seat][SLOTS + lane * FORKS + fork], 0u);
        }
    }
    workgroupBarrier();

    var profits: array<f32, SLOTS + FORKS>;
    var top = -args.offset;
    for (var turn = 0u; turn < turns; turn++) {
        profits[turn] = LOWEST;
        if columns[seat][candidate(turn, leader)] != NONE {
            profits[turn] = profit_of(turn, leader, lane);
            top = max(top, profits[turn]);
        }
    }
    let least = bitcast<f32>(sheets[at_sheet(BAR, row, leader)]) - args.reach;
    for (var turn = 0u; turn < turns; turn++) {
        let j = columns[seat][candidate(turn, leader)];
        let is_held = j != NONE && j == mate(0u, row, lane);
        if is_held || profits[turn] > least {
            let share = odds(args.beta * (profits[turn] - top)) * (1.0 + uniform_lot(row, j));
            atomicAdd(&priorities[seat][first_place(j)], 1u + u32(UNIT * (share + select(0.0, 1e3, is_held))));
        }
    }
    workgroupBarrier();

    for (var turn = 0u; turn <= FORKS && proposes; turn++) {
        let place = select(SLOTS + lane * FORKS + turn, lane, turn == FORKS);
        let rank = rank_of(place);
        if rank < SLOTS {
            chosen[seat][rank] = place;
        }
    }
    workgroupBarrier();

    let rest = bitcast<f32>(sheets[at_sheet(REST, row, leader)]);
    var mass = odds(rest - top);
    for (var turn = 0u; turn < turns; turn++) {
        let j = columns[seat][candidate(turn, leader)];
        if profits[turn] > least && !is_chosen(j) && mate(1u, j, lane) == NONE {
            mass += odds(profits[turn] - top);
        }
    }
    let place = chosen[seat][lane];
    var j = NONE;
    var pair = 0.0;
    var visits = 0u;
    if proposes && place != NONE {
        j = columns[seat][place];
        if place < SLOTS {
            pair = nats(PAIR, row, place);
            visits = of_row(VISITS, row, place);
        } else {
            pair = pair_nats(row, j);
        }
    }
    storageBarrier();

    if proposes {
        set_nats(UNLISTED, row, lane, select(LOWEST, top + log(mass), rest != UNKNOWN && mass > 1e-13));
        set_row(COLUMN, row, lane, j);
        set_nats(PAIR, row, lane, pair);
        set_row(VISITS, row, lane, visits);
        set_row(WATCH, row, UNREST, 0u);
        set_row(WATCH, row, DUE, RESCORES);
        for (var slot = 0u; slot < SLOTS && chosen[seat][slot] != NONE; slot++) {
            atomicStore(&earnings[at_slot(row, slot, lane)], 0u);
        }
    }
}
