// Closes the roll that `enrol` has made. Here `sheets` is the buffer from which the next dispatch takes
// its numbers of workgroups: one for each search, and less than a row of them to spare.

@compute @workgroup_size(1)
fn main() {
    let count = atomicExchange(&status.enrolled, 0u);
    let across = count / MAX_GROUPS + 1u;
    status.mustered = count;
    sheets[0] = across;
    sheets[1] = (count + across - 1u) / across;
    sheets[2] = 1u;
}
