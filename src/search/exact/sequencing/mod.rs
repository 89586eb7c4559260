//! Settles the crews and the order of one set of repairs, where crews never pause.
//!
//! Orders that have started the same repairs and left the crews alike share their future. So all
//! orders form a [`graph`] of such states, in which a plan is a path. Each arc has a reduced cost, a
//! cost, a [`volume`] and a [`risk`] that bound its share of any plan's, and [`limits`] on their sums
//! remove the arcs that no better plan can take. The [`paths`] that are left are walked one by one.
//!
//! The volume is what this is for. It depends on which repairs are done at each time, which no price
//! on a single repair can capture. An arc's volume and risk take each finished repair to have ended as
//! late as it can, so they tighten as the times narrow. While a graph has too many paths, it is therefore
//! divided by one repair's finish, and each [`part`] is measured again.
//!
//! [`sets`] lists the sets of a node, [`jobs`] holds one, and [`crews`] prices the ends of the crews.

mod crews;
mod graph;
mod jobs;
mod limits;
mod part;
mod paths;
mod risk;
pub mod sets;
mod volume;

pub use crews::CrewEnds;
pub use jobs::Jobs;
pub use volume::Survivals;

use self::graph::Graph;
use self::limits::Limits;
use self::part::Part;
use super::meter::Meter;
use super::primal::Primal;
use super::space::{Domain, Space, best_case};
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
/// Walking the paths may take this share of the work of bounding them. Where that cannot be tightened
/// by division, it may take the second more.
const WALK_SHARE: f64 = 0.3;
const LAST_WALK: usize = 200_000;
/// With a narrower gap, as a share of the loss, it is the relaxation that holds a set open and not the volume.
/// Raising that again on the set's own node is then the quicker way.
const WIDE_GAP: f64 = 0.05;
/// After this much work on one set, the parts that are left become nodes, which other threads can share.
const MOST_WORK: usize = 30_000_000;

pub struct Sequencer<'a, 'b, 'c> {
    pub instance: &'a Instance,
    pub space: &'a Space,
    /// `None` if the volume is of no account, or cannot be bounded.
    pub bands: Option<&'a Bands>,
    pub survivals: &'a mut Survivals,
    pub primal: &'a mut Primal<'b>,
    pub meter: &'a mut Meter<'c>,
}

/// The plans of a set that were too many to walk.
pub struct Remainder {
    pub domain: Domain,
    /// No feasible one has less loss.
    pub loss: f64,
}

impl From<Part> for Remainder {
    fn from(part: Part) -> Self {
        Self {
            domain: part.domain,
            loss: part.limits.loss,
        }
    }
}

impl Sequencer<'_, '_, '_> {
    /// Returns the plans of the set that are not settled.
    pub fn settle(&mut self, jobs: &mut Jobs, most_arcs: usize) -> Result<Vec<Remainder>, Halted> {
        let started = self.meter.work;
        let model = &self.instance.model;
        let domain = jobs.domain(self.instance);
        let is_small = model.optimistic_structure().capacity.size() < SMALL_STRUCTURE;
        if is_small && !self.may_improve(&domain, jobs.least_cost())? {
            return Ok(Vec::new());
        }
        let limits = Limits::of(jobs, self.primal);
        let Some(graph) = Graph::build(
            self.instance,
            self.space,
            jobs,
            limits.most(),
            most_arcs,
            self.meter,
        )?
        else {
            let loss = limits.loss;
            return Ok(vec![Remainder { domain, loss }]);
        };
        let mut whole = Part {
            graph,
            domain,
            limits,
        };
        if !self.narrow(jobs, &mut whole)?
            || !self.may_improve(&whole.domain, whole.limits.least_cost)?
        {
            return Ok(Vec::new());
        }
        let untouched_risk = risk::untouched(jobs, self.meter)?;
        if self.bands.is_some() {
            let objective = model.objective.figure;
            whole
                .limits
                .limit_risk(objective, untouched_risk, self.primal);
        }
        self.settle_parts(jobs, whole, started)
    }

    /// Depth first. `started` is the meter's reading before the graph was built.
    fn settle_parts(
        &mut self,
        jobs: &mut Jobs,
        whole: Part,
        started: usize,
    ) -> Result<Vec<Remainder>, Halted> {
        let mut remainders: Vec<Remainder> = Vec::new();
        let mut parts: Vec<Part> = vec![whole];
        let mut last_walk = started;
        let is_wide =
            self.bands.is_some() && jobs.loss < (1.0 - WIDE_GAP) * self.primal.loss_cutoff();
        while let Some(mut part) = parts.pop() {
            if !self.measure(jobs, &mut part)? {
                continue;
            }
            let may_divide = is_wide && self.meter.work - started < MOST_WORK;
            let of_bounds = self.meter.work - last_walk;
            let allowance = if may_divide {
                (WALK_SHARE * of_bounds as f64) as usize
            } else {
                of_bounds + LAST_WALK
            };
            let until = self.meter.work + allowance;
            let is_walked = paths::walk(self, jobs, &part.graph, &part.limits, until)?;
            last_walk = self.meter.work;
            if is_walked {
                continue;
            }
            match may_divide.then(|| part.halves(jobs)).flatten() {
                Some(halves) => parts.extend(halves),
                None => remainders.push(part.into()),
            }
        }
        Ok(remainders)
    }

    fn narrow(&mut self, jobs: &Jobs, part: &mut Part) -> Result<bool, Halted> {
        part.narrow(jobs, self.primal.loss_cutoff(), self.meter)
    }

    /// Bounds the arcs' risks and volumes, again and again while that narrows their times. Returns
    /// whether any path is left.
    fn measure(&mut self, jobs: &mut Jobs, part: &mut Part) -> Result<bool, Halted> {
        let Some(bands) = self.bands else {
            return Ok(true);
        };
        loop {
            let arcs = part.graph.arcs.len() as f64;
            risk::measure(jobs, &part.domain, &mut part.graph, self.meter)?;
            if !self.narrow(jobs, part)? {
                return Ok(false);
            }
            let Part {
                graph,
                domain,
                limits,
            } = part;
            volume::measure(bands, self.survivals, jobs, domain, graph, self.meter)?;
            limits.limit_volume(self.primal);
            if !self.narrow(jobs, part)? {
                return Ok(false);
            }
            if part.graph.arcs.len() as f64 >= WORTH_REPEATING * arcs {
                return Ok(true);
            }
        }
    }

    fn may_improve(&mut self, domain: &Domain, least_cost: f64) -> Result<bool, Halted> {
        let timelines = best_case::timelines(self.instance, self.space, domain);
        let bound = best_case::bound(
            &self.instance.model,
            &timelines,
            best_case::Outlay {
                cost: least_cost,
                makespan: 0.0,
            },
            self.primal,
            self.meter,
        )?;
        Ok(bound.is_some())
    }
}
