//! What a search knows of its incumbent.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// No feasible plan is better.
    Optimal,
    Feasible,
    /// No plan is feasible.
    Infeasible,
    /// No feasible plan has been found.
    Unknown,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        }
    }

    pub fn is_proved(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible)
    }
}

/// What a search has established beyond its incumbent. Unlike the way there, it holds under any
/// algorithm.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// Whether no plan is better: the incumbent is optimal, or no plan is feasible.
    pub is_proved: bool,
    /// A value of the objective that no feasible plan betters.
    pub bound: Option<f64>,
    /// Whether branch and bound has been through its whole tree.
    pub is_exhausted: bool,
}
