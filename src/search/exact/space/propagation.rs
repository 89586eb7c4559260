//! Removes from a domain what no feasible plan in it can have, until nothing more follows.

use std::ops::Range;

use typed_index_collections::TiVec;

use super::{Domain, Space, Span};
use crate::model::within;
use crate::scenario::{ChoiceId, Policy, UnitId};
use crate::search::exact::meter::Meter;
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// Later passes seldom find anything, and stopping early only leaves more to search.
const MOST_PASSES: usize = 4;
/// In rough nanoseconds.
const WORK_PER_CHOICE: usize = 40;

/// The domain holds no feasible plan.
struct Empty;

/// Returns the least that a plan in the domain costs, or `None` if none is left that costs at most
/// `most_cost`.
pub fn propagate(
    instance: &Instance,
    space: &Space,
    domain: &mut Domain,
    most_cost: f64,
    meter: &mut Meter,
) -> Result<Option<f64>, Halted> {
    let mut propagator = Propagator {
        instance,
        space,
        domain,
        has_changed: false,
    };
    let mut least_cost = 0.0;
    for _ in 0..MOST_PASSES {
        let spans = &propagator.domain.spans;
        let ticks: usize = spans.iter().map(|span| span.len()).sum();
        meter.charge(WORK_PER_CHOICE * spans.len() + ticks)?;
        let Ok(cost) = propagator.pass(most_cost) else {
            return Ok(None);
        };
        least_cost = cost;
        if !std::mem::take(&mut propagator.has_changed) {
            break;
        }
    }
    Ok(Some(least_cost))
}

struct Propagator<'a> {
    instance: &'a Instance,
    space: &'a Space,
    domain: &'a mut Domain,
    has_changed: bool,
}

impl Propagator<'_> {
    fn pass(&mut self, most_cost: f64) -> Result<f64, Empty> {
        self.order_twins();
        self.share_crew_time()?;
        if self.instance.model.policy == Policy::Online {
            self.avoid_busy_steps()?;
        }
        // This comes last, as it leaves no unit without an option unless it says so.
        self.share_budget(most_cost)
    }

    fn narrow(&mut self, choice: ChoiceId, span: Span) {
        self.has_changed |= self.domain.narrow(choice, span);
    }

    fn time(&self, choice: ChoiceId) -> f64 {
        self.space
            .grid
            .crew_time(self.instance.model.equipment.choices[choice].time)
    }

    /// Like units can change places, so the earlier takes the earlier option, or the same one no later.
    fn order_twins(&mut self) {
        let instance = self.instance;
        for (unit, twin) in self.space.earlier_twins.iter_enumerated() {
            let Some(twin) = *twin else { continue };
            let pairs: Vec<(ChoiceId, ChoiceId)> =
                instance.options(twin).zip(instance.options(unit)).collect();
            for &(earlier, later) in &pairs {
                let span = self.domain.spans[earlier];
                if span.is_empty() {
                    self.narrow(later, Span::EMPTY);
                } else {
                    self.narrow(
                        later,
                        self.domain.spans[later].within(span.first()..usize::MAX),
                    );
                    break;
                }
            }
            for &(earlier, later) in pairs.iter().rev() {
                let span = self.domain.spans[later];
                self.narrow(
                    earlier,
                    self.domain.spans[earlier].within(0..span.ticks().end),
                );
                if !span.is_empty() {
                    break;
                }
            }
        }
    }

    /// The repairs must fit in the crews' time, and fill it where crews never pause.
    fn share_crew_time(&mut self) -> Result<(), Empty> {
        let instance = self.instance;
        let grid = self.space.grid;
        let times = |unit: UnitId| {
            self.domain
                .options(instance, unit)
                .map(|choice| self.time(choice))
        };
        let units = instance.model.equipment.units.keys();
        let shortest: TiVec<UnitId, f64> = units
            .clone()
            .map(|unit| times(unit).fold(f64::INFINITY, f64::min))
            .collect();
        let least: f64 = shortest.iter().sum();
        let most: f64 = units.map(|unit| times(unit).fold(0.0, f64::max)).sum();
        if !self.domain.crew_ends.is_empty() {
            self.bound_crew_ends(least, most)?;
        }
        let supply = self.domain.crew_time(instance, grid);
        if !within(least, supply) {
            return Err(Empty);
        }
        let latest = self
            .domain
            .crew_ends
            .first()
            .map_or(usize::MAX, |ends| ends.ticks().end);
        for repair in instance.all_repairs() {
            let extra = self.time(repair) - shortest[instance.model.equipment.unit_of(repair)];
            let ticks = if within(least + extra, supply) {
                0..latest
            } else {
                0..0
            };
            self.narrow(repair, self.domain.spans[repair].within(ticks));
        }
        Ok(())
    }

    /// The crews' ends are in order, and add up to the time of all repairs.
    fn bound_crew_ends(&mut self, least: f64, most: f64) -> Result<(), Empty> {
        let grid = self.space.grid;
        let ends = &mut self.domain.crew_ends;
        for crew in 1..ends.len() {
            ends[crew] = ends[crew].within(0..ends[crew - 1].ticks().end);
        }
        for crew in (1..ends.len()).rev() {
            ends[crew - 1] = ends[crew - 1].within(ends[crew].first()..usize::MAX);
        }
        if ends.iter().any(|span| span.is_empty()) {
            return Err(Empty);
        }
        let [least_sum, most_sum] = grid.sum_of_finishes(ends);
        for span in ends {
            let [earliest, latest] = grid.finishes(*span);
            *span = span.trimmed(|tick| {
                let [from, to] = grid.finishes(Span::only(tick));
                within(least_sum - earliest + from, most) && within(least, most_sum - latest + to)
            });
            if span.is_empty() {
                return Err(Empty);
            }
        }
        Ok(())
    }

    /// The steps that a repair takes whenever it starts.
    fn certain_steps(&self, choice: ChoiceId) -> Range<usize> {
        let span = self.domain.spans[choice];
        let time = self.instance.model.equipment.choices[choice].time;
        span.last()..span.first() + self.space.grid.steps_taken(time)
    }

    /// Timetabling: no repair can take a step in which others are certain to take every crew.
    fn avoid_busy_steps(&mut self) -> Result<(), Empty> {
        let instance = self.instance;
        let model = &instance.model;
        let grid = self.space.grid;
        let crews = instance.crews();
        let certain = |unit: UnitId| {
            self.domain
                .decided(instance, unit)
                .map_or(0..0, |choice| self.certain_steps(choice))
        };
        let certain: TiVec<UnitId, Range<usize>> =
            model.equipment.units.keys().map(certain).collect();
        let mut busy: Vec<usize> = vec![0; grid.count + 1];
        for step in certain.iter().cloned().flatten() {
            busy[step] += 1;
        }
        match busy.iter().max() {
            Some(most) if *most > crews => return Err(Empty),
            Some(most) if *most == crews => {}
            _ => return Ok(()),
        }
        for repair in instance.all_repairs() {
            let own = &certain[model.equipment.unit_of(repair)];
            let length = grid.steps_taken(model.equipment.choices[repair].time);
            let is_free = |step: usize| busy[step] < crews || own.contains(&step);
            self.narrow(
                repair,
                self.domain.spans[repair].trimmed(|start| (start..start + length).all(is_free)),
            );
        }
        Ok(())
    }

    /// Returns the least cost of a plan.
    fn share_budget(&mut self, most_cost: f64) -> Result<f64, Empty> {
        let instance = self.instance;
        let Space {
            grid, placements, ..
        } = self.space;
        let units = instance.model.equipment.units.keys();
        let cheapest = |unit: UnitId| {
            let options = self.domain.options(instance, unit);
            let costs = options.map(|choice| {
                placements.least_cost(choice, grid.placements(self.domain.spans[choice]))
            });
            costs.fold(f64::INFINITY, f64::min)
        };
        let cheapest: TiVec<UnitId, f64> = units.clone().map(cheapest).collect();
        let least: f64 = cheapest.iter().sum();
        if least > most_cost || least.is_infinite() {
            return Err(Empty);
        }
        let spare = most_cost - least;
        for unit in units {
            for choice in instance.options(unit) {
                let span = self.domain.spans[choice];
                let is_affordable =
                    |index: usize| placements.of(choice)[index].cost - cheapest[unit] <= spare;
                self.narrow(
                    choice,
                    span.within(grid.ticks(grid.placements(span).trimmed(is_affordable))),
                );
            }
        }
        Ok(least)
    }
}
