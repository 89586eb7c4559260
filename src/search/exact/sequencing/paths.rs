//! Walks the paths that are left, depth first, and hands each plan to the evaluator.
//!
//! On a path the finishes are known. So once a subsystem's last repair has started, its true risk takes
//! the place of the minorant.

use typed_index_collections::{TiVec, ti_vec};

use super::Sequencer;
use super::graph::{Amounts, Arc, Graph};
use super::jobs::{Jobs, members};
use super::limits::{Limit, Limits, to_go};
use crate::model::{CrewId, Segment};
use crate::scenario::{ChoiceId, Plan};
use crate::search::exact::space::best_case;
use crate::support::halt::Halted;

/// In rough nanoseconds.
const WORK_PER_LIMIT: usize = 4;
const WORK_PER_FINISH: usize = 30;

/// Returns whether it has walked them all before the meter reads `until`.
pub fn walk(
    sequencer: &mut Sequencer,
    jobs: &mut Jobs,
    graph: &Graph,
    limits: &Limits,
    until: usize,
) -> Result<bool, Halted> {
    let limits: Vec<(Limit, Vec<f64>)> = limits
        .all()
        .map(|limit| (*limit, to_go(graph, limit.weights)))
        .collect();
    sequencer
        .meter
        .charge(WORK_PER_LIMIT * limits.len() * graph.arcs.len())?;
    let mut walk = Walk {
        cutoff: sequencer.primal.loss_cutoff(),
        ticks: vec![0; jobs.all.len()],
        sequencer,
        jobs,
        graph,
        limits,
        path: Vec::new(),
        until,
    };
    walk.visit(0, Amounts::zeros())
}

struct Walk<'a, 'b, 'c, 'd, 'e, 'f> {
    sequencer: &'a mut Sequencer<'b, 'c, 'd>,
    jobs: &'a mut Jobs<'e, 'f>,
    graph: &'a Graph,
    /// Each with its shortest paths to the end.
    limits: Vec<(Limit, Vec<f64>)>,
    cutoff: f64,
    path: Vec<&'a Arc>,
    /// Of the jobs on the path.
    ticks: Vec<usize>,
    until: usize,
}

impl Walk<'_, '_, '_, '_, '_, '_> {
    fn visit(&mut self, state: u32, amounts: Amounts) -> Result<bool, Halted> {
        let graph = self.graph;
        if graph.end == Some(state) {
            return self.reach_end().map(|()| true);
        }
        let first = graph.arcs.partition_point(|arc| arc.from < state);
        for arc in graph.arcs[first..]
            .iter()
            .take_while(|arc| arc.from == state)
        {
            self.sequencer
                .meter
                .charge(WORK_PER_LIMIT * self.limits.len())?;
            let mut amounts = amounts + arc.amounts;
            if !self.keeps_limits(arc.to, &amounts) {
                continue;
            }
            amounts += self.correction(arc)?;
            if !self.keeps_limits(arc.to, &amounts) {
                continue;
            }
            self.path.push(arc);
            if self.sequencer.meter.work > self.until || !self.visit(arc.to, amounts)? {
                return Ok(false);
            }
            self.path.pop();
        }
        Ok(true)
    }

    #[inline]
    fn keeps_limits(&self, state: u32, amounts: &Amounts) -> bool {
        let keeps = |(limit, to_go): &(Limit, Vec<f64>)| {
            limit.weights.dot(amounts) + to_go[state as usize]
                <= limit.most(self.cutoff).min(f64::MAX)
        };
        self.limits.iter().all(keeps)
    }

    /// What the true risk adds to an arc's amounts, if it starts its subsystem's last repair.
    fn correction(&mut self, arc: &Arc) -> Result<Amounts, Halted> {
        let Some(job) = arc.job() else {
            return Ok(Amounts::zeros());
        };
        let own = &self.jobs.all[job];
        let finish = self.graph.states[arc.from as usize].clock + own.time;
        let problem = &mut *self.jobs.problem;
        problem
            .rater
            .set_timeline(Segment::after(own.repair, finish));
        self.ticks[job] = arc.tick.into();
        self.sequencer.meter.charge(WORK_PER_FINISH)?;
        let started = self.graph.states[arc.to as usize].started;
        let group = &self.jobs.groups[own.group];
        if group.members & !started != 0 {
            return Ok(Amounts::zeros());
        }
        self.sequencer
            .meter
            .charge(problem.rater.work(group.subsystem))?;
        let risk = problem.rater.risk(group.subsystem);
        let mut correction = group.offset + problem.prices.of_risk * risk;
        for member in members(group.members) {
            let job = &self.jobs.all[member];
            let tick = self.ticks[member];
            correction += problem.prices.of_placements[job.repair][tick] - job.reduced_cost(tick);
        }
        Ok(Amounts::new(correction, 0.0, 0.0, risk - arc.amounts.w))
    }

    /// Each arc is that of the crew that has been free the longest.
    fn plan(&self) -> Plan {
        let instance = self.sequencer.instance;
        let mut sequences: Vec<Vec<ChoiceId>> = vec![Vec::new(); instance.crews()];
        let mut free_at: TiVec<CrewId, f64> = ti_vec![0.0; self.jobs.within.crew_ends.len()];
        for arc in &self.path {
            let crews = free_at
                .keys()
                .min_by(|first, second| free_at[*first].total_cmp(&free_at[*second]));
            let crew = crews.unwrap_or(CrewId::new(0));
            let job = arc.job().map(|job| &self.jobs.all[job]);
            sequences[crew.index()].extend(job.map(|job| job.repair));
            free_at[crew] += job.map_or(f64::INFINITY, |job| job.time);
        }
        instance.plan(&sequences)
    }

    fn reach_end(&mut self) -> Result<(), Halted> {
        let plan = self.plan();
        let Sequencer {
            instance,
            primal,
            meter,
            ..
        } = self.sequencer;
        best_case::evaluate_if_promising(&instance.model, &plan, primal, meter)?;
        self.cutoff = primal.loss_cutoff();
        Ok(())
    }
}
