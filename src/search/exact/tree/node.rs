//! A node of the tree: a set of plans, and what is known of them.

use serde::{Deserialize, Serialize};

use crate::search::exact::relaxation::Dual;
use crate::search::exact::space::{Domain, Restrictions};

/// A node that is being visited.
#[derive(Clone)]
pub struct Node {
    pub domain: Domain,
    /// No feasible plan in the domain has less loss.
    pub loss: f64,
    pub dual: Dual,
    /// What the divisions above it have decided. Their other plans have been ruled out of the domain.
    decisions: Restrictions,
    depth: u32,
}

impl Node {
    /// With a part of its domain.
    pub fn child(&self, domain: Domain) -> Self {
        Self {
            decisions: self.decisions.and(domain.restrictions(&self.domain)),
            domain,
            loss: self.loss,
            depth: self.depth.saturating_add(1),
            dual: self.dual.warm_start(),
        }
    }

    /// With all the parts of its domain, each of which counts as half of what the earlier ones leave.
    pub fn children(&self, parts: Vec<Domain>) -> Vec<Self> {
        let divisions = parts.len().saturating_sub(1) as u32;
        let child = |(place, part): (u32, Domain)| Self {
            depth: self.depth.saturating_add(place.min(divisions)),
            ..self.child(part)
        };
        (1..).zip(parts).map(child).collect()
    }
}

/// A node that waits for a visit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenNode {
    pub loss: f64,
    pub depth: u32,
    decisions: Restrictions,
    /// It takes most of the room, and a visit can work it out again.
    pub cache: Option<(Domain, Dual)>,
}

impl From<Node> for OpenNode {
    fn from(node: Node) -> Self {
        Self {
            loss: node.loss,
            depth: node.depth,
            decisions: node.decisions,
            cache: Some((node.domain, node.dual)),
        }
    }
}

impl OpenNode {
    /// One that no division has led to.
    pub fn root(decisions: Restrictions, loss: f64) -> Self {
        Self {
            loss,
            depth: 0,
            decisions,
            cache: None,
        }
    }

    /// Whether a node from a file has only plans of the whole domain.
    pub fn fits(&self, whole: &Domain) -> bool {
        self.decisions.lie_within(whole)
            && self
                .cache
                .iter()
                .all(|(domain, _)| domain.lies_within(whole))
    }

    /// All the plans that its decisions allow.
    pub fn decided_domain(&self, whole: &Domain) -> Domain {
        whole.restricted(&self.decisions)
    }

    /// Without its cache, it starts from another node's multipliers and columns.
    pub fn opened(self, whole: &Domain, other: &Dual) -> Node {
        let (domain, dual) = self
            .cache
            .unwrap_or_else(|| (whole.restricted(&self.decisions), other.warm_start()));
        Node {
            domain,
            loss: self.loss,
            dual,
            decisions: self.decisions,
            depth: self.depth,
        }
    }

    /// About the bytes that it takes in a checkpoint, without its cache.
    pub fn size(&self) -> usize {
        const FIELDS: usize = 45;
        FIELDS + self.decisions.size()
    }

    pub fn size_of_cache(&self) -> usize {
        const FIELD_NAMES: usize = 90;
        self.cache.as_ref().map_or(0, |(domain, dual)| {
            FIELD_NAMES + size_of_val(domain.spans.raw.as_slice()) + dual.size()
        })
    }
}
