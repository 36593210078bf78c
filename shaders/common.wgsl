// What every dense kernel starts with. `backend/gpu/kernels.rs` holds the Rust twins of these types.

struct Reading {
    objective: f32,
    purity: f32,
    sweeps: u32,
}

// What the kernels tell each other and the host.
struct Status {
    submits: u32,
    // The last sweep, counted from 0, that this step needs so far.
    last_sweep: atomic<u32>,
    lifted: atomic<u32>,
    // The bits of the gradient's largest magnitude. Magnitudes order like their bits.
    norm: atomic<u32>,
    readings: array<Reading>,
}

// One entry of a sparse matrix.
struct Entry {
    column: u32,
    value: f32,
}

// A bounded run of entries from one row of a sparse matrix.
struct Piece {
    row: u32,
    start: u32,
    count: u32,
    // For A, whether the piece OPENS or CLOSES its row. For B, the size of the team that it leads.
    role: u32,
}

// Two entries of the soft matrix, as row and column.
struct Sample {
    ends: array<u32, 4>,
    weight: i32,
}

@group(0) @binding(0) var<storage, read_write> status: Status;
@group(0) @binding(1) var<storage, read_write> vectors: array<f32>;
@group(0) @binding(2) var<storage, read> entries: array<Entry>;
@group(0) @binding(3) var<storage, read> pieces: array<Piece>;
@group(0) @binding(4) var<storage, read> samples: array<Sample>;

// A finite stand-in for minus infinity.
const LOWEST: f32 = -3e38;

var<workgroup> partials: array<vec4<f32>, GROUP>;
var<workgroup> tallies: array<vec2<f32>, WIDE>;
var<workgroup> verdict: u32;

// The place in `vectors` of one element of a vector.
fn slot(vector: u32, element: u32) -> u32 {
    return vector * args.columns + element;
}

// Where row `i` starts in the block that the kernel works on.
fn row_start(i: u32) -> u32 {
    return (i - args.block) * args.columns;
}

// What row `i` of the soft matrix sums to.
fn mass(i: u32) -> f32 {
    return select(f32(args.columns - args.rows), 1.0, i < args.rows);
}

// `sign(here - there)`, with round-off counted as a tie.
fn compare(here: f32, there: f32) -> f32 {
    return f32(there < here * (1.0 - TIE)) - f32(there > here * (1.0 + TIE));
}

fn overshoot(old: f32, balanced: f32) -> f32 {
    return balanced * sqrt(clamp(balanced / old, 0.25, 4.0));
}

// Whether an earlier sweep of this step has converged.
fn converged() -> bool {
    return atomicLoad(&status.last_sweep) < args.number;
}

// The first lane's `condition`, in a form on which a workgroup may return before a barrier.
fn agree(lane: u32, condition: bool) -> bool {
    if lane == 0u {
        verdict = u32(condition);
    }
    return workgroupUniformLoad(&verdict) != 0u;
}

// A lane's part in a kernel whose workgroups of WIDE lanes give each row a team.
struct Seat {
    row: u32,
    // Its first column. The others follow at steps of `args.team`. Past the last row, it has none.
    first: u32,
}

fn seat_of(group: vec3<u32>, lane: u32) -> Seat {
    let row = args.first + (group.y * WIDE + lane) / args.team;
    return Seat(min(row, args.end - 1u), select(args.columns, lane % args.team, row < args.end));
}

// The sum of `x` and the largest `y` in each run of `size` lanes, by a tree of fixed shape.
fn reduce(lane: u32, size: u32, value: vec2<f32>) -> vec2<f32> {
    let member = lane % size;
    tallies[lane] = value;
    workgroupBarrier();
    for (var span = size / 2u; span > 0u; span /= 2u) {
        if member < span {
            let other = tallies[lane + span];
            tallies[lane] = vec2(tallies[lane].x + other.x, max(tallies[lane].y, other.y));
        }
        workgroupBarrier();
    }
    let total = tallies[lane - member];
    workgroupBarrier();
    return total;
}

fn sum_over(lane: u32, size: u32, value: f32) -> f32 {
    return reduce(lane, size, vec2(value, 0.0)).x;
}

// In the lane that leads a team of `size` lanes, the sum of the team's values.
fn team_sum(lane: u32, size: u32, value: vec4<f32>) -> vec4<f32> {
    partials[lane] = value;
    workgroupBarrier();
    var sum = value;
    for (var member = 1u; member < size; member++) {
        sum += partials[lane + member];
    }
    return sum;
}
