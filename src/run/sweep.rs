//! Solves a scenario at every point of a grid, several points at a time.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::heat::Heat;
use super::limits::Limits;
use super::message::{Phase, Snapshot};
use super::state::Run;
use crate::scenario::{Mission, Parameter, Policy, Scenario, SearchSettings, limits};
use crate::search::Status;
use crate::search::{self, Tuning};
use crate::support::decimal::within;
use crate::support::halt::Halt;
use crate::support::refusal::Refusal;
use crate::support::text::rounded;

/// A parameter and the values that it takes, as they would be typed.
pub type Axis = (Parameter, Vec<String>);

/// Reads values such as `2:8:0.5` or `500,700`, or a list of both.
pub fn axis(parameter: Parameter, typed: &str, place: &str) -> Result<Axis, Refusal> {
    let mut values = Vec::new();
    for item in typed.split(',').map(str::trim) {
        if !item.contains(':') {
            values.push(item.to_owned());
            continue;
        }
        let refuse = |cause: &str| {
            Refusal::new(
                place,
                format!("the range `{item}` {cause}"),
                "write FROM:TO:STEP, such as 2:8:0.5",
            )
        };
        let parts: Option<Vec<f64>> = item
            .split(':')
            .map(|part| part.trim().parse().ok().filter(|n: &f64| n.is_finite()))
            .collect();
        let (from, to, step) = match parts.as_deref() {
            Some(&[from, to]) => (from, to, 1.0),
            Some(&[from, to, step]) => (from, to, step),
            _ => return Err(refuse("is not two or three numbers")),
        };
        if step == 0.0 || (to - from) / step < 0.0 {
            return Err(refuse("never gets to its end"));
        }
        let count = ((to - from) / step + 1e-9).floor() + 1.0;
        if count + values.len() as f64 > limits::SWEEP_POINTS as f64 {
            return Err(too_many(place));
        }
        values.extend((0..count as usize).map(|index| rounded(from + index as f64 * step, 14)));
    }
    Ok((parameter, values))
}

fn too_many(place: &str) -> Refusal {
    let cause = format!(
        "the sweep has more than the limit of {} points",
        limits::SWEEP_POINTS
    );
    Refusal::new(place, cause, "take larger steps, or split the sweep")
}

#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    /// Its place in the grid.
    pub index: usize,
    pub mission: Mission,
    pub result: Snapshot,
    /// The ants that had run when its best plan was found.
    pub ants_to_best: u64,
}

impl Point {
    pub fn work_budget(&self) -> f64 {
        self.mission.work_budget.unwrap_or(f64::INFINITY)
    }

    /// Whether that is all in which the two differ.
    pub fn has_lower_budget_than(&self, other: &Self) -> bool {
        self.work_budget() < other.work_budget()
            && self.result.tuning == other.result.tuning
            && Mission {
                work_budget: other.mission.work_budget,
                ..self.mission.clone()
            } == other.mission
    }

    pub fn value(&self, parameter: Parameter) -> String {
        self.result.tuning.value_in_force(parameter, &self.mission)
    }
}

/// Gives each point the best plan of any that differs only in its work budget, if it can pay for that. So more
/// money never seems to buy less, only because its search was unlucky.
pub fn share_plans(points: &mut [Point]) {
    for place in 0..points.len() {
        let own = &points[place];
        let objective = own.result.objective;
        let is_affordable = |other: &&Point| {
            other.result.best.is_feasible()
                && within(other.result.best.repair_cost, own.work_budget())
                && (other.has_lower_budget_than(own) || own.has_lower_budget_than(other))
        };
        let plans = points
            .iter()
            .filter(is_affordable)
            .map(|other| &other.result.best);
        let best = plans.fold(&own.result.best, |best, other| {
            if objective.prefers(other, best) {
                other
            } else {
                best
            }
        });
        if !own.result.status.is_proved() && *best != own.result.best {
            let best = best.clone();
            (points[place].result.best, points[place].result.status) = (best, Status::Feasible);
        }
    }
}

pub struct Sweep {
    scenario: Arc<Scenario>,
    /// The last axis changes fastest.
    points: Vec<(Mission, SearchSettings)>,
    limits: Limits,
    /// If given, it sets each point's iterations in place of `limits`.
    ants_per_point: Option<u64>,
}

impl Sweep {
    /// Checks the whole grid before any of it is solved.
    pub fn new(scenario: Arc<Scenario>, axes: &[Axis], limits: Limits) -> Result<Self, Refusal> {
        if axes.iter().fold(1usize, |count, (_, values)| {
            count.saturating_mul(values.len())
        }) > limits::SWEEP_POINTS
        {
            return Err(too_many("sweep"));
        }
        let mut probe = Scenario::clone(&scenario);
        let mut points = vec![(scenario.mission.clone(), scenario.search)];
        for (parameter, values) in axes {
            let mut varied = Vec::new();
            for ((mission, search), value) in points
                .iter()
                .flat_map(|point| values.iter().map(move |value| (point, value)))
            {
                probe.mission = mission.clone();
                probe.search = *search;
                parameter.set(&mut probe, value, &parameter.flag())?;
                varied.push((probe.mission.clone(), probe.search));
            }
            points = varied;
        }
        for (mission, search) in &points {
            probe.mission = mission.clone();
            probe.validate_policy("sweep")?;
            Tuning::of(search).admit(&probe)?;
        }
        // A point at which a required repair fits no window is just infeasible.
        if !probe.is_work_list() {
            probe.mission.policy = Policy::default();
        }
        // Only the duration bears on whether the units are valid.
        probe.mission.duration = points
            .iter()
            .map(|(mission, _)| mission.duration)
            .fold(0.0, f64::max);
        probe.validate("sweep")?;
        Ok(Self {
            scenario,
            points,
            limits,
            ants_per_point: None,
        })
    }

    /// Gives every point the same number of ants in all, to within an iteration.
    pub fn at_equal_work(self, ants: u64) -> Self {
        Self {
            ants_per_point: Some(ants),
            ..self
        }
    }

    pub fn size(&self) -> usize {
        self.points.len()
    }

    /// Solves the points and reports each as it is finished. 0 threads means one for each core.
    pub fn solve(
        &self,
        threads: usize,
        halt: Halt,
        report: &(dyn Fn(Point) + Sync),
    ) -> io::Result<()> {
        let threads = if threads > 0 {
            threads
        } else {
            std::thread::available_parallelism()?.get()
        };
        // Each point has a pool to itself, or one point's time limit would run while its thread
        // served another.
        let workers = threads.min(self.size());
        let pools: Result<Vec<_>, _> = (0..workers)
            .map(|_| search::pool(threads / workers))
            .collect();
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(point) = self.solve_point(next.fetch_add(1, Ordering::Relaxed), halt) {
                report(point);
            }
        };
        let pools = pools.map_err(io::Error::other)?;
        std::thread::scope(|scope| {
            for pool in &pools {
                scope.spawn(|| pool.install(work));
            }
        });
        Ok(())
    }

    fn solve_point(&self, index: usize, halt: Halt) -> Option<Point> {
        let (mission, search) = self.points.get(index)?.clone();
        let scenario = Scenario {
            mission: mission.clone(),
            search,
            ..Scenario::clone(&self.scenario)
        };
        let ants = Tuning::of(&search).ants as u64;
        let iterations = self
            .ants_per_point
            .map(|all| ((all + ants / 2) / ants).max(1));
        let limits = Limits {
            iterations: iterations.or(self.limits.iterations),
            ..self.limits
        };
        let mut run = Run::new(scenario.into(), limits, None).ok()?;
        run.finish(halt);
        let found_at = run
            .state
            .history
            .improvements
            .last()
            .map_or(0, |best| best.iteration);
        // Thousands of points need not each keep their pictures.
        let result = Snapshot {
            history: Default::default(),
            heat: Heat::default(),
            ..run.snapshot(Phase::Stopped)
        };
        run.is_finished().then_some(Point {
            index,
            mission,
            result,
            ants_to_best: found_at * ants,
        })
    }
}
