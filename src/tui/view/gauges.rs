//! The figures, each against its limit or else against what it could be, with the objective marked.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::pane::{BAR_STEPS, bar, framed, line, lines, span};
use crate::model::{Constraint, Evaluation, Model, P80, within};
use crate::report::figures::{label, met};
use crate::scenario::{Figure, Policy};
use crate::support::order::Order;
use crate::support::text::{amount, labelled, probability, rounded, width};
use crate::tui::app::App;
use crate::tui::tabs::View;
use crate::tui::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, STRONG};

pub const HEIGHT: u16 = 3;
const ORDER: [Figure; 9] = [
    Figure::TotalCost,
    Figure::RepairCost,
    Figure::Reliability,
    Figure::Availability,
    Figure::Cost,
    Figure::Volume,
    Figure::Shortfall,
    Figure::Makespan,
    Figure::Changes,
];
/// A narrower gauge has no room for its title and verdict.
const LEAST_WIDTH: u16 = 20;
/// Beyond the first four, a gauge is added only while each keeps room for a date in its caption.
const ROOMY_WIDTH: u16 = 23;
const ALWAYS_SHOWN: u16 = 4;
/// The cells that a bar needs to show a share, even in ASCII. The unit of measure gives way to them, and then
/// the limit, which moves to the caption.
const LEAST_BAR: usize = 6;
const DIGITS: usize = 4;
/// Two good plans often differ only this far down.
const DIGITS_TO_COMPARE: usize = 6;

fn limit(model: &Model, figure: Figure) -> Option<f64> {
    match figure {
        Figure::Makespan => Some(model.constraints.deadline),
        _ => model.scenario.mission.limit(figure),
    }
}

/// Those that fit: the objective, the paper's three, and then those that have a limit to keep.
fn shown_figures(model: &Model, columns: u16) -> Vec<Figure> {
    let mission = &model.scenario.mission;
    let mut figures = ORDER.to_vec();
    figures.retain(|figure| match figure {
        _ if *figure == mission.objective || mission.limit(*figure).is_some() => true,
        Figure::Changes => model.scenario.baseline.is_some(),
        Figure::Cost => model.scenario.has_costs(),
        Figure::TotalCost | Figure::RepairCost => model.scenario.counts_total_cost(),
        _ => true,
    });
    figures.order_by_key(|figure| match figure {
        _ if *figure == mission.objective => 0,
        Figure::Reliability | Figure::Cost | Figure::Volume => 1,
        _ if mission.limit(*figure).is_some() => 2,
        Figure::Changes | Figure::TotalCost | Figure::RepairCost => 3,
        Figure::Makespan if mission.policy == Policy::Shutdown => 3,
        _ => 4,
    });
    let count = (columns / LEAST_WIDTH)
        .min(ALWAYS_SHOWN)
        .max(columns / ROOMY_WIDTH);
    figures.truncate(count.into());
    ORDER
        .into_iter()
        .filter(|figure| figures.contains(figure))
        .collect()
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let figures = shown_figures(app.draft.model(), area.width);
    let areas = Layout::horizontal(vec![Fill(1); figures.len()]).split(area);
    // For the moment that an edit takes to work out, the figures before it stay.
    let latest = app.studies.latest().map(|study| &study.evaluation);
    let evaluation = app.shown_evaluation().or(latest);
    for (figure, area) in figures.into_iter().zip(areas.iter()) {
        match evaluation {
            Some(evaluation) => Gauge::new(app, figure, evaluation).draw(frame, *area),
            None => {
                let inner = framed(frame, *area, figure.traits().title, "");
                lines(frame, inner, [line("…", PLAIN)]);
            }
        }
    }
}

struct Gauge<'a> {
    app: &'a App,
    model: &'a Model,
    figure: Figure,
    evaluation: &'a Evaluation,
    /// The plan that is not on show, or else the best before an edit, where the two are compared.
    other: Option<(&'static str, &'a Evaluation)>,
    constraint: Constraint,
}

impl<'a> Gauge<'a> {
    fn new(app: &'a App, figure: Figure, evaluation: &'a Evaluation) -> Self {
        let model = app.draft.model();
        let earlier = app.draft.earlier_best.as_deref().map(|best| ("was", best));
        let other = match app.places.view() {
            _ if app.places.shows_own_plan => {
                app.snapshot().map(|snapshot| ("best", &snapshot.best))
            }
            View::Plan => app.own_evaluation().map(|own| ("yours", own)).or(earlier),
            View::WhatIf => earlier,
            _ => None,
        };
        let constraint = match figure {
            Figure::Makespan => model.constraints.lateness,
            _ => Constraint::Limit(figure),
        };
        Self {
            app,
            model,
            figure,
            evaluation,
            other,
            constraint,
        }
    }

    fn number(&self, value: f64) -> String {
        match (self.figure.is_probability(), self.other) {
            (true, Some(_)) => probability(value, DIGITS_TO_COMPARE),
            (true, None) => probability(value, DIGITS),
            (false, _) => rounded(value, DIGITS as i32),
        }
    }

    fn unrepaired(&self) -> Option<f64> {
        Some(self.app.snapshot()?.unrepaired.figure(self.figure))
    }

    /// What a full bar stands for, and captions that say so or add to it, the longest first.
    fn scale(&self) -> (f64, Vec<String>) {
        let Self {
            model,
            figure,
            evaluation,
            ..
        } = *self;
        let named = |name: &str, value: f64| vec![format!("{name} {}", self.number(value))];
        let no_repairs = self.unrepaired().map_or(Vec::new(), |value| {
            let mut captions = named("no repairs", value);
            captions.extend(
                figure
                    .is_probability()
                    .then(|| format!("no repairs {}", probability(value, DIGITS - 1))),
            );
            captions.extend(named("none", value));
            captions
        });
        match (figure, limit(model, figure)) {
            (Figure::Reliability | Figure::Availability, _) => (1.0, no_repairs),
            (Figure::Cost, Some(budget)) if evaluation.operating_cost > 0.0 => (
                budget,
                vec![format!("repairs {}", amount(evaluation.repair_cost))],
            ),
            (Figure::Cost, Some(budget)) => (budget, named("left", budget - evaluation.cost())),
            // Jobs that repeat have no greatest cost.
            (Figure::Cost, None) if model.work.has_series => (
                evaluation.total_cost(),
                named("repairs", evaluation.repair_cost),
            ),
            (Figure::Cost, None) => {
                let dearest = evaluation.operating_cost + cost_of_all_jobs(model);
                (
                    dearest,
                    [named("every job", dearest), named("all", dearest)].concat(),
                )
            }
            (Figure::TotalCost, _) => (
                self.unrepaired()
                    .unwrap_or(0.0)
                    .max(evaluation.total_cost()),
                no_repairs,
            ),
            (Figure::RepairCost, Some(budget)) => {
                (budget, named("left", budget - evaluation.repair_cost))
            }
            (Figure::RepairCost, None) => (
                evaluation.total_cost(),
                [
                    named("of a total", evaluation.total_cost()),
                    named("of", evaluation.total_cost()),
                ]
                .concat(),
            ),
            (Figure::Makespan, deadline) => (deadline.unwrap_or(0.0), self.finish()),
            (Figure::Changes, most) => {
                let jobs = model.work.baseline.as_ref().map_or(0, Vec::len);
                let captions = vec![format!("{jobs} in the baseline"), format!("of {jobs} jobs")];
                (most.unwrap_or(jobs as f64), captions)
            }
            (Figure::Volume | Figure::Shortfall, Some(limit)) => (limit, no_repairs),
            (Figure::Volume, None) => {
                let most = model.equipment.most_capacity() * model.scenario.mission.duration;
                (most, [named("at most", most), named("of", most)].concat())
            }
            (Figure::Shortfall, None) => (
                self.unrepaired().unwrap_or(evaluation.shortfall),
                no_repairs,
            ),
        }
    }

    fn finish(&self) -> Vec<String> {
        let scenario = &self.model.scenario;
        let finish = self.app.shown_finish();
        let (name, time) = match finish {
            Some(finish) => ("P80", finish.percentiles[P80]),
            None if scenario.mission.start.is_some() => ("ends", self.evaluation.makespan),
            None => (
                "left",
                self.model.constraints.deadline - self.evaluation.makespan,
            ),
        };
        let when = scenario.when(time);
        let bare = finish.is_none().then(|| when.clone());
        let captions = [
            Some(format!("{name} {when}")),
            bare,
            Some(format!("{name} {}", self.number(time))),
        ];
        captions.into_iter().flatten().collect()
    }

    fn draw(&self, frame: &mut Buffer, area: Rect) {
        let Self {
            app,
            model,
            figure,
            evaluation,
            constraint,
            ..
        } = *self;
        let value = evaluation.figure(figure);
        let limit = limit(model, figure);
        let violation = evaluation.breaks(constraint);
        let fits = |text: &String| width(text) + 4 <= area.width.into();

        let mark = if figure == model.objective.figure {
            "◆ "
        } else {
            ""
        };
        let name = format!("{mark}{}", figure.traits().title);
        let judged = limit.map(|_| format!("{name}: {}", met(evaluation, constraint)));
        let (full, mut captions) = self.scale();
        let columns = usize::from(area.width).saturating_sub(2);
        let leaves_bar = |text: &String| width(text) + LEAST_BAR < columns;
        let number = self.number(value);
        let text = |label: &str| match limit {
            Some(limit) => format!("{number}/{}", labelled(limit, label)),
            None => format!("{number} {label}").trim_end().to_owned(),
        };
        let text = [label(&model.scenario, figure), ""]
            .map(text)
            .into_iter()
            .find(leaves_bar);
        if let (None, Some(limit)) = (&text, limit) {
            captions.insert(0, format!("limit {}", amount(limit)));
        }
        let text = text.unwrap_or(number);
        let caption = match (violation, self.other) {
            (Some(missed), _) if value > missed.limit => {
                format!("over by {}", self.number(missed.by()))
            }
            (Some(missed), _) => format!("short by {}", self.number(missed.by())),
            (None, Some((whose, other)))
                if !other.is_feasible() && figure == model.objective.figure =>
            {
                format!("{whose} infeasible")
            }
            (None, Some((whose, other))) => {
                format!("{whose} {}", self.number(other.figure(figure)))
            }
            (None, None) => captions.into_iter().find(fits).unwrap_or_default(),
        };
        let inner = framed(frame, area, &judged.filter(fits).unwrap_or(name), &caption);

        let style = match (violation, limit) {
            (Some(_), _) => BAD,
            (None, Some(_)) => GOOD,
            (None, None) => ACCENT,
        };
        let cells = columns.saturating_sub(width(&text) + 1);
        let is_present = app.shown_evaluation().is_some();
        let spans = [
            span(filled(value, full, cells), style),
            span(format!(" {text}"), if is_present { STRONG } else { FAINT }),
        ];
        lines(frame, inner, [Line::from_iter(spans)]);
    }
}

/// A value against a full bar. Beyond that the bar stands for the value, and its excess is shaded.
fn filled(value: f64, full: f64, cells: usize) -> String {
    let (share, step) = (value / full, 1.0 / (cells.max(2) * BAR_STEPS) as f64);
    if !within(value, full) {
        // Any excess gets a whole cell.
        bar(
            (full / value).min(1.0 - step * BAR_STEPS as f64),
            cells,
            '▓',
        )
    } else if share > 0.0 && share < 1.0 {
        // It rounds to an empty or a full bar only if it is that.
        bar(share.clamp(step, 1.0 - step), cells, '░')
    } else {
        bar(share, cells, '░')
    }
}

/// Of every task, and of each unit's dearest repair.
fn cost_of_all_jobs(model: &Model) -> f64 {
    let work = &model.work;
    let dearest = |id| {
        work.jobs_of(id)
            .map(|job| work.terms[job].cost)
            .fold(0.0, f64::max)
    };
    work.series().map(dearest).sum()
}
