//! The Time view: the course of the mission, with a cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use typed_index_collections::{TiVec, ti_vec};

use super::gantt;
use super::pane::{
    WORKING, framed, framed_with_legend, line, lines, message, paragraph, selecting, span, widest,
};
use super::plot::{Pen, Plot, Scale, bounds};
use crate::model::{Evaluation, Explanation, Moment, ScheduledJob, within};
use crate::report::explanation::{moment_at, worst_stretch};
use crate::scenario::{Policy, Unit, UnitId};
use crate::support::text::{abridged, amount, labelled, rounded};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, STRONG};

/// A less likely state would show as 0 %.
const LEAST_PROBABILITY_SHOWN: f64 = 0.005;
/// Only every third sample of no repairs is drawn, which makes its line a dotted one.
const SAMPLES_PER_DOT: usize = 3;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(evaluation) = app.shown_evaluation() else {
        return message(frame, area, WORKING);
    };
    let mission = &app.scenario().mission;
    let time = app.places.time * mission.duration;
    let why = app.shown_explanation();
    let remark = why.map_or(WORKING.to_owned(), |why| {
        format!("▲ {}", worst_stretch(app.scenario(), why))
    });
    let remark = paragraph(&remark, area.width.into(), STRONG);
    let remark_height = remark.len().max(2) as u16;
    let [top, curves, bottom] =
        Layout::vertical([Fill(1), Fill(1), Length(remark_height)]).areas(area);
    let [left, right] = Layout::horizontal([Fill(3), Fill(2)]).areas(top);
    gantt::draw(app, evaluation, &gantt::title(app), Some(time), frame, left);
    states(app, evaluation, time, frame, right);
    lines(frame, bottom, remark);

    if let Some(why) = why {
        let [left, centre, right] = Layout::horizontal([Fill(1); 3]).areas(curves);
        let chart = Chart {
            app,
            why,
            cursor: Some(time),
        };
        chart.capacity_and_chance(frame, [left, centre]);
        chart.draw(
            frame,
            right,
            "Volume",
            |moment| moment.volume,
            |_| mission.min_volume,
        );
    }
}

/// Capacity and the chance of meeting the demand, with no cursor.
pub fn course(app: &App, why: &Explanation, frame: &mut Buffer, area: Rect) {
    let chart = Chart {
        app,
        why,
        cursor: None,
    };
    chart.capacity_and_chance(frame, Layout::horizontal([Fill(1); 2]).areas(area));
}

/// Each unit at the cursor, the repaired ones first, as in the chart beside it.
fn states(app: &App, evaluation: &Evaluation, time: f64, frame: &mut Buffer, area: Rect) {
    let scenario = app.scenario();
    let title = format!("Units at {}", labelled(time, scenario.time_label()));
    let inner = framed(frame, area, &title, "state:% chance");
    let units = scenario.units_by_id();
    let mut jobs: TiVec<UnitId, Option<&ScheduledJob>> = ti_vec![None; units.len()];
    for job in &evaluation.schedule {
        if let Some(unit) = job.id.unit() {
            jobs[unit] = Some(job);
        }
    }
    let rows = app.unit_rows();

    let policy = scenario.mission.policy;
    let name_width = widest(units.iter().map(|unit| &unit.name)).min(usize::from(inner.width) / 3);
    selecting(
        frame,
        inner,
        app.places.selected_row(&rows),
        rows.len(),
        |row| {
            let unit = units[rows[row]];
            let (condition, style) = condition(policy, unit, jobs[rows[row]], time);
            line(
                format!("{} {condition}", abridged(&unit.name, name_width)),
                style,
            )
        },
    );
}

fn condition(
    policy: Policy,
    unit: &Unit,
    job: Option<&ScheduledJob>,
    time: f64,
) -> (String, Style) {
    let Some(probabilities) = policy.state_probabilities(unit, job, time) else {
        let has_started = job.is_some_and(|job| within(job.start, time));
        return if has_started {
            ("in repair".to_owned(), ACCENT.bold())
        } else {
            ("waiting".to_owned(), PLAIN)
        };
    };
    let mut text = String::new();
    for (state, probability) in probabilities.into_iter().enumerate().rev() {
        if probability >= LEAST_PROBABILITY_SHOWN {
            text += &format!("{state}:{:<3.0} ", 100.0 * probability);
        }
    }
    (text, GOOD)
}

struct Chart<'a> {
    app: &'a App,
    why: &'a Explanation,
    cursor: Option<f64>,
}

impl Chart<'_> {
    fn capacity_and_chance(&self, frame: &mut Buffer, [left, right]: [Rect; 2]) {
        self.draw(
            frame,
            left,
            "Capacity",
            |moment| moment.capacity,
            |moment| moment.demand,
        );
        self.draw(
            frame,
            right,
            "Demand met",
            |moment| moment.availability,
            |_| 0.0,
        );
    }

    /// A figure over time against no repairs, with a level that it should reach unless that is 0.
    fn draw(
        &self,
        frame: &mut Buffer,
        area: Rect,
        name: &str,
        value: fn(&Moment) -> f64,
        level: impl Fn(&Moment) -> f64,
    ) {
        let Self { app, why, cursor } = *self;
        let at_cursor = |moments: &[Moment]| {
            let moment = cursor.and_then(|time| moment_at(moments, time));
            moment.map_or(String::new(), |moment| {
                format!(" {}", rounded(value(moment), 3))
            })
        };
        let title = format!("{name}{}", at_cursor(&why.timeline));
        let mut legend = vec![span(
            format!("· no repairs{}", at_cursor(&why.unrepaired)),
            PLAIN,
        )];
        let needed = moment_at(&why.timeline, cursor.unwrap_or(0.0)).map_or(0.0, &level);
        legend.extend((needed > 0.0).then(|| span(format!("┄ needed {}", amount(needed)), GOOD)));
        legend.extend([span("⠒ plan", ACCENT.bold()), span("▲ worst", BAD)]);
        let inner = framed_with_legend(frame, area, &title, legend);

        let levels = why
            .timeline
            .iter()
            .map(|moment| (moment.time, level(moment)));
        let values = why.timeline.iter().chain(&why.unrepaired).map(value);
        let [bottom, top] = bounds(
            values
                .chain(levels.clone().map(|(_, level)| level))
                .chain([0.0]),
        );
        let duration = app.scenario().mission.duration;
        let across = Scale::across(app.scenario().time_label(), [0.0, duration], inner);
        let mut plot = Plot::new(
            frame,
            app.theme,
            inner,
            across,
            Scale::up([bottom, top], inner),
        );
        if levels.clone().any(|(_, level)| level > 0.0) {
            plot.draw(levels, Pen::Of('┄'), GOOD);
        }
        let point = |moment: &Moment| (moment.time, value(moment));
        if let Some(time) = cursor {
            plot.rule(time, '│', SECOND);
        }
        plot.draw(
            [(why.worst.from, bottom), (why.worst.lowest.time, bottom)],
            Pen::Of('▲'),
            BAD,
        );
        plot.draw(
            why.unrepaired.iter().step_by(SAMPLES_PER_DOT).map(point),
            Pen::Dots,
            PLAIN,
        );
        plot.draw(why.timeline.iter().map(point), Pen::Line, ACCENT.bold());
    }
}
