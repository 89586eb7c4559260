//! The Time view: the course of the mission, with a cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use typed_index_collections::{TiVec, ti_vec};

use super::gantt;
use super::pane::{WORKING, framed, line, lines, message, paragraph, scrolling, widest};
use super::plot::{Pen, Plot, bounds};
use crate::model::{Evaluation, Explanation, Moment, Task, within};
use crate::report::explanation::{moment_at, worst_stretch};
use crate::scenario::{Policy, Unit, UnitId};
use crate::support::text::{abridged, amount, labelled, rounded};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, STRONG};

/// A less likely state would show as 0 %.
const LEAST_PROBABILITY_SHOWN: f64 = 0.005;
/// A narrower chart has no room in its caption for the level that is needed.
const WIDTH_FOR_LEVEL: u16 = 37;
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
        let chart = Chart { app, why, time };
        chart.draw(
            frame,
            left,
            "Capacity",
            |moment| moment.capacity,
            |moment| moment.demand,
        );
        chart.draw(
            frame,
            centre,
            "P(demand met)",
            |moment| moment.availability,
            |_| 0.0,
        );
        chart.draw(
            frame,
            right,
            "Volume",
            |moment| moment.volume,
            |_| mission.min_volume,
        );
    }
}

/// Each unit at the cursor, the repaired ones first, as in the chart beside it.
fn states(app: &App, evaluation: &Evaluation, time: f64, frame: &mut Buffer, area: Rect) {
    let scenario = app.scenario();
    let title = format!("Units at {}", labelled(time, &scenario.labels.time));
    let inner = framed(frame, area, &title, "state:chance in %");
    let units = scenario.units_by_id();
    let mut tasks: TiVec<UnitId, Option<&Task>> = ti_vec![None; units.len()];
    for task in &evaluation.schedule {
        tasks[task.unit] = Some(task);
    }
    let mut rows: Vec<UnitId> = evaluation.schedule.iter().map(|task| task.unit).collect();
    rows.extend(units.keys().filter(|unit| tasks[*unit].is_none()));

    let policy = scenario.mission.policy;
    let name_width = widest(units.iter().map(|unit| &unit.name)).min(usize::from(inner.width) / 3);
    scrolling(frame, inner, &app.places.units, rows.len(), |row| {
        let unit = units[rows[row]];
        let (condition, style) = condition(policy, unit, tasks[rows[row]], time);
        line(
            format!("{} {condition}", abridged(&unit.name, name_width)),
            style,
        )
    });
}

fn condition(policy: Policy, unit: &Unit, task: Option<&Task>, time: f64) -> (String, Style) {
    let Some(probabilities) = policy.state_probabilities(unit, task, time) else {
        let has_started = task.is_some_and(|task| within(task.start, time));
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
    time: f64,
}

impl Chart<'_> {
    /// A figure over time against no repairs, with a level that it should reach unless that is 0.
    fn draw(
        &self,
        frame: &mut Buffer,
        area: Rect,
        name: &str,
        value: fn(&Moment) -> f64,
        level: impl Fn(&Moment) -> f64,
    ) {
        let Self { app, why, time } = *self;
        let at_cursor = |moments: &[Moment]| {
            moment_at(moments, time).map_or(String::new(), |moment| rounded(value(moment), 3))
        };
        let title = format!("{name} {}", at_cursor(&why.timeline));
        let mut caption = format!("· no repairs {}", at_cursor(&why.unrepaired));
        let needed = moment_at(&why.timeline, time).map_or(0.0, &level);
        if needed > 0.0 && area.width >= WIDTH_FOR_LEVEL {
            caption += &format!("  ┄ needed {}", amount(needed));
        }
        let inner = framed(frame, area, &title, &caption);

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
        let mut plot = Plot::new(frame, app.theme, inner, [0.0, duration], [bottom, top]);
        if levels.clone().any(|(_, level)| level > 0.0) {
            plot.draw(levels, Pen::Of('┄'), GOOD);
        }
        let point = |moment: &Moment| (moment.time, value(moment));
        plot.draw([(time, bottom), (time, top)], Pen::Of('│'), SECOND);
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
