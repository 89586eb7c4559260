//! Which limits bind: those that bar a better plan one step away.
//!
//! A limit is named if it bars such a plan alone, or with others while it is tight. If no limit
//! does either, those that bar such plans together are named.

use crate::model::evaluation::{Constraint, Evaluation};
use crate::model::plant::Model;
use crate::model::volume::Integrator;
use crate::scenario::{Job, Plan};
use crate::support::halt::{Halt, Halted, poll};

/// A limit with less than this share to spare is tight.
const TIGHT: f64 = 0.02;
/// The neighbours looked at, times the work of each: its units, and about as much as 500 more.
/// This keeps the look within a second.
const MOST_NEIGHBOUR_WORK: usize = 10_000_000;
const NEIGHBOUR_OVERHEAD: usize = 500;
/// The neighbours' volumes get a quarter of what an explanation can afford, and at most this many.
const VOLUME_SHARE: usize = 4;
const MOST_VOLUMES: usize = 200;

/// What the better neighbours have shown of one limit.
struct Evidence {
    limit: Constraint,
    /// The share of the limit that the plan leaves unused.
    slack: f64,
    bars_alone: bool,
    bars_at_all: bool,
}

impl Evidence {
    fn new(limit: Constraint, slack: f64) -> Self {
        Self {
            limit,
            slack,
            bars_alone: false,
            bars_at_all: false,
        }
    }

    fn is_plain(&self) -> bool {
        self.bars_alone || (self.bars_at_all && self.slack < TIGHT)
    }
}

pub fn limits(
    model: &Model,
    evaluation: &Evaluation,
    affordable_volumes: usize,
    halt: Halt,
) -> Result<Vec<Constraint>, Halted> {
    let constraints = &model.constraints;
    let mut evidence = [
        Evidence::new(
            Constraint::Budget,
            1.0 - evaluation.cost() / constraints.budget,
        ),
        Evidence::new(
            Constraint::MinVolume,
            evaluation.volume / constraints.min_volume - 1.0,
        ),
        Evidence::new(
            Constraint::Duration,
            1.0 - evaluation.makespan / constraints.deadline,
        ),
    ];
    let mut volumes_left = (affordable_volumes / VOLUME_SHARE).min(MOST_VOLUMES);
    let mut integrator = Integrator::default();
    let most_neighbours = MOST_NEIGHBOUR_WORK / (model.equipment.units.len() + NEIGHBOUR_OVERHEAD);
    for neighbour in neighbours(model, &evaluation.plan).take(most_neighbours) {
        poll(halt)?;
        let barring = barring_limits(
            model,
            evaluation,
            &neighbour,
            &mut volumes_left,
            &mut integrator,
            halt,
        )?;
        for evidence in evidence
            .iter_mut()
            .filter(|evidence| barring.contains(&evidence.limit))
        {
            evidence.bars_at_all = true;
            evidence.bars_alone |= barring.len() == 1;
        }
    }
    let has_plain = evidence.iter().any(Evidence::is_plain);
    let binds = |evidence: &&Evidence| {
        if has_plain {
            evidence.is_plain()
        } else {
            evidence.bars_at_all
        }
    };
    let binding = evidence.iter().filter(binds).map(|evidence| evidence.limit);
    Ok(binding
        .filter(|limit| evaluation.breaks(*limit).is_none())
        .collect())
}

/// The limits that a neighbour passes, or none if it is no better than the plan.
fn barring_limits(
    model: &Model,
    evaluation: &Evaluation,
    neighbour: &Plan,
    volumes_left: &mut usize,
    integrator: &mut Integrator,
    halt: Halt,
) -> Result<Vec<Constraint>, Halted> {
    let constraints = &model.constraints;
    let mut timelines = model.timelines(neighbour);
    let is_late = timelines
        .iter()
        .any(|timeline| !constraints.allows_finish(timeline.finish()));
    // A late repair is judged as if there had been just enough time for it.
    for timeline in &mut timelines {
        *timeline = model
            .policy
            .timeline(timeline.choice, timeline.finish().min(constraints.deadline));
    }
    let score = model.score(&timelines);
    let mut barring: Vec<Constraint> = Vec::new();
    if !model
        .objective
        .is_better(score.value, model.objective.value(evaluation))
    {
        return Ok(barring);
    }
    if !constraints.allows_cost(score.cost) {
        barring.push(Constraint::Budget);
    }
    if is_late {
        barring.push(Constraint::Duration);
    }
    // A plan that passes two limits already says too little to be worth a volume.
    if *volumes_left > 0 && barring.len() < 2 {
        *volumes_left -= 1;
        if !model.moves_enough(&timelines, integrator, halt)? {
            barring.push(Constraint::MinVolume);
        }
    }
    Ok(barring)
}

/// The plans one step away, for each repair that the rules allow.
fn neighbours<'a>(model: &'a Model, plan: &'a Plan) -> impl Iterator<Item = Plan> + 'a {
    let repairs = model.equipment.units.iter().flat_map(|unit| &unit.repairs);
    let jobs = repairs.map(|repair| model.equipment.job_of(*repair));
    let allowed = jobs.filter(|job| model.constraints.rules.allow(*job));
    allowed.flat_map(move |job| plans_with(model, plan, job))
}

/// The plan with a job in the place of another of its subsystem, at either end of a crew's list,
/// or in the place of its own unit's repair.
fn plans_with(model: &Model, plan: &Plan, job: Job) -> Vec<Plan> {
    let mut rest = plan.without(job.unit);
    rest.crews.resize(model.constraints.crews, Vec::new());
    let mut plans: Vec<Plan> = Vec::new();

    for &sibling in model.equipment.siblings(job.unit) {
        if let Some((crew, place)) = rest.position(sibling)
            && !model.constraints.rules.need_repair(sibling)
        {
            let mut exchanged = rest.clone();
            exchanged.crews[crew][place] = job;
            plans.push(exchanged);
        }
    }

    let own = plan.position(job.unit);
    let least_busy = (0..rest.crews.len()).min_by_key(|crew| rest.crews[*crew].len());
    let crew = own.map(|(crew, _)| crew).or(least_busy).unwrap_or(0);
    let places = [
        Some(0),
        own.map(|(_, place)| place),
        Some(rest.crews[crew].len()),
    ];
    for place in places.into_iter().flatten() {
        let mut inserted = rest.clone();
        inserted.crews[crew].insert(place, job);
        plans.push(inserted);
    }
    plans
}
