//! Branch and bound for any policy, objective and limits. It proves small plants only.
//!
//! A node is a plan, and its children add one repair that starts no earlier than the node's last. So
//! every schedule is met once, whichever crews work it. Under `shutdown` times do not matter, and
//! repairs are added in the order of their units. Of like units, the earlier is repaired first.
//!
//! The bound rests on monotony: more capacity in any unit at any time makes no figure but cost
//! worse. A unit that is still open can end no repair before the node's clock plus its shortest one.
//! Until then it is at best as inspected, and afterwards at best without any wear, in the highest
//! state that a repair and recovery can bring it to. Its cost is at least the least of any of its options.

use typed_index_collections::{TiVec, ti_vec};

use super::cursor::{Assignment, Cursor, Stop};
use super::leaves::Leaves;
use super::progress::{PARTITIONS, Progress};
use crate::model::{
    ChoiceId, CrewId, Evaluation, Figures, Integral, Model, Objective, Slot, Timeline, Timelines,
    within,
};
use crate::scenario::{Figure, Plan, Policy, UnitId};
use crate::search::instance::Instance;
use crate::support::decimal::decimal;
use crate::support::halt::Halted;

/// A bound's integrals are loosened by this share, which is more than their error.
const QUADRATURE_ERROR: f64 = 1e-7;
/// In rough nanoseconds.
const WORK_PER_UNIT: usize = 150;

/// What the search needs to know of an instance, worked out once.
pub struct Options {
    /// Every repair that is worth considering, in the order of the branches.
    repairs: Vec<ChoiceId>,
    least_costs: TiVec<UnitId, f64>,
    earlier_twins: TiVec<UnitId, Option<UnitId>>,
}

impl Options {
    pub fn new(instance: &Instance) -> Self {
        let model = &instance.model;
        let least_cost = |unit: UnitId| {
            let costs = instance
                .options(unit)
                .map(|choice| least_cost(model, choice));
            costs.fold(f64::INFINITY, f64::min)
        };
        Self {
            repairs: instance.all_repairs().collect(),
            least_costs: model.equipment.units.keys().map(least_cost).collect(),
            earlier_twins: instance.earlier_twins(),
        }
    }
}

fn least_cost(model: &Model, choice: ChoiceId) -> f64 {
    let equipment = &model.equipment;
    let time = equipment.choices[choice].time;
    let cost = |slot: Slot| model.policy.timeline(choice, slot).cost(equipment);
    match model.constraints.steps {
        _ if !equipment.is_repair(choice) => model.cost(choice, 0.0),
        // Each start would need a curve of its own, and running costs nothing at best.
        Some(_) if equipment.keeps_age(choice) => equipment.choices[choice].cost,
        Some(steps) => {
            let starts = steps.starts(
                equipment.description(equipment.unit_of(choice)).window,
                time,
            );
            starts
                .map(|step| cost(Slot::after(steps.time(step), time)))
                .fold(f64::INFINITY, f64::min)
        }
        // A unit that is out for longer costs no more.
        None => cost(Slot::before(model.constraints.deadline, time)),
    }
}

/// The logarithm of about how many plans there are, limits apart.
pub fn log_size(instance: &Instance) -> f64 {
    let constraints = &instance.model.constraints;
    let places = match (instance.model.policy, constraints.steps) {
        (_, Some(steps)) => steps.count(),
        (Policy::Shutdown, _) => constraints.crews,
        _ => instance.repairable_units.len().div_ceil(2),
    };
    instance
        .repairs
        .iter()
        .map(|repairs| ((repairs.len() * places) as f64).ln_1p())
        .sum()
}

pub fn explore(
    instance: &Instance,
    options: &Options,
    incumbent: &Evaluation,
    assignment: Assignment,
) -> Result<Progress, Halted> {
    let model = &instance.model;
    let mut node = Node {
        instance,
        model,
        options,
        partition: assignment.partition,
        plan: Plan {
            crews: vec![Vec::new(); model.constraints.crews],
        },
        free_at: ti_vec![0.0; model.constraints.crews],
        timelines: model.timelines(&Plan::default()),
        cursor: Cursor::new(assignment.path, assignment.effort, assignment.halt),
        leaves: Leaves::new(model, incumbent),
    };
    let ending = node.visit(None);
    node.leaves.into_progress(ending, node.cursor)
}

/// A repair as it is added to a plan.
#[derive(Clone, Copy)]
struct Addition {
    unit: UnitId,
    slot: Slot,
}

struct Node<'a> {
    instance: &'a Instance,
    model: &'a Model,
    options: &'a Options,
    partition: usize,
    plan: Plan,
    free_at: TiVec<CrewId, f64>,
    timelines: Timelines,
    cursor: Cursor<'a>,
    leaves: Leaves<'a>,
}

impl Node<'_> {
    fn is_planned(&self, unit: UnitId) -> bool {
        self.model.equipment.is_repair(self.timelines[unit].choice)
    }

    /// `last` is the repair that was added last.
    fn visit(&mut self, last: Option<Addition>) -> Result<(), Stop> {
        if !self.cursor.is_on_way_back() {
            self.cursor.charge(WORK_PER_UNIT * self.timelines.len());
            if self.is_hopeless(last)? {
                return Ok(());
            }
            self.consider_as_it_stands()?;
        }
        let first = self.cursor.first_child();
        for (index, &repair) in self.options.repairs.iter().enumerate().skip(first) {
            self.cursor.descend(index, index == first)?;
            let unit = self.model.equipment.unit_of(repair);
            let has_its_turn =
                self.options.earlier_twins[unit].is_none_or(|twin| self.is_planned(twin));
            if !self.is_planned(unit) && has_its_turn {
                self.branch_on_start(repair, index, last)?;
            }
            self.cursor.ascend();
        }
        Ok(())
    }

    fn branch_on_start(
        &mut self,
        repair: ChoiceId,
        repair_index: usize,
        last: Option<Addition>,
    ) -> Result<(), Stop> {
        let model = self.model;
        let unit = model.equipment.unit_of(repair);
        let time = model.equipment.choices[repair].time;
        // A branch is a step where crews may wait, and otherwise a crew.
        let branches = match model.constraints.steps {
            Some(steps) => {
                let starts = steps.starts(model.equipment.description(unit).window, time);
                starts.start.max(steps.first_from(self.clock(last)))..starts.end
            }
            None => 0..self.free_at.len(),
        };
        let first = self.cursor.first_child().max(branches.start);
        for branch in first..branches.end {
            let is_own = last.is_some() || (repair_index + branch) % PARTITIONS == self.partition;
            let Some((crew, start)) = self.crew_and_start(branch).filter(|_| is_own) else {
                continue;
            };
            let addition = Addition {
                unit,
                slot: Slot {
                    start,
                    end: decimal(start + time),
                },
            };
            if !model.constraints.allows_finish(addition.slot.end) || !self.follows(addition, last)
            {
                continue;
            }
            self.cursor.descend(branch, branch == first)?;
            let job = model
                .equipment
                .job_of(repair)
                .starting(model.constraints.steps.map(|_| start));
            self.plan.crews[crew.index()].push(job);
            let was_free_at = std::mem::replace(&mut self.free_at[crew], addition.slot.end);
            self.timelines[unit] = model.policy.timeline(repair, addition.slot);
            self.visit(Some(addition))?;
            self.timelines[unit] = model.untouched(unit);
            self.free_at[crew] = was_free_at;
            self.plan.crews[crew.index()].pop();
            self.cursor.ascend();
        }
        Ok(())
    }

    /// `None` if no crew is free, or an earlier crew gives the same schedule.
    fn crew_and_start(&self, branch: usize) -> Option<(CrewId, f64)> {
        let Some(steps) = self.model.constraints.steps else {
            let start = self.free_at[CrewId::new(branch)];
            let crew = self.free_at.position(|free_at| *free_at == start)?;
            return (crew.index() == branch).then_some((crew, start));
        };
        let start = steps.time(branch);
        Some((
            self.free_at.position(|free_at| within(*free_at, start))?,
            start,
        ))
    }

    fn follows(&self, addition: Addition, last: Option<Addition>) -> bool {
        let order = |Addition { unit, slot }: Addition| match self.model.policy {
            Policy::Isolate | Policy::Online => (slot.start, slot.end, unit),
            Policy::Shutdown => (0.0, 0.0, unit),
        };
        last.is_none_or(|last| order(addition) > order(last))
    }

    /// The earliest time at which any further repair can start.
    fn clock(&self, last: Option<Addition>) -> f64 {
        let first_free = self.free_at.iter().copied().fold(f64::INFINITY, f64::min);
        let in_order = last.filter(|_| self.model.policy != Policy::Shutdown);
        in_order.map_or(first_free, |last| last.slot.start.max(first_free))
    }

    /// A timeline that is at least as good as any for a unit that can still be repaired.
    fn best_case(&self, unit: UnitId, last: Option<Addition>) -> Option<Timeline> {
        let model = self.model;
        let is_passed_over =
            model.policy == Policy::Shutdown && last.is_some_and(|last| unit < last.unit);
        if self.is_planned(unit) || is_passed_over {
            return None;
        }
        let window = model
            .equipment
            .description(unit)
            .window
            .filter(|_| model.policy == Policy::Online);
        let window = window.unwrap_or_default();
        let start = self.clock(last).max(window.opens());
        let finish = |repair: &ChoiceId| start + model.equipment.choices[*repair].time;
        let deadline = window.closes().min(model.constraints.deadline);
        let mut timely = self.instance.repairs[unit]
            .iter()
            .filter(|repair| within(finish(repair), deadline));
        let earliest = timely.clone().map(finish).reduce(f64::min)?;
        let from = if model.policy == Policy::Shutdown {
            0.0
        } else {
            earliest
        };
        Some(Timeline::flawless_from(*timely.next_back()?, from))
    }

    /// Whether no plan at or below this node can be feasible and better than the best.
    fn is_hopeless(&mut self, last: Option<Addition>) -> Result<bool, Halted> {
        let model = self.model;
        let mut best_case = self.timelines.clone();
        let mut cost = 0.0;
        for unit in best_case.keys() {
            if let Some(timeline) = self.best_case(unit, last) {
                best_case[unit] = timeline;
                cost += self.options.least_costs[unit];
            } else if self.is_planned(unit) || self.instance.may_leave[unit] {
                cost += best_case[unit].cost(&model.equipment);
            } else {
                return Ok(true);
            }
        }
        // With nothing left open, the evaluation that follows takes no longer than a bound.
        let is_open = best_case != self.timelines;
        let mut bounds = self.quick_bounds(&best_case, cost);
        if !self.leaves_hope(bounds) {
            return Ok(true);
        }
        let over_time = [Figure::Availability, Figure::Shortfall, Figure::Volume];
        if is_open && over_time.into_iter().any(|figure| model.heeds(figure)) {
            let structure = model.optimistic_structure();
            let integrals =
                self.leaves
                    .integrator
                    .integrals(model, structure, &best_case, self.cursor.halt)?;
            self.leaves.charge_integration(&mut self.cursor);
            let error = |integral: Integral| {
                QUADRATURE_ERROR * integral.value + integral.unresolved.unwrap_or(0.0)
            };
            bounds[Figure::Availability] =
                (integrals.availability.value + error(integrals.availability)).min(1.0);
            bounds[Figure::Shortfall] =
                (integrals.shortfall.value - error(integrals.shortfall)).max(0.0);
            bounds[Figure::Volume] = integrals.volume.value + error(integrals.volume);
        }
        Ok(!self.leaves_hope(bounds))
    }

    /// Bounds that take no integral: the figures over time are left at their ideal.
    fn quick_bounds(&self, timelines: &Timelines, cost: f64) -> Figures {
        let model = self.model;
        let mut bounds = Figures::from_fn(|figure| Objective(figure).ideal());
        bounds[Figure::Cost] = cost;
        if model.heeds(Figure::Reliability) || model.objective.0 == Figure::Cost {
            let probabilities = model.final_probabilities(timelines);
            bounds[Figure::Reliability] = model.optimistic_structure().reliability(&probabilities);
        }
        bounds
    }

    fn leaves_hope(&self, bounds: Figures) -> bool {
        let model = self.model;
        Figure::ALL
            .into_iter()
            .all(|figure| model.constraints.allows(figure, bounds[figure]))
            && self.leaves.would_improve(model.objective.score_of(bounds))
    }

    fn consider_as_it_stands(&mut self) -> Result<(), Halted> {
        let is_whole = self
            .timelines
            .keys()
            .all(|unit| self.instance.may_leave[unit] || self.is_planned(unit));
        let cost = self.model.total_cost(&self.timelines);
        if is_whole && self.leaves_hope(self.quick_bounds(&self.timelines, cost)) {
            self.leaves
                .evaluate(&self.plan.clone().normalised(), &mut self.cursor)?;
        }
        Ok(())
    }
}
