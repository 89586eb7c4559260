//! The maintenance order on a time axis: a row for each repair, or a lane for each crew where rows run
//! out.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::lanes;
use super::pane::{self, framed, line, lines, message, paragraph, selecting, span};
use crate::model::{Evaluation, ScheduledJob};
use crate::report::gantt::{Gantt, IN_NEXT_REPAIR, IN_REPAIR, RUNNING, Row, whole_period};
use crate::report::{phrases, schedule};
use crate::scenario::Policy;
use crate::search::Status;
use crate::support::text::{abridged, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, SELECTED, STRONG};

const MOST_NAME_WIDTH: usize = 20;
/// A gap, a header and two repairs.
const LEAST_TABLE_HEIGHT: u16 = 4;
/// The selected repair, on its crew's lane.
const MARKED: char = '▒';

pub fn title(app: &App) -> String {
    let order = if app.places.shows_own_plan {
        "Your own order"
    } else {
        "Maintenance order"
    };
    let zoom = match app.places.zoom {
        0 => String::new(),
        zoom => format!(", zoom {}", 1 << zoom),
    };
    format!("{order}: {}{zoom}", app.scenario().mission.policy.name())
}

/// The period on show, which a zoom centres on a time.
fn period(app: &App, evaluation: &Evaluation, centre: f64) -> Range<f64> {
    let whole = whole_period(app.scenario(), evaluation, None);
    let length = whole.end / f64::from(1 << app.places.zoom);
    let start = (centre - length / 2.0).min(whole.end - length).max(0.0);
    start..start + length
}

fn style_of(glyph: char) -> Style {
    match glyph {
        IN_REPAIR | IN_NEXT_REPAIR => ACCENT,
        MARKED => SECOND.bold(),
        RUNNING => GOOD,
        _ => PLAIN,
    }
}

/// `cursor` is a time to mark.
pub fn draw(
    app: &App,
    evaluation: &Evaluation,
    title: &str,
    cursor: Option<f64>,
    frame: &mut Buffer,
    area: Rect,
) {
    let scenario = app.scenario();
    let mut inner = framed(frame, area, title, "");
    if !evaluation.is_feasible() {
        inner = lines(
            frame,
            inner,
            paragraph(&infeasibility(app, evaluation), inner.width.into(), BAD),
        );
    }
    if evaluation.schedule.is_empty() {
        return message(frame, inner, "No repairs.");
    }
    let unit = app.selected_unit();
    let selected = evaluation
        .schedule
        .iter()
        .find(|job| Some(job.id) == unit.map(Into::into));
    // The chart of a shutdown ends before the mission starts.
    let cursor = cursor.filter(|_| scenario.mission.policy != Policy::Shutdown);
    let middle = selected.map(|job| job.start.midpoint(job.end));
    let period = period(app, evaluation, cursor.or(middle).unwrap_or(0.0));

    let model = app.draft.model();
    let mut gantt = Gantt::new(model, evaluation, None, period.clone(), inner.width.into());
    gantt.footer.truncate(usize::from(inner.height) / 3);
    let room = usize::from(inner.height).saturating_sub(1 + gantt.footer.len());
    let has_rows = gantt.rows.len() <= room || model.work.is_some();
    let legend = gantt.legend();
    if !has_rows {
        gantt = Gantt::of_lanes(model, evaluation, period, inner.width.into());
    }
    let marks = Marks {
        gantt: &gantt,
        selected,
        cursor,
    };
    let mut rows: Vec<Line> = if has_rows {
        let place = gantt
            .rows
            .iter()
            .position(|row| row.job.is_some() && row.job == selected.map(|job| job.id));
        let first = place
            .unwrap_or(0)
            .saturating_sub(room / 2)
            .min(gantt.rows.len().saturating_sub(room));
        gantt
            .rows
            .iter()
            .skip(first)
            .take(room)
            .map(|row| marks.on(row, None))
            .collect()
    } else {
        marks.on_lanes(app, evaluation, room)
    };
    rows.extend(
        gantt
            .footer
            .iter()
            .take(usize::from(inner.height) / 3)
            .map(|row| line(format!("{}{}", row.label, row.bar), SECOND)),
    );
    rows.push(line(&gantt.axis, PLAIN));
    let spare = lines(frame, inner, rows);
    table_if_it_fits(app, evaluation, frame, spare);

    let keys: Vec<(char, &str)> = match selected {
        _ if has_rows => legend,
        Some(_) => vec![(IN_REPAIR, "repairs"), (MARKED, "selected")],
        None => vec![(IN_REPAIR, "repairs")],
    };
    let entry =
        |(glyph, meaning): (char, &str)| span(format!("{glyph} {meaning}"), style_of(glyph));
    let mut entries: Vec<Span> = keys.into_iter().map(entry).collect();
    entries.extend((!has_rows || app.places.zoom > 0).then(|| span("z/Z zoom", PLAIN)));
    pane::legend(frame, area, entries);
}

/// What is drawn over a chart.
struct Marks<'a> {
    gantt: &'a Gantt<'a>,
    selected: Option<&'a ScheduledJob>,
    cursor: Option<f64>,
}

impl Marks<'_> {
    /// `marked` is a repair to mark on a lane.
    fn on(&self, row: &Row, marked: Option<&ScheduledJob>) -> Line<'static> {
        let scale = &self.gantt.scale;
        let style = match row.job {
            None => STRONG,
            unit if unit == self.selected.map(|job| job.id) => SELECTED,
            Some(_) => PLAIN,
        };
        let mut coloured = line(&row.label, style);
        let cursor = self.cursor.map(|time| scale.cell(time));
        let marked = marked.map_or(0..0, |job| scale.extent(job.slot()));
        for (cell, glyph) in row.bar.chars().enumerate() {
            let glyph = if marked.contains(&cell) {
                MARKED
            } else {
                glyph
            };
            coloured.push_span(if Some(cell) == cursor {
                span("┃", SECOND.bold())
            } else {
                span(glyph.to_string(), style_of(glyph))
            });
        }
        coloured
    }

    /// Each crew's lane over the names of its repairs, in so many rows. Where not even the lanes fit,
    /// they are those around the selected repair's.
    fn on_lanes(&self, app: &App, evaluation: &Evaluation, room: usize) -> Vec<Line<'static>> {
        let gantt = self.gantt;
        let crews = gantt.rows.len();
        let own_crew = self
            .selected
            .and_then(|job| job.crew)
            .map_or(0, |crew| crew.index());
        let first = own_crew
            .saturating_sub(room / 2)
            .min(crews.saturating_sub(room));
        let names = crate::scenario::Names::of(app.scenario());
        let mut rows: Vec<Line> = Vec::new();
        for (crew, lane) in gantt.rows.iter().enumerate().skip(first).take(room) {
            let jobs = gantt.scale.jobs_of(evaluation, crew);
            rows.push(self.on(lane, self.selected.filter(|job| jobs.contains(job))));
            let tag = |job: &&ScheduledJob| lanes::Tag {
                cell: gantt.scale.extent(job.slot()).start,
                name: abridged(names.name(job.id), MOST_NAME_WIDTH)
                    .trim_end()
                    .to_owned(),
                is_selected: Some(*job) == self.selected,
            };
            let tags: Vec<lanes::Tag> = jobs.iter().map(tag).collect();
            let depth = (room / crews).saturating_sub(1)
                + usize::from(crews < room && crew == own_crew) * (room % crews);
            rows.extend(lanes::staggered(
                tags,
                gantt.label_width,
                gantt.scale.cells,
                depth,
            ));
        }
        rows
    }
}

fn infeasibility(app: &App, evaluation: &Evaluation) -> String {
    let heading = match app.snapshot().map(|snapshot| snapshot.status) {
        _ if app.places.shows_own_plan => "Not feasible",
        Some(Status::Infeasible) => "No plan is feasible. In the closest",
        _ => "No feasible plan is known. In the closest",
    };
    format!(
        "{heading}: {}.",
        phrases::violations(app.draft.model(), evaluation)
    )
}

fn table_if_it_fits(app: &App, evaluation: &Evaluation, frame: &mut Buffer, area: Rect) {
    if area.height < LEAST_TABLE_HEIGHT {
        return;
    }
    let short_name = |name: &str| abridged(name, MOST_NAME_WIDTH).trim_end().to_owned();
    let rows = schedule::readable(app.scenario(), evaluation, short_name).lines();
    if rows.iter().all(|row| width(row) <= area.width.into()) {
        let body = lines(frame, area, [Line::default(), line(&rows[0], STRONG)]);
        let unit = app.selected_unit();
        let selected = evaluation
            .schedule
            .iter()
            .position(|job| Some(job.id) == unit.map(Into::into));
        selecting(frame, body, selected, rows.len() - 1, |index| {
            line(&rows[index + 1], PLAIN)
        });
    }
}
