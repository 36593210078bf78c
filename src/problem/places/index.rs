//! A spatial index of vertices.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Point;

type Tree<const N: usize> = RTree<GeomWithData<[f64; N], u32>>;

/// A tree that splits along an axis without extent is slow, so flat points have their own.
#[derive(Debug)]
pub enum Index {
    Flat(Tree<2>),
    Solid(Tree<3>),
}

impl Index {
    /// The index of the `placed` among `points`.
    pub fn new(points: &[Point], placed: &[u32], dimensions: usize) -> Self {
        if dimensions < 3 {
            Self::Flat(tree(points, placed))
        } else {
            Self::Solid(tree(points, placed))
        }
    }

    pub fn closest(&self, point: &Point) -> Option<usize> {
        match self {
            Self::Flat(tree) => tree.nearest_neighbor(cut(point)).map(|hit| hit.data as usize),
            Self::Solid(tree) => tree.nearest_neighbor(cut(point)).map(|hit| hit.data as usize),
        }
    }

    pub fn nearest(&self, point: &Point, count: usize) -> Vec<u32> {
        match self {
            Self::Flat(tree) => nearest(tree, point, count),
            Self::Solid(tree) => nearest(tree, point, count),
        }
    }
}

fn cut<const N: usize>(point: &Point) -> [f64; N] {
    std::array::from_fn(|axis| point[axis])
}

fn tree<const N: usize>(points: &[Point], placed: &[u32]) -> Tree<N> {
    let entry = |&vertex: &u32| GeomWithData::new(cut(&points[vertex as usize]), vertex);
    RTree::bulk_load(placed.iter().map(entry).collect())
}

fn nearest<const N: usize>(tree: &Tree<N>, point: &Point, count: usize) -> Vec<u32> {
    tree.nearest_neighbor_iter(cut(point)).take(count).map(|hit| hit.data).collect()
}
