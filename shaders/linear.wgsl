// Writes `weight` times the linear term: `number` rank-one factors, and the bonus at `table`.
// With ACCUMULATE, it adds the fixed-point sums that the matrix holds, each worth `unit`.
// A team takes one row.

// Held as bits, because an integer that passes through a float may not survive.
@group(1) @binding(0) var<storage, read_write> matrix: array<i32>;

@compute @workgroup_size(WIDE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let seat = seat_of(group, lane);
    let i = seat.row;
    let factors = arrayLength(&vectors) - 2u * args.number * args.columns;
    for (var j = seat.first; j < args.columns; j += args.team) {
        var sum = 0.0;
        for (var factor = 0u; factor < args.number; factor++) {
            sum += vectors[factors + slot(2u * factor, i)] * vectors[factors + slot(2u * factor + 1u, j)];
        }
        sum *= args.weight;
        if has(ACCUMULATE) {
            sum += args.unit * f32(matrix[row_start(i) + j]);
        }
        matrix[row_start(i) + j] = bitcast<i32>(sum);
    }
    storageBarrier();
    let bonus = pieces[args.table + i];
    for (var at = seat.first; at < bonus.count; at += args.team) {
        let entry = entries[bonus.start + at];
        let cell = row_start(i) + entry.column;
        matrix[cell] = bitcast<i32>(bitcast<f32>(matrix[cell]) + args.weight * entry.value);
    }
}
