//! Settles the crews and the order of one set of repairs, where crews never pause.
//!
//! Orders that have started the same repairs and left the crews alike share their future. So all
//! orders form a [`graph`] of such states, in which a plan is a path. Each arc has a reduced cost, a
//! cost and a [`volume`] that bound its part in any plan, and [`limits`] on their sums remove the arcs
//! that no better plan can take. The [`paths`] that are left are walked one by one.
//!
//! [`sets`] lists the sets of a node, [`jobs`] holds one, and [`crews`] prices the ends of the crews.
//!
//! The volume is what this is for. It depends on which repairs are done at each time, which no price
//! on a single repair can capture.

mod crews;
mod graph;
mod jobs;
mod limits;
mod paths;
pub mod sets;
mod volume;

pub use crews::CrewEnds;
pub use jobs::Jobs;

use self::graph::Graph;
use self::limits::{Limit, Limits};
use super::leaves::Leaves;
use super::meter::Meter;
use super::space::{Domain, Space, Span, best_case};
use crate::model::{Bands, Feature, Features};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// The volume of an arc rests on states that never rise.
pub const VOLUME_SUPPORTS: Features = Features::PLAIN_CREWS.without(&[
    Feature::Online,
    Feature::Shutdown,
    Feature::Recovery,
    Feature::Steady,
]);

/// With fewer transitions than this, a set's best case takes less work than its graph, and comes first.
const SMALL_STRUCTURE: usize = 5000;
/// The volumes are worked out again, with the narrower times, if they have left less than this share
/// of the arcs.
const WORTH_REPEATING: f64 = 0.7;
/// Walking the paths may take as much work as the graph has, and this much more.
const LEAST_WALK: usize = 200_000;

pub struct Sequencer<'a, 'b, 'c> {
    pub instance: &'a Instance,
    pub space: &'a Space,
    /// `None` if the volume is of no account, or cannot be bounded.
    pub bands: Option<&'a Bands>,
    pub leaves: &'a mut Leaves<'b>,
    pub meter: &'a mut Meter<'c>,
}

/// The plans of a set that were too many to walk.
pub struct Remainder {
    pub domain: Domain,
    /// No feasible one has less loss.
    pub loss: f64,
}

impl Sequencer<'_, '_, '_> {
    /// `None` once every plan of the set is settled.
    pub fn settle(
        &mut self,
        jobs: &mut Jobs,
        most_arcs: usize,
    ) -> Result<Option<Remainder>, Halted> {
        let started = self.meter.work;
        let model = &self.instance.model;
        let mut domain = jobs.domain(self.instance);
        let is_small = model.optimistic_structure().capacity.size() < SMALL_STRUCTURE;
        if is_small && !self.may_improve(&domain, jobs.least_cost())? {
            return Ok(None);
        }
        let mut limits = Limits::of(jobs, self.leaves);
        let Some(mut graph) = Graph::build(
            self.instance,
            self.space,
            jobs,
            limits.most(),
            most_arcs,
            self.meter,
        )?
        else {
            return Ok(Some(Remainder {
                domain,
                loss: limits.loss,
            }));
        };
        if !limits.apply(&mut graph, self.meter)? {
            return Ok(None);
        }
        narrow(&mut domain, jobs, &graph);
        if !self.may_improve(&domain, limits.least_cost)? {
            return Ok(None);
        }
        if let Some(bands) = self.bands {
            limits.add(Limit::of_volume(self.leaves));
            loop {
                let arcs = graph.arcs.len() as f64;
                volume::measure(
                    model,
                    self.space.grid,
                    bands,
                    jobs,
                    &domain,
                    &mut graph,
                    self.meter,
                )?;
                if !limits.apply(&mut graph, self.meter)? {
                    return Ok(None);
                }
                narrow(&mut domain, jobs, &graph);
                if graph.arcs.len() as f64 >= WORTH_REPEATING * arcs {
                    break;
                }
            }
        }
        let until = 2 * self.meter.work - started + LEAST_WALK;
        if paths::walk(self, jobs, &graph, &limits, until)? {
            return Ok(None);
        }
        Ok(Some(Remainder {
            domain,
            loss: limits.loss,
        }))
    }

    fn may_improve(&mut self, domain: &Domain, least_cost: f64) -> Result<bool, Halted> {
        let timelines = best_case::timelines(self.instance, self.space, domain);
        let bound = best_case::bound(
            &self.instance.model,
            &timelines,
            least_cost,
            self.leaves,
            self.meter,
        )?;
        Ok(bound.is_some())
    }
}

/// Leaves each repair the ticks of its arcs.
fn narrow(domain: &mut Domain, jobs: &Jobs, graph: &Graph) {
    for job in &jobs.all {
        domain.spans[job.repair] = Span::EMPTY;
    }
    for arc in &graph.arcs {
        if let Some(job) = arc.job() {
            let span = &mut domain.spans[jobs.all[job].repair];
            *span = span.hull(Span::only(arc.tick.into()));
        }
    }
}
