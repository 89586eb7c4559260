//! The schedule and the spread of its end, as pictures for the HTML report.

use std::collections::HashMap;

use super::Findings;
use super::gantt::whole_period;
use super::svg::{Canvas, LEFT};
use crate::model::{Finish, Model, P80, ScheduledJob, WorkList, WorkingTime, use_of};
use crate::scenario::{Job, JobId, Policy, Window};
use crate::support::order::Order;
use crate::support::text::abridged;

const ROW: f64 = 22.0;
const LABEL_WIDTH: usize = 24;
/// With more periods than this in the picture, each would be a hair, and time off is not drawn.
const MOST_PERIODS: usize = 120;

fn canvas(model: &Model, span: f64, height: f64) -> Canvas {
    Canvas::new(span, height, model.scenario.mission.clock())
}

fn finished(model: &Model, canvas: Canvas, title: &str) -> String {
    let scenario = &model.scenario;
    canvas.finish(
        title,
        if scenario.mission.start.is_some() {
            ""
        } else {
            scenario.time_label()
        },
    )
}

/// The stretches until a time in which there is no working time.
fn time_off(hours: Option<&WorkingTime>, until: f64) -> Vec<(f64, f64)> {
    let Some(hours) = hours else {
        return Vec::new();
    };
    let mut from: f64 = 0.0;
    let mut off: Vec<(f64, f64)> = Vec::new();
    for period in hours.periods().take_while(|period| period.start < until) {
        off.push((from, period.start));
        from = period.end;
    }
    off.push((from, until));
    off.retain(|(from, to)| from < to);
    if off.len() > MOST_PERIODS {
        Vec::new()
    } else {
        off
    }
}

pub fn gantt(findings: &Findings) -> String {
    let Findings {
        model,
        scenario,
        evaluation,
        finish,
        ..
    } = *findings;
    let crews = model.constraints.crews;
    let lanes = model
        .work
        .as_ref()
        .map_or(if crews > 1 { crews } else { 0 }, |work| {
            work.supplies.len()
        });
    let height = (evaluation.schedule.len() + lanes) as f64 * ROW;
    let mut canvas = canvas(
        model,
        whole_period(scenario, &evaluation.schedule, finish).end,
        height,
    );
    let changed = model.changed(&evaluation.schedule).unwrap_or_default();
    let was: HashMap<JobId, Job> = changed
        .iter()
        .filter_map(|changed| Some((changed.id, changed.was?)))
        .collect();
    let mut jobs: Vec<(usize, &ScheduledJob)> = evaluation.schedule.iter().enumerate().collect();
    if model.work.is_some() {
        jobs.order_by_value(|(_, job)| job.start);
    }
    let mut y: f64 = 0.0;
    for own in jobs.chunk_by(|(_, first), (_, second)| crews == 1 || first.crew == second.crew) {
        if let Some(crew) = own[0].1.crew.filter(|_| crews > 1) {
            canvas.text("start", 0.0, y + 15.0, &format!("Crew {}", crew.number()));
            for (_, job) in own {
                canvas.bar("lane", (job.start, job.end), y + 7.0, 8.0);
            }
            y += ROW;
        }
        for &(place, job) in own {
            draw_job(&mut canvas, model, job, was.get(&job.id).copied(), y);
            if finish.is_some_and(|finish| finish.jobs[place].is_critical()) {
                canvas.bar("critical", (job.start, job.end), y + 2.0, 18.0);
            }
            y += ROW;
        }
    }
    if let Some(work) = &model.work {
        draw_loads(&mut canvas, model, work, &evaluation.schedule, y);
    }
    if let Some(finish) = finish {
        draw_ends(&mut canvas, model, finish, height);
    }
    finished(model, canvas, "Gantt chart of the jobs")
}

fn draw_job(canvas: &mut Canvas, model: &Model, job: &ScheduledJob, was: Option<Job>, y: f64) {
    let label = abridged(&model.scenario.job_name(job.job()), LABEL_WIDTH);
    canvas.text("end", LEFT - 8.0, y + 15.0, label.trim_end());
    let hours = model
        .work
        .as_ref()
        .and_then(|work| work.working_time(model.booking(job).job));
    let off = time_off(hours, canvas.span);
    if model.work.is_none() {
        let (before, after) = match model.policy {
            Policy::Isolate => ("waiting", "running"),
            Policy::Online => ("running", "running"),
            Policy::Shutdown => ("waiting", "waiting"),
        };
        canvas.bar(before, (0.0, job.start), y + 3.0, 16.0);
        canvas.bar(after, (job.end, canvas.span), y + 3.0, 16.0);
    }
    for &stretch in &off {
        canvas.bar("off", stretch, y, ROW);
    }
    let window = model.equipment.window(job.id);
    if window != Window::default() && (model.work.is_some() || model.policy == Policy::Online) {
        canvas.bar("window", (window.opens(), window.closes()), y + 2.0, 18.0);
    }
    if let Some(was) = was {
        let slot = model
            .scheduler
            .at(model.equipment.choice_of(was), was.start.unwrap_or(0.0))
            .slot;
        canvas.bar("was", (slot.start, slot.end), y + 3.0, 16.0);
    }
    canvas.bar(
        job.id.task().map_or("repair", |_| "task"),
        (job.start, job.end),
        y + 3.0,
        16.0,
    );
    for (from, to) in off
        .into_iter()
        .filter(|(from, to)| *from < job.end && *to > job.start)
    {
        canvas.bar(
            "pause",
            (from.max(job.start), to.min(job.end)),
            y + 3.0,
            16.0,
        );
    }
}

fn draw_loads(
    canvas: &mut Canvas,
    model: &Model,
    work: &WorkList,
    schedule: &[ScheduledJob],
    mut y: f64,
) {
    for (supply, steps) in work
        .supplies
        .iter()
        .zip(use_of(&model.equipment, work, schedule))
    {
        canvas.text(
            "end",
            LEFT - 8.0,
            y + 15.0,
            abridged(&supply.name, LABEL_WIDTH).trim_end(),
        );
        let most = steps
            .iter()
            .map(|step| step.supplied.max(step.used))
            .max()
            .unwrap_or(0)
            .max(1) as f64;
        let ends = steps
            .iter()
            .skip(1)
            .map(|step| step.from)
            .chain([canvas.span]);
        for (step, end) in steps.iter().zip(ends) {
            let class = if step.used > step.supplied.max(0) {
                "clash"
            } else {
                "load"
            };
            for (class, count) in [("supply", step.supplied), (class, step.used)] {
                let height = count.max(0) as f64 / most * (ROW - 4.0);
                canvas.bar(
                    class,
                    (step.from, end.max(step.from)),
                    y + ROW - 2.0 - height,
                    height,
                );
            }
        }
        for stretch in time_off(
            supply.calendar.map(|calendar| &work.calendars[calendar]),
            canvas.span,
        ) {
            canvas.bar("pause", stretch, y, ROW);
        }
        y += ROW;
    }
}

fn draw_ends(canvas: &mut Canvas, model: &Model, finish: &Finish, height: f64) {
    for (class, time) in [
        ("deadline", model.constraints.deadline),
        ("p80", finish.percentiles[P80]),
    ] {
        if time <= canvas.span {
            canvas.line(class, (canvas.x(time), 0.0), (canvas.x(time), height));
        }
    }
}

/// How often the work ends when.
pub fn spread(model: &Model, finish: &Finish) -> String {
    const HEIGHT: f64 = 90.0;
    let histogram = finish.makespan.histogram;
    let [low, high] = histogram.ends;
    let mut canvas = canvas(
        model,
        high.max(model.constraints.deadline).max(f64::MIN_POSITIVE),
        HEIGHT,
    );
    let tallest = histogram
        .shares
        .iter()
        .copied()
        .fold(f64::MIN_POSITIVE, f64::max);
    let width = (high - low) / histogram.shares.len() as f64;
    for (class, share) in histogram.shares.iter().enumerate() {
        let (from, height) = (low + class as f64 * width, share / tallest * HEIGHT);
        canvas.bar("repair", (from, from + width), HEIGHT - height, height);
    }
    draw_ends(&mut canvas, model, finish, HEIGHT);
    finished(model, canvas, "The spread of the finish")
}
