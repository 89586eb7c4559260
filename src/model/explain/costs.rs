//! The total cost by its kinds, over the mission and period by period.

use std::sync::Arc;

use crate::model::equipment::Equipment;
use crate::model::evaluation::Evaluation;
use crate::model::plant::Model;
use crate::model::timeline::Timelines;
use crate::model::volume::Integrator;
use crate::scenario::{Policy, Scenario, Unit};
use crate::support::halt::{Halt, Halted};

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Costs {
    pub planned_work: f64,
    /// Of drops and recoveries.
    pub breakdowns: f64,
    pub running: f64,
    pub lost_production: f64,
    pub left_tasks: f64,
}

impl Costs {
    pub fn total(self) -> f64 {
        self.planned_work + self.breakdowns + self.running + self.lost_production + self.left_tasks
    }
}

impl Model {
    pub fn costs(&self, evaluation: &Evaluation) -> Costs {
        let timelines = self.scheduled_timelines(&evaluation.schedule);
        let breakdowns = self
            .breakdown_cost(&timelines, self.equipment.horizon)
            .min(evaluation.operating_cost);
        Costs {
            planned_work: evaluation.repair_cost,
            breakdowns,
            running: evaluation.operating_cost - breakdowns,
            lost_production: evaluation.lost_production,
            left_tasks: evaluation.left_cost,
        }
    }

    /// Up to each of some rising times, from the one before. A job counts when it starts, and the tasks that are left out do not count.
    pub fn costs_by_period(
        &self,
        evaluation: &Evaluation,
        ends: &[f64],
        halt: Halt,
    ) -> Result<Vec<Costs>, Halted> {
        let timelines = self.scheduled_timelines(&evaluation.schedule);
        let shortfalls = Integrator::default().shortfalls_by(self, &timelines, ends, halt)?;
        let mut periods: Vec<Costs> = Vec::new();
        let mut before: [f64; 3] = [0.0; 3];
        for (&end, shortfall) in ends.iter().zip(shortfalls) {
            let operation: f64 = timelines
                .iter()
                .map(|timeline| timeline.operating_cost_until(&self.equipment, end))
                .sum();
            let breakdowns = self.breakdown_cost(&timelines, end);
            let so_far = [
                breakdowns,
                operation - breakdowns,
                self.objective.lost_production(shortfall),
            ];
            let [breakdowns, running, lost_production] =
                std::array::from_fn(|kind| (so_far[kind] - before[kind]).max(0.0));
            periods.push(Costs {
                breakdowns,
                running,
                lost_production,
                ..Costs::default()
            });
            before = so_far;
        }
        for job in &evaluation.schedule {
            let start = if self.policy == Policy::Shutdown {
                0.0
            } else {
                job.start
            };
            periods[ends
                .partition_point(|end| *end <= start)
                .min(ends.len() - 1)]
            .planned_work += job.cost;
        }
        Ok(periods)
    }

    /// It is the cost of operating the same units, if running them cost nothing.
    fn breakdown_cost(&self, timelines: &Timelines, until: f64) -> f64 {
        if !self
            .scenario
            .units()
            .flat_map(Unit::transitions)
            .any(|change| change.cost > 0.0)
        {
            return 0.0;
        }
        let without_running = self.breakdowns.get_or_init(|| {
            self.scenario
                .units()
                .any(|unit| !unit.running_cost.is_empty())
                .then_some(())?;
            let mut scenario = Scenario::clone(&self.scenario);
            scenario
                .units_mut()
                .for_each(|unit| unit.running_cost.clear());
            Some(Equipment::new(Arc::new(scenario), &self.work))
        });
        let equipment = without_running.as_ref().unwrap_or(&self.equipment);
        timelines
            .iter()
            .map(|timeline| timeline.operating_cost_until(equipment, until))
            .sum()
    }
}
