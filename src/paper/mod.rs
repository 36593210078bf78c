//! The methods of Konar and Sidiropoulos's paper: its relaxation, and its baselines.

pub mod edge_weights;
pub mod frank_wolfe;
pub mod nwda;
pub mod sampler;
pub mod spectral;
