//! Connected components, by union-find.

/// A partition of `0..size` that only ever merges.
pub struct Components {
    parent: Vec<u32>,
}

impl Components {
    /// Every vertex alone.
    pub fn new(size: usize) -> Self {
        Self { parent: (0..size as u32).collect() }
    }

    /// The smallest vertex in the component of `vertex`.
    pub fn root(&mut self, mut vertex: usize) -> usize {
        while self.parent[vertex] as usize != vertex {
            self.parent[vertex] = self.parent[self.parent[vertex] as usize];
            vertex = self.parent[vertex] as usize;
        }
        vertex
    }

    /// Merges the components of `u` and `v`.
    pub fn join(&mut self, u: usize, v: usize) {
        let (u, v) = (self.root(u), self.root(v));
        self.parent[u.max(v)] = u.min(v) as u32;
    }
}
