//! The schedule and the spread of its end, as pictures for the HTML report.

use super::Findings;
use super::gantt::{Gantt, Row};
use super::svg::{Canvas, LEFT};
use crate::model::{Finish, Model, P80, ScheduledJob, Slot};
use crate::scenario::{JobId, Policy, ResourceId, Window, WorkingTime};
use crate::support::text::abridged;

const ROW: f64 = 22.0;
const LABEL_WIDTH: usize = 24;
/// With more periods than this in the picture, each would be a hair, and time off is not drawn.
const MOST_PERIODS: usize = 120;
/// A few hours of a year would be no line at all, so such a job takes this share of the width.
const LEAST_SHARE: f64 = 0.004;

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
        evaluation,
        finish,
        ..
    } = *findings;
    let chart = Gantt::new(model, &evaluation.schedule, &evaluation.violations, finish);
    let mut rows: Vec<Row> = chart.rows();
    rows.extend(
        chart
            .lanes()
            .into_iter()
            .filter(|lane| *lane != Row::Demand),
    );
    let height = rows.len() as f64 * ROW;
    let mut canvas = canvas(model, chart.whole_period().end, height);
    for (index, row) in rows.into_iter().enumerate() {
        let y = index as f64 * ROW;
        match row {
            Row::Crew(crew) => {
                canvas.text("start", 0.0, y + 15.0, &format!("Crew {}", crew + 1));
                for job in chart.jobs_of(crew) {
                    canvas.bar("lane", (job.start, job.end), y + 7.0, 8.0);
                }
            }
            Row::Job(id) => draw_job(&mut canvas, &chart, id, y),
            Row::Resource(resource) => draw_load(&mut canvas, &chart, resource, y),
            Row::Demand => {}
        }
    }
    if let Some(finish) = finish {
        draw_ends(&mut canvas, model, finish, height);
    }
    finished(model, canvas, "Gantt chart of the jobs")
}

fn draw_label(canvas: &mut Canvas, text: &str, y: f64) {
    canvas.text(
        "end",
        LEFT - 8.0,
        y + 15.0,
        abridged(text, LABEL_WIDTH).trim_end(),
    );
}

fn draw_job(canvas: &mut Canvas, chart: &Gantt, id: JobId, y: f64) {
    let (model, entry) = (chart.model, chart.entries[id]);
    let Some(job) = entry.job() else { return };
    draw_label(canvas, &model.scenario.job_name(job), y);
    let off = time_off(
        model.work.working_time(model.work.choice_of(job)),
        canvas.span,
    );
    for &stretch in &off {
        canvas.bar("off", stretch, y, ROW);
    }
    let window = model.work.window(id.series);
    if window != Window::default() {
        canvas.bar("window", (window.opens(), window.closes()), y + 2.0, 18.0);
    }
    for own in chart.series_of(id) {
        draw_occurrence(canvas, chart, own, &off, y);
    }
}

fn draw_occurrence(canvas: &mut Canvas, chart: &Gantt, id: JobId, off: &[(f64, f64)], y: f64) {
    let entry = chart.entries[id];
    if let Some(Slot { start, end }) = entry.was.map(|was| chart.slot_of(was)) {
        canvas.bar("was", (start, end), y + 3.0, 16.0);
    }
    let Some(job @ &ScheduledJob { start, end, .. }) = entry.now else {
        return;
    };
    if chart.model.policy == Policy::Isolate {
        canvas.bar("waiting", (0.0, start), y + 3.0, 16.0);
        canvas.bar("running", (end, canvas.span), y + 3.0, 16.0);
    }
    let shown_end = if chart.model.work.has_series {
        end.max(start + canvas.span * LEAST_SHARE)
    } else {
        end
    };
    canvas.bar(
        id.task().map_or("repair", |_| "task"),
        (start, shown_end),
        y + 3.0,
        16.0,
    );
    for (from, to) in off.iter().filter(|(from, to)| *from < end && *to > start) {
        canvas.bar("pause", (from.max(start), to.min(end)), y + 3.0, 16.0);
    }
    if entry.is_critical() {
        canvas.bar("critical", (start, end), y + 2.0, 18.0);
    }
    if let Some(due) = job.due.filter(|due| (0.0..=canvas.span).contains(due)) {
        canvas.line(
            "deadline",
            (canvas.x(due), y + 3.0),
            (canvas.x(due), y + ROW - 3.0),
        );
    }
}

fn draw_load(canvas: &mut Canvas, chart: &Gantt, resource: ResourceId, y: f64) {
    let (work, steps) = (&chart.model.work, &chart.uses[resource]);
    let supply = &work.supplies[resource];
    draw_label(canvas, &supply.name, y);
    let most = steps
        .iter()
        .map(|step| step.supplied.max(step.used))
        .fold(1, i64::max) as f64;
    let ends = steps
        .iter()
        .skip(1)
        .map(|step| step.from)
        .chain([canvas.span]);
    for (step, end) in steps.iter().zip(ends) {
        let class = if step.is_overdrawn() { "clash" } else { "load" };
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
    let hours = supply.calendar.map(|calendar| &work.calendars[calendar]);
    for stretch in time_off(hours, canvas.span) {
        canvas.bar("pause", stretch, y, ROW);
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
