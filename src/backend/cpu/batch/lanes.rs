//! A number for each replica, in one vector.

use fearless_simd::prelude::*;
use fearless_simd::{mask32x16, u32x16};

use crate::backend::batch::{Mask, Mates, REPLICAS};
use crate::backend::cpu::vector::{self, Vector};
use crate::graph::NONE;

/// A value for each replica, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Line<T>(pub [T; REPLICAS]);

impl Line<f32> {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> Vector<S> {
        vector::load(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, value: Vector<S>) {
        value.store_array(&mut self.0);
    }
}

/// `yes` in the replicas of `mask`, and `no` in the others.
#[inline(always)]
pub fn choose<S: Simd>(simd: S, mask: Mask, yes: Vector<S>, no: Vector<S>) -> Vector<S> {
    mask32x16::from_bitmask(simd, mask.into()).select(yes, no)
}

/// `value` in the replicas of `mask`, and 0 in the others.
#[inline(always)]
pub fn only<S: Simd>(simd: S, mask: Mask, value: f32) -> Vector<S> {
    choose(simd, mask, vector::splat(simd, value), vector::splat(simd, 0.0))
}

/// The replicas in which `left` is the larger.
#[inline(always)]
pub fn above<S: Simd>(left: Vector<S>, right: Vector<S>) -> Mask {
    left.simd_gt(right).to_bitmask() as Mask
}

/// The places at which `mates` has this `vertex`.
#[inline(always)]
pub fn holding<S: Simd>(simd: S, mates: &Mates, vertex: u32) -> Mask {
    u32x16::load_array_ref(simd, mates).simd_eq(u32x16::splat(simd, vertex)).to_bitmask() as Mask
}

/// `exp(x)`, which neither overflows nor becomes denormal.
#[inline(always)]
pub fn odds<S: Simd>(simd: S, x: Vector<S>) -> Vector<S> {
    vector::exp(simd, x.max(-40.0).min(40.0))
}

/// Reads some scattered `values` at once. A loop that branches on each would wait for one after another.
#[inline(always)]
pub fn fetch(values: impl Iterator<Item = u32>) {
    std::hint::black_box(values.fold(0, |all, value| all ^ value));
}

/// Each vertex among `mates` once, with the replicas that have it.
#[inline(always)]
pub fn distinct<S: Simd>(simd: S, mates: &Mates) -> Distinct<'_, S> {
    Distinct { simd, mates, left: !holding(simd, mates, NONE) }
}

pub struct Distinct<'a, S> {
    simd: S,
    mates: &'a Mates,
    /// The replicas that have a vertex which is yet to come.
    pub left: Mask,
}

impl<S: Simd> Iterator for Distinct<'_, S> {
    type Item = (u32, Mask);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let &vertex = self.mates.get(self.left.trailing_zeros() as usize)?;
        let mask = holding(self.simd, self.mates, vertex);
        self.left &= !mask;
        Some((vertex, mask))
    }
}

/// The replicas of a mask, one by one.
pub struct Members(pub Mask);

impl Iterator for Members {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let first = (self.0 != 0).then(|| self.0.trailing_zeros() as usize % REPLICAS);
        self.0 &= self.0.wrapping_sub(1);
        first
    }
}
