//! Small random plants with breakdowns that renew, jobs that recur and a backlog, whose times are whole ticks.

use std::collections::BTreeSet;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::scenario::{Document, Names, Plan, Scenario};

const TICKS: usize = 6;
/// What the one fitter can do in a tick: an overhaul that may repeat, one that may not, and a work order.
const JOBS: [&str; 3] = ["A:overhaul", "B:overhaul", "Order"];

#[derive(Debug, Clone)]
pub struct Year {
    pub scenario: Scenario,
    has_series: bool,
    /// The inspection's first due date, and its interval.
    inspection: (usize, usize),
    costs: [usize; 4],
    work_budget: Option<usize>,
    work_until: usize,
}

/// By tick: the fitter's job, and whether the inspection is done.
pub type Ticks = [(Option<usize>, bool); TICKS];

impl Year {
    /// Without `has_series` nothing repeats and no task can be left out at a cost, so proofs apply.
    pub fn random(seed: u64, has_series: bool) -> Self {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let costs = [(); 4].map(|()| rng.random_range(1..8));
        let inspection = (rng.random_range(1..=4), rng.random_range(2..=4));
        let work_budget = rng
            .random_ratio(1, 3)
            .then(|| 3 * costs[3] + rng.random_range(0..12));
        let work_until = TICKS - usize::from(rng.random_ratio(1, 4));
        let mut pick = |values: &[f64]| *values.choose(rng).unwrap();
        let mut unit = |name: &str, cost: usize, repeat: bool| {
            format!(
                r#"(name: "{name}", state: 1, age: {}, capacity: [0, 1], running_cost: [0, {}],
                    degradation: [(from: 1, to: 0, shape: {}, scale: {})],
                    recovery: [(from: 0, to: 1, rate: {}, cost: {}, renews: true)],
                    repairs: [(from: 1, to: 1, name: "overhaul", cost: {cost}, time: 1, needs: {{"fitter": 1}}, repeat: {repeat})])"#,
                pick(&[0.0, 1.0, 3.0]),
                pick(&[0.0, 0.5]),
                pick(&[0.8, 2.0, 3.5, 3.5]),
                pick(&[2.5, 4.0, 6.0]),
                pick(&[0.5, 2.0, 9.0]),
                pick(&[10.0, 40.0, 90.0]),
            )
        };
        let (a, b) = (unit("A", costs[0], has_series), unit("B", costs[1], false));
        let subsystems = match pick(&[0.0, 1.0]) {
            0.0 => format!(r#"(name: "S", units: [{a}, {b}])"#),
            _ => format!(r#"(name: "S", units: [{a}]), (name: "T", units: [{b}])"#),
        };
        // Where a shortfall is free, the best plan keeps units switched off with jobs. Only the proofs are held to that.
        let least_price = if has_series { 6.0 } else { 0.0 };
        let (price, if_left) = (least_price + pick(&[0.0, 3.0, 12.0]), pick(&[2.0, 9.0]));
        let ((due, every), [.., of_order, of_inspection]) = (inspection, costs);
        let tasks = format!(
            r#"(name: "Order", time: 1, cost: {of_order}, needs: {{"fitter": 1}}, cost_if_left: {if_left}),
               (name: "Inspect", time: 1, cost: {of_inspection}, takes_out: ["B"], due: {due}, every: {every})"#
        );
        let tasks = if has_series { tasks.as_str() } else { "" };
        let budget = work_budget.map_or(String::new(), |sum| format!("work_budget: {sum},"));
        let text = format!(
            r#"(version: 4, name: "Year", resources: [(name: "fitter", capacity: 1)], tasks: [{tasks}], subsystems: [{subsystems}],
                mission: (duration: {TICKS}, step: 1, demand: 1, policy: online, objective: total_cost,
                    shortfall_price: {price}, work_until: {work_until}, {budget}))"#
        );
        Self {
            scenario: Document::from_bytes("year", text.as_bytes())
                .unwrap()
                .scenario,
            has_series,
            inspection,
            costs,
            work_budget,
            work_until,
        }
    }

    /// Every way to fill the ticks in which no job is done more often than it may be.
    pub fn all_ticks(&self) -> impl Iterator<Item = Ticks> {
        let most = if self.has_series {
            [TICKS, 1, 1, TICKS]
        } else {
            [1, 1, 0, 0]
        };
        (0..8usize.pow(TICKS as u32))
            .map(|code| -> Ticks {
                std::array::from_fn(|tick| {
                    let digit = code >> (3 * tick);
                    ((digit & 3).checked_sub(1), digit & 4 > 0)
                })
            })
            .filter(move |ticks| {
                counts(ticks)
                    .iter()
                    .zip(most)
                    .all(|(count, most)| *count <= most)
            })
    }

    pub fn plan(&self, ticks: &Ticks) -> Plan {
        let entries = ticks
            .iter()
            .enumerate()
            .flat_map(|(tick, (job, inspects))| {
                let names = job
                    .map(|job| JOBS[job])
                    .into_iter()
                    .chain(inspects.then_some("Inspect"));
                names.map(move |name| format!("{name}@{tick}"))
            });
        Names::of(&self.scenario)
            .plan(&Vec::from_iter(entries).join(","), "plan")
            .unwrap()
    }

    /// The rules that it breaks, found by stepping through time.
    pub fn broken(&self, ticks: &Ticks) -> BTreeSet<&'static str> {
        let (mut due, every) = self.inspection;
        let mut is_late = false;
        for end in (1..=TICKS).filter(|end| ticks[end - 1].1) {
            is_late |= end > due && due <= self.work_until;
            due = end + every;
        }
        let spent: usize = counts(ticks)
            .iter()
            .zip(self.costs)
            .map(|(count, cost)| count * cost)
            .sum();
        let rules = [
            (
                "due",
                self.has_series && (is_late || due <= self.work_until),
            ),
            (
                "work_budget",
                self.work_budget.is_some_and(|budget| spent > budget),
            ),
            (
                "work_until",
                ticks[self.work_until..]
                    .iter()
                    .any(|tick| *tick != (None, false)),
            ),
        ];
        rules
            .into_iter()
            .filter_map(|(name, is_broken)| is_broken.then_some(name))
            .collect()
    }

    pub fn feasible_plans(&self) -> Vec<Plan> {
        self.all_ticks()
            .filter(|ticks| self.broken(ticks).is_empty())
            .map(|ticks| self.plan(&ticks))
            .collect()
    }
}

/// How often each of the fitter's jobs is done, and the inspection.
fn counts(ticks: &Ticks) -> [usize; 4] {
    std::array::from_fn(|job| {
        let is_done = |(own, inspects): &&(Option<usize>, bool)| {
            *own == Some(job) || (job == JOBS.len() && *inspects)
        };
        ticks.iter().filter(is_done).count()
    })
}
