//! Which limits bind: those that bar a better plan one step away.
//!
//! A limit is named if it bars such a plan alone, or with others while it is tight. If no limit
//! does either, those that bar such plans together are named.

use crate::model::evaluation::{Constraint, Evaluation};
use crate::model::figures::Figures;
use crate::model::plant::{Model, Starts};
use crate::model::schedule::Slot;
use crate::model::scheduler::Booking;
use crate::model::tolerance::within;
use crate::model::volume::Integrator;

use crate::scenario::{ChoiceId, Figure, Plan};
use crate::support::halt::{Halt, Halted, poll};

/// A limit with less than this share to spare is tight.
const TIGHT: f64 = 0.02;
/// The neighbours looked at, times the work of each: its units, and about as much as 500 more.
/// This keeps the look within a second.
const MOST_NEIGHBOUR_WORK: usize = 10_000_000;
const NEIGHBOUR_OVERHEAD: usize = 500;
/// Scheduling a job takes as much as this many units.
const WORK_PER_JOB: usize = 10;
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
    let of_limit = |figure: Figure| {
        let share = evaluation.figure(figure) / constraints.limits[figure];
        Evidence::new(Constraint::Limit(figure), (1.0 - share).abs())
    };
    let mut evidence: Vec<Evidence> = Figure::LIMITED.map(of_limit).into();
    evidence.push(Evidence::new(
        constraints.lateness,
        1.0 - evaluation.makespan / constraints.deadline,
    ));
    let mut volumes_left = (affordable_volumes / VOLUME_SHARE).min(MOST_VOLUMES);
    let mut integrator = Integrator::default();
    let most_neighbours = MOST_NEIGHBOUR_WORK
        / (model.equipment.units.len()
            + WORK_PER_JOB * evaluation.schedule.len()
            + NEIGHBOUR_OVERHEAD);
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
    let bookings = model.bookings(neighbour);
    let mut timelines = model.timelines(neighbour);
    let mut barring: Vec<Constraint> = Vec::new();
    for &Booking { job, slot } in &bookings {
        let id = model.work.series_of(job);
        if !within(slot.end, model.work.terms[job].window.closes()) {
            return Ok(Vec::new());
        }
        if !constraints.allows_finish(slot.end) {
            // A late repair is judged as if there had been just enough time for it.
            if let Some(unit) = id.unit().filter(|_| !model.work.has_series) {
                timelines[unit] = model
                    .policy
                    .segment(
                        job,
                        Slot::before(constraints.deadline, slot.end - slot.start),
                    )
                    .into();
            }
            barring = vec![constraints.lateness];
        }
    }

    if model.work.has_series && model.duties().lateness(&model.work, &bookings) > 0.0 {
        return Ok(Vec::new());
    }
    let mut figures = model.with_schedule(evaluation.figures(), &timelines, &bookings);
    figures[Figure::Reliability] = model.reliability(&timelines);
    let objective = model.objective;
    let is_better = |figures: Figures| {
        objective.is_better(figures[objective.figure], objective.value(evaluation))
    };
    // A plan that passes two limits already says too little to be worth its integrals.
    let is_worth_integrating = objective.figure.is_over_time()
        || objective.figure == Figure::TotalCost
        || (is_better(figures)
            && (barring.is_empty() || constraints.allows_cost(figures[Figure::Cost])));
    let needs_integrals = Figure::ALL
        .into_iter()
        .any(|figure| figure.is_over_time() && model.uses_figure(figure));
    if needs_integrals && is_worth_integrating && *volumes_left > 0 {
        *volumes_left -= 1;
        figures = model.figures(model.structure(), &timelines, integrator, halt)?;
        figures = model.with_schedule(figures, &timelines, &bookings);
    }
    if !is_better(figures) {
        return Ok(Vec::new());
    }
    let passed = Figure::LIMITED
        .into_iter()
        .filter(|figure| !constraints.allows(*figure, figures[*figure]));
    barring.extend(passed.map(Constraint::Limit));
    Ok(barring)
}

/// The plans one step away, for each repair that the rules allow.
fn neighbours<'a>(model: &'a Model, plan: &'a Plan) -> impl Iterator<Item = Plan> + 'a {
    let repairs = model.equipment.units.iter().flat_map(|unit| &unit.repairs);
    let allowed = repairs.filter(|repair| model.constraints.allows_job(**repair));
    let added = allowed.flat_map(move |repair| plans_with(model, plan, *repair));
    let dropped = plan
        .jobs()
        .filter(|job| job.id.unit().is_some() && !model.work.rules.need(job.id));
    let left = model.work.backlog.iter().filter(|task| {
        plan.position(model.work.job_of(**task).id).is_none()
            && model.constraints.allows_job(**task)
    });
    let added = left
        .map(|task| Plan::of_list(plan.jobs().chain([model.work.job_of(*task)]).collect()))
        .chain(added);
    // Under the paper's objective, what bars a drop is of no interest.
    let dropped = dropped.filter(|_| model.objective.figure != Figure::Reliability);
    let all = added.chain(dropped.map(|job| model.without(plan, job.id)));
    all.filter_map(|neighbour| model.without_overlaps(&neighbour, Starts::Earliest))
}

/// The plan with a job in the place of another of its subsystem, at either end of a crew's list,
/// or in the place of its own unit's repair.
fn plans_with(model: &Model, plan: &Plan, repair: ChoiceId) -> Vec<Plan> {
    let job = model.work.job_of(repair);
    if model.work.terms[repair].repeats {
        return Vec::from_iter(
            (!model.work.terms[repair].is_fixed()).then(|| model.with_one_more(plan, job)),
        );
    }
    let rest = plan.without(job.id);

    let mut plans: Vec<Plan> = Vec::new();

    for &sibling in model.equipment.siblings(model.equipment.unit_of(repair)) {
        if let Some((crew, place)) = rest.position(sibling.into())
            && !model.work.rules.need(sibling)
        {
            let mut exchanged = rest.clone();
            exchanged.crews[crew][place] = job.starting(rest.crews[crew][place].start);
            plans.push(exchanged);
        }
    }

    let own = plan.position(job.id);
    let least_busy = (0..rest.crews.len()).min_by_key(|crew| rest.crews[*crew].len());
    let crew = own.map(|(crew, _)| crew).or(least_busy).unwrap_or(0);
    let places = [
        Some(0),
        own.map(|(_, place)| place),
        Some(rest.crews[crew].len()),
    ];
    for place in places.into_iter().flatten() {
        let mut inserted = rest.clone();
        let own_start = own
            .filter(|(_, own)| *own == place)
            .and_then(|(crew, place)| plan.crews[crew][place].start);
        inserted.crews[crew].insert(place, job.starting(own_start));
        plans.push(inserted);
    }
    plans
}
