// Ends a step: writes census `number`, and resets the counts.

@compute @workgroup_size(1)
fn main() {
    let restless = atomicExchange(&status.restless, 0u);
    status.censuses[args.number] = vec2(restless, atomicExchange(&status.settled, 0u));
}
