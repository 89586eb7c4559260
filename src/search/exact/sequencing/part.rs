//! Some of a set's orders, and how they are divided.

use super::graph::Graph;
use super::jobs::Jobs;
use super::limits::Limits;
use crate::search::exact::meter::Meter;
use crate::search::exact::space::{Domain, Span};
use crate::support::halt::Halted;

pub struct Part {
    pub graph: Graph,
    /// Holds every plan of the graph.
    pub domain: Domain,
    pub limits: Limits,
}

impl Part {
    /// Removes the arcs that pass the limits, and leaves each repair the ticks of its arcs. Returns
    /// whether any path is left.
    pub fn narrow(&mut self, jobs: &Jobs, cutoff: f64, meter: &mut Meter) -> Result<bool, Halted> {
        if !self.limits.apply(&mut self.graph, cutoff, meter)? {
            return Ok(false);
        }
        for job in &jobs.all {
            self.domain.spans[job.repair] = Span::EMPTY;
        }
        for arc in &self.graph.arcs {
            if let Some(job) = arc.job() {
                let span = &mut self.domain.spans[jobs.all[job].repair];
                *span = span.hull(Span::only(arc.tick.into()));
            }
        }
        Ok(true)
    }

    /// Divided by the finish of one repair. `None` if each has one tick left.
    ///
    /// A wide span hides the most wear, and a long repair settles the most about the others' times. Of
    /// the weightings that were tried, ticks × √time needs the fewest parts.
    pub fn halves(&self, jobs: &Jobs) -> Option<[Self; 2]> {
        let span_of = |job: usize| self.domain.spans[jobs.all[job].repair];
        let weight = |job: &usize| span_of(*job).len() as f64 * jobs.all[*job].time.sqrt();
        let job = (0..jobs.all.len())
            .filter(|job| span_of(*job).len() > 1)
            .max_by(|first, second| weight(first).total_cmp(&weight(second)))?;
        let half = |span: Span| {
            let mut domain = self.domain.clone();
            domain.spans[jobs.all[job].repair] = span;
            Self {
                graph: self.graph.part(job, span),
                domain,
                limits: self.limits.clone(),
            }
        };
        Some(span_of(job).split_at(span_of(job).middle()).map(half))
    }
}
