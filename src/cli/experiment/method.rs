//! The methods that an experiment compares.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::settings::{Refine, Relax};

/// Up to this many edges a graph is small: the exact subgradient and FW-C are cheap.
const SMALL_GRAPH_EDGES: usize = 2000;

/// A column of the table, spelt `RELAX`, `RELAX+REFINE` or `default`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method {
    pub relax: Relax,
    pub refine: Refine,
}

impl Method {
    /// What `softmatch align` does without flags.
    pub const DEFAULT: Self = Self { relax: Relax::Auto, refine: Refine::Auto };

    /// The columns that the paper has for a graph of this size, and then our default.
    pub fn usual(graph: &Graph) -> Vec<Self> {
        let plain = |relax| Self { relax, refine: Refine::None };
        let refined = |relax| Self { relax, refine: Refine::FrankWolfe };
        let (exact, sampled, convex) = (Relax::Nwda, Relax::SampledNwda, Relax::ConvexFrankWolfe);
        let mut methods = if graph.edge_count() <= SMALL_GRAPH_EDGES {
            vec![plain(exact), refined(exact), plain(convex), refined(convex)]
        } else {
            vec![plain(sampled), refined(sampled)]
        };
        methods.extend([plain(Relax::Spectral), Self::DEFAULT]);
        methods
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text == "default" {
            return Ok(Self::DEFAULT);
        }
        let (relax, refine) = text.split_once('+').unwrap_or((text, "none"));
        Ok(Self { relax: relax.parse()?, refine: refine.parse()? })
    }
}

impl Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&match *self {
            Self::DEFAULT => "default".into(),
            Self { relax, refine: Refine::None } => relax.to_string(),
            Self { relax, refine } => format!("{relax}+{refine}"),
        })
    }
}
