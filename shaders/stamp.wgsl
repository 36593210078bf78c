// The last kernel of every submit. A driver may drop work that ran too long and still report
// success, so the host compares this count with its own.

@compute @workgroup_size(1)
fn main() {
    status.submits += 1u;
}
