// What every kernel but those of `batch/` starts with. The constants in capitals that no shader defines come from
// `backend/gpu/kernels.rs`, which also holds the Rust twin of this type.

// The arguments of one dispatch. Each kernel says which of the optional ones it reads.
struct Args {
    rows: u32,
    columns: u32,
    // The rows, pieces or samples to work on.
    first: u32,
    end: u32,
    // The first row of the block that the kernel works on, and of the block that it gathers from.
    block: u32,
    source_block: u32,
    // Where the kernel's table starts in `pieces`.
    table: u32,
    flags: u32,
    // The number of a sweep or a reading, or a count.
    number: u32,
    // The lanes that share a row: a power of two, up to WIDE.
    team: u32,
    weight: f32,
    gain: f32,
    shift: f32,
    unit: f32,
    scale: f32,
    carry: f32,
    tolerance: f32,
}

var<immediate> args: Args;

fn has(flag: u32) -> bool {
    return (args.flags & flag) != 0u;
}
