// Closes the roll that `wake` has made. Here `sheets` is the buffer from which the next dispatch takes
// its numbers of workgroups: one for each row on the roll.

@compute @workgroup_size(1)
fn main() {
    let count = atomicExchange(&status.enrolled, 0u);
    atomicAdd(&status.restless, count);
    sheets[0] = 1u;
    sheets[1] = count;
    sheets[2] = 1u;
}
