//! Seeded random numbers that are the same on every platform.

use rand::SeedableRng;
use rand::seq::SliceRandom;

pub type Rng = rand::rngs::Xoshiro256PlusPlus;

/// A generator for `seed`. Each `purpose` gets an unrelated stream.
pub fn stream(seed: u64, purpose: &str) -> Rng {
    Rng::seed_from_u64(purpose.bytes().fold(mix(seed), |state, byte| mix(state ^ u64::from(byte))))
}

/// The numbers `0..size` in random order.
pub fn permutation(size: usize, rng: &mut Rng) -> Vec<u32> {
    let mut order: Vec<u32> = (0..size as u32).collect();
    order.shuffle(rng);
    order
}

/// Scrambles the bits of `value` (the SplitMix64 step).
#[inline]
pub fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
