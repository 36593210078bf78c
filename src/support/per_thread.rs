//! Working space for each thread of the current pool, allocated once.

use std::sync::{Mutex, PoisonError};

use crate::error::Result;

/// Hold a thread's space only while running code that starts no parallel work.
pub struct PerThread<T>(Vec<Mutex<T>>);

impl<T> PerThread<T> {
    pub fn new(make: impl Fn() -> Result<T>) -> Result<Self> {
        let slots = (0..rayon::current_num_threads()).map(|_| make().map(Mutex::new));
        Ok(Self(slots.collect::<Result<_>>()?))
    }

    /// The calling thread's space. Its contents are left over from earlier work.
    pub fn get(&self) -> std::sync::MutexGuard<'_, T> {
        let slot = rayon::current_thread_index().unwrap_or(0) % self.0.len();
        self.0[slot].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Default> Default for PerThread<T> {
    fn default() -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::default()).collect())
    }
}
