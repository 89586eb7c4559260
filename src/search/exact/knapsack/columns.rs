//! Each subsystem's sets of repairs, with their risk, cost and time.

use std::collections::HashMap;

use nalgebra::Vector2;
use typed_index_collections::{TiVec, ti_vec};

use crate::model::{Block, Segment, SubsystemId, within};
use crate::scenario::{ChoiceId, Figure, UnitId};
use crate::search::exact::loads::Row;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted, poll};

/// Listing this many sets takes about a second.
const MOST_COLUMNS: f64 = 2e6;
/// The risk of a subsystem that cannot meet the demand. Its exponential is exactly zero.
pub const CERTAIN_FAILURE: f64 = 800.0;

/// Of crew time, and of whichever of risk and cost is not minimised.
pub type Usage = Vector2<f64>;

#[derive(Clone)]
pub struct Column {
    /// What is minimised.
    pub loss: f64,
    pub usage: Usage,
    /// Its repairs, and the tasks that they bring and no other subsystem can.
    pub jobs: Box<[ChoiceId]>,
}

impl Column {
    pub fn load(&self, row: &Row) -> f64 {
        self.jobs.iter().map(|job| row.loads[*job]).sum()
    }
}

/// The tasks of every plan.
pub fn certain_tasks(instance: &Instance) -> impl Iterator<Item = ChoiceId> + Clone + '_ {
    let model = &instance.model;
    let is_certain =
        |task: &ChoiceId| model.time_windows().certain[model.work.series_of(*task)].is_some();
    instance.tasks.iter().copied().filter(is_certain)
}

/// For each repair, the other tasks that it brings and that no repair of another subsystem does.
fn own_tasks(instance: &Instance) -> TiVec<ChoiceId, Vec<ChoiceId>> {
    let model = &instance.model;
    let equipment = &model.equipment;
    let mut brought: TiVec<ChoiceId, Vec<ChoiceId>> = ti_vec![Vec::new(); equipment.choices.len()];
    let Some(mut serial) = instance.serial() else {
        return brought;
    };
    // `None` for a task that is shared.
    let mut owners: HashMap<ChoiceId, Option<SubsystemId>> =
        certain_tasks(instance).map(|task| (task, None)).collect();
    for repair in instance.all_repairs() {
        let mut list = vec![model.scheduler.at(repair, 0.0)];
        serial.complete(&mut list);
        brought[repair] = list[1..].iter().map(|booking| booking.job).collect();
        let subsystem = equipment.subsystem_of(repair);
        for &task in &brought[repair] {
            owners
                .entry(task)
                .or_insert(Some(subsystem))
                .take_if(|owner| *owner != subsystem);
        }
    }
    for tasks in &mut brought {
        tasks.retain(|task| owners[task].is_some());
    }
    brought
}

/// Whether the subsystems have few enough sets. Those of like units count once for each number of
/// them that takes each option.
pub fn are_listable(instance: &Instance) -> bool {
    let twins = instance.earlier_twins();
    let mut ranks: TiVec<UnitId, f64> = ti_vec![1.0; twins.len()];
    let mut counts: HashMap<SubsystemId, f64> = HashMap::new();
    for (unit, twin) in twins.iter_enumerated() {
        ranks[unit] = twin.map_or(1.0, |twin| ranks[twin] + 1.0);
        let options = instance.options(unit).count() as f64;
        let count = counts
            .entry(instance.model.equipment.units[unit].subsystem)
            .or_insert(1.0);
        *count *= (options + ranks[unit] - 1.0) / ranks[unit];
    }
    // Whole numbers add up to the same in any order.
    counts.values().map(|count| count.round()).sum::<f64>() <= MOST_COLUMNS
}

/// Whether a plan's risk, cost and time decide all about it, so that a column which is no better in
/// any of them is of no use.
pub fn totals_decide(instance: &Instance) -> bool {
    let model = &instance.model;
    let others = [Figure::Availability, Figure::Shortfall, Figure::Volume];
    instance.lanes == Some(1)
        && model.structure().is_exact()
        && !others.into_iter().any(|figure| model.uses_figure(figure))
}

pub struct Lister<'a> {
    instance: &'a Instance,
    twins: TiVec<UnitId, Option<UnitId>>,
    /// The index of the option that each unit has taken.
    taken: TiVec<UnitId, usize>,
    repairs: Vec<ChoiceId>,
    own_tasks: TiVec<ChoiceId, Vec<ChoiceId>>,
    rows: &'a [Row],
    probabilities: Vec<Block>,
    scratch: Vec<f64>,
    columns: Vec<Column>,
    halt: Halt<'a>,
}

impl<'a> Lister<'a> {
    pub fn new(instance: &'a Instance, rows: &'a [Row], halt: Halt<'a>) -> Self {
        Self {
            instance,
            twins: instance.earlier_twins(),
            taken: ti_vec![0; instance.repairs.len()],
            repairs: Vec::new(),
            own_tasks: own_tasks(instance),
            rows,
            probabilities: instance.model.equipment.blank_probabilities(),
            scratch: Vec::new(),
            columns: Vec::new(),
            halt,
        }
    }

    /// A subsystem's columns that fit the crews' time and may be of use, least loss first.
    pub fn list(&mut self, subsystem: SubsystemId) -> Result<Vec<Column>, Halted> {
        self.extend(subsystem, 0, 0.0, 0.0)?;
        let mut columns = std::mem::take(&mut self.columns);
        columns.sort_by(|first, second| {
            let by_usage =
                |resource: usize| first.usage[resource].total_cmp(&second.usage[resource]);
            first
                .loss
                .total_cmp(&second.loss)
                .then(by_usage(1))
                .then(by_usage(0))
        });
        if !totals_decide(self.instance) {
            return Ok(columns);
        }
        let mut front: Vec<Column> = Vec::new();
        for column in columns {
            // The latest has the most loss, and so is the likeliest to use less.
            if !front.iter().rev().any(|other| other.usage <= column.usage) {
                poll(self.halt)?;
                front.push(column);
            }
        }
        Ok(front)
    }

    fn extend(
        &mut self,
        subsystem: SubsystemId,
        depth: usize,
        time: f64,
        cost: f64,
    ) -> Result<(), Halted> {
        let instance = self.instance;
        let model = &instance.model;
        let equipment = &model.equipment;
        let Some(&unit) = equipment.subsystems[subsystem].get(depth) else {
            return self.add_column(subsystem, time, cost);
        };
        let first = self.twins[unit].map_or(0, |twin| self.taken[twin]);
        for (index, choice) in instance.options(unit).enumerate().skip(first) {
            let own_time = equipment.choices[choice].time;
            let crews_have_time =
                self.instance.lanes.is_none() || within(time + own_time, self.instance.crew_time());
            if !model.constraints.allows_finish(own_time) || !crews_have_time {
                continue;
            }
            let timeline = Segment::after(choice, 0.0);
            timeline.write_final_probabilities(equipment, &mut self.probabilities);
            self.taken[unit] = index;
            let count = self.repairs.len();
            self.repairs
                .extend(equipment.is_repair(choice).then_some(choice));
            self.extend(
                subsystem,
                depth + 1,
                time + own_time,
                cost + timeline.cost(equipment),
            )?;
            self.repairs.truncate(count);
        }
        Ok(())
    }

    fn add_column(
        &mut self,
        subsystem: SubsystemId,
        time: f64,
        mut cost: f64,
    ) -> Result<(), Halted> {
        const COLUMNS_PER_POLL: usize = 256;

        if self.columns.len().is_multiple_of(COLUMNS_PER_POLL) {
            poll(self.halt)?;
        }
        let model = &self.instance.model;
        let mut jobs = self.repairs.clone();
        for &task in self
            .repairs
            .iter()
            .flat_map(|repair| &self.own_tasks[*repair])
        {
            if !jobs.contains(&task) {
                jobs.push(task);
                cost += model.work.terms[task].cost;
            }
        }
        let adequacy = model.optimistic_structure().adequacy(subsystem);
        let risk = (-adequacy
            .reliability(&self.probabilities, &mut self.scratch)
            .ln())
        .min(CERTAIN_FAILURE);
        let (loss, other) = if model.objective.figure == Figure::Cost {
            (cost, risk)
        } else {
            (risk, cost)
        };
        let column = Column {
            loss,
            usage: Usage::new(time, other),
            jobs: jobs.into(),
        };
        if self.rows.iter().all(|row| column.load(row) <= row.limit) {
            self.columns.push(column);
        }
        Ok(())
    }
}
