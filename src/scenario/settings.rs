//! The search settings that a user has chosen. What is not chosen follows the method.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    #[default]
    Auto,
    Colony,
    Exact,
    Paper,
}

impl Method {
    pub const ALL: [Self; 4] = [Self::Auto, Self::Colony, Self::Exact, Self::Paper];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Colony => "colony",
            Self::Exact => "exact",
            Self::Paper => "paper",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let matches = |method: &Self| method.name().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(matches)
    }

    /// Whether α, β and ρ mean the same to both methods.
    pub fn shares_tuning_with(self, other: Self) -> bool {
        (self == Self::Paper) == (other == Self::Paper)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SearchSettings {
    pub method: Option<Method>,
    pub alpha: Option<f64>,
    pub beta: Option<f64>,
    pub rho: Option<f64>,
    pub omega: Option<f64>,
    pub ants: Option<usize>,
    pub iterations: Option<u64>,
    pub seed: Option<u64>,
    pub local_search: Option<bool>,
}

impl SearchSettings {
    /// These settings under another method. Tuning made for one colony is not carried to the other.
    pub fn for_method(self, method: Method) -> Self {
        let kept = match self.method {
            Some(named) if !named.shares_tuning_with(method) => Self {
                seed: self.seed,
                ..Self::default()
            },
            _ => self,
        };
        Self {
            method: Some(method),
            ..kept
        }
    }
}
