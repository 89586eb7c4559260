//! Each subsystem's sets of repairs, with their risk, cost and time.

use std::collections::HashMap;

use nalgebra::Vector2;
use typed_index_collections::{TiVec, ti_vec};

use crate::model::{Block, ChoiceId, SubsystemId, Timeline, within};
use crate::scenario::{Figure, UnitId};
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
    pub repairs: Box<[ChoiceId]>,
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
    model.constraints.crews == 1
        && model.structure().is_exact()
        && !others.into_iter().any(|figure| model.heeds(figure))
}

pub struct Lister<'a> {
    instance: &'a Instance,
    twins: TiVec<UnitId, Option<UnitId>>,
    /// The index of the option that each unit has taken.
    taken: TiVec<UnitId, usize>,
    repairs: Vec<ChoiceId>,
    probabilities: Vec<Block>,
    scratch: Vec<f64>,
    columns: Vec<Column>,
    halt: Halt<'a>,
}

impl<'a> Lister<'a> {
    pub fn new(instance: &'a Instance, halt: Halt<'a>) -> Self {
        Self {
            instance,
            twins: instance.earlier_twins(),
            taken: ti_vec![0; instance.repairs.len()],
            repairs: Vec::new(),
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
            if !model.constraints.allows_finish(own_time)
                || !within(time + own_time, model.constraints.crew_time())
            {
                continue;
            }
            let timeline = Timeline::after(choice, 0.0);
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

    fn add_column(&mut self, subsystem: SubsystemId, time: f64, cost: f64) -> Result<(), Halted> {
        const COLUMNS_PER_POLL: usize = 256;

        if self.columns.len().is_multiple_of(COLUMNS_PER_POLL) {
            poll(self.halt)?;
        }
        let model = &self.instance.model;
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
        self.columns.push(Column {
            loss,
            usage: Usage::new(time, other),
            repairs: self.repairs.as_slice().into(),
        });
        Ok(())
    }
}
