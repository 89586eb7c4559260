//! The least risk of each subsystem, on the arcs that start its last repair.
//!
//! A minorant adds up over the repairs, so it says little where their times are far from settled: a
//! subsystem has next to no risk if any one of its units is new at the end. On such an arc, that
//! repair's finish is known, and those that are finished ended no later than its start. Each is taken
//! at its latest, which leaves its unit the least worn.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::jobs::{Jobs, Mask, members};
use crate::model::Segment;
use crate::search::exact::meter::Meter;
use crate::search::exact::space::{Domain, Span};
use crate::support::halt::Halted;

/// In rough nanoseconds.
const WORK_PER_ARC: usize = 6;
const WORK_PER_FINISH: usize = 30;

/// That of the subsystems with no repairs. Every unit is left as it is in the rater.
pub fn untouched(jobs: &mut Jobs, meter: &mut Meter) -> Result<f64, Halted> {
    let rater = &mut jobs.problem.rater;
    let model = rater.model;
    let mut risk = 0.0;
    for (subsystem, units) in model.equipment.subsystems.iter_enumerated() {
        for &unit in units {
            rater.set_timeline(model.untouched(unit));
        }
        if jobs.groups.iter().all(|group| group.subsystem != subsystem) {
            risk += rater.risk(subsystem);
        }
        meter.charge(WORK_PER_FINISH * units.len() + rater.work(subsystem))?;
    }
    Ok(risk)
}

/// Sets every arc's risk.
pub fn measure(
    jobs: &mut Jobs,
    domain: &Domain,
    graph: &mut Graph,
    meter: &mut Meter,
) -> Result<(), Halted> {
    meter.charge(WORK_PER_ARC * graph.arcs.len())?;
    let grid = jobs.problem.space.grid;
    let rater = &mut jobs.problem.rater;
    let latest = |span: Span| grid.finishes(span)[1];
    let mut known: FxHashMap<(usize, u16, Mask), f64> = FxHashMap::default();
    for arc in &mut graph.arcs {
        let Some(job) = arc.job() else { continue };
        let group = &jobs.groups[jobs.all[job].group];
        let from = &graph.states[arc.from as usize];
        if group.members & !from.started != 1 << job {
            continue;
        }
        let finished = from.finished() & group.members;
        let key = (job, arc.tick, finished);
        if let Some(risk) = known.get(&key) {
            arc.amounts.w = *risk;
            continue;
        }
        let finish = latest(Span::only(arc.tick.into()));
        let start = finish - jobs.all[job].time;
        for member in members(group.members) {
            let repair = jobs.all[member].repair;
            let end = match latest(domain.spans[repair]) {
                _ if member == job => finish,
                end if finished >> member & 1 == 1 => end.min(start).max(0.0),
                end => end,
            };
            rater.set_timeline(Segment::after(
                repair,
                end.min(rater.model.equipment.horizon),
            ));
        }
        let finishes = group.members.count_ones() as usize;
        meter.charge(WORK_PER_FINISH * finishes + rater.work(group.subsystem))?;
        arc.amounts.w = *known.entry(key).or_insert(rater.risk(group.subsystem));
    }
    Ok(())
}
