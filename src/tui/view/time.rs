//! The Time view: the course of the mission, with a cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::gantt;
use super::pane::{WORKING, framed, line, lines, message, scrolling, wrapped};
use super::plot::{Pen, Plot, bounds};
use crate::model::{Explanation, Figures, Moment, Task, state_odds, within};
use crate::report::explanation::{moment_at, worst_stretch};
use crate::scenario::Names;
use crate::support::text::{abridged, amount, labelled, rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, STRONG};

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(figures) = app.shown_figures() else {
        return message(frame, area, WORKING);
    };
    let (mission, why) = (&app.scenario.mission, app.shown_study().and_then(|study| study.explanation.as_deref()));
    let time = app.places.time * mission.duration;
    let worst = wrapped(
        &why.map_or(WORKING.to_owned(), |why| format!("▲ {}", worst_stretch(&app.scenario, why))),
        area.width.into(),
    );
    let [top, curves, remark] = Layout::vertical([Fill(1), Fill(1), Length(worst.len().max(2) as u16)]).areas(area);
    let [left, right] = Layout::horizontal([Fill(3), Fill(2)]).areas(top);
    gantt::draw(
        app,
        figures,
        if app.shows_own_plan { "Your own maintenance order" } else { "Maintenance order" },
        Some(time),
        frame,
        left,
    );
    states(app, figures, time, frame, right);
    lines(frame, remark, worst.into_iter().map(|text| line(text, STRONG)));

    let Some(why) = why else { return };
    let [left, centre, right] = Layout::horizontal([Fill(1); 3]).areas(curves);
    let chart = Chart { app, why, time };
    chart.draw(frame, left, "Capacity", |at| at.capacity, mission.demand);
    chart.draw(frame, centre, "P(demand met)", |at| at.availability, 0.0);
    chart.draw(frame, right, "Volume", |at| at.volume, mission.min_volume);
}

/// Each unit at the cursor, the repaired ones first, as in the chart beside it.
fn states(app: &App, figures: &Figures, time: f64, frame: &mut Buffer, area: Rect) {
    let inner =
        framed(frame, area, &format!("Units at {}", labelled(time, &app.scenario.labels.time)), "state:chance in %");
    let units = Names::of(&app.scenario).units;
    let mut rows: Vec<(usize, Option<&Task>)> = figures.schedule.iter().map(|task| (task.unit, Some(task))).collect();
    let mut is_planned = vec![false; units.len()];
    rows.iter().for_each(|(unit, _)| is_planned[*unit] = true);
    rows.extend((0..units.len()).filter(|unit| !is_planned[*unit]).map(|unit| (unit, None)));
    let name_width = units.iter().map(|unit| width(&unit.name)).max().unwrap_or(0).min(usize::from(inner.width) / 3);
    scrolling(frame, inner, &app.places.units, rows.len(), |row| {
        let (unit, task) = (units[rows[row].0], rows[row].1);
        let (state, style) = match task {
            Some(task) if !within(task.start, time) => ("waiting".to_owned(), PLAIN),
            Some(task) if !within(task.end, time) => ("in repair".to_owned(), ACCENT.bold()),
            _ => {
                let (start, since) = task.map_or((unit.state, 0.0), |task| (task.to, task.end));
                let odds = state_odds(unit, start, (time - since).max(0.0));
                let likely = odds.iter().enumerate().rev().filter(|(_, chance)| **chance >= 0.005);
                (likely.map(|(state, chance)| format!("{state}:{:<3.0} ", 100.0 * chance)).collect(), GOOD)
            }
        };
        line(format!("{} {state}", abridged(&unit.name, name_width)), style)
    });
}

struct Chart<'a> {
    app: &'a App,
    why: &'a Explanation,
    time: f64,
}

impl Chart<'_> {
    /// A figure over time against no repairs, with a level that it should reach unless that is 0.
    fn draw(&self, frame: &mut Buffer, area: Rect, name: &str, value: fn(&Moment) -> f64, level: f64) {
        let Self { app, why, time } = *self;
        let now = |timeline: &[Moment]| moment_at(timeline, time).map_or(String::new(), |at| rounded(value(at), 3));
        let needed =
            if level > 0.0 && area.width > 36 { format!("  ┄ needed {}", amount(level)) } else { String::new() };
        let inner = framed(
            frame,
            area,
            &format!("{name} {}", now(&why.timeline)),
            &format!("· no repairs {}{needed}", now(&why.unrepaired)),
        );
        let y = bounds(why.timeline.iter().chain(&why.unrepaired).map(value).chain([0.0, level]));
        let mut plot = Plot::new(frame, app.theme, inner, [0.0, app.scenario.mission.duration], y);
        if level > 0.0 {
            plot.level(level, GOOD);
        }
        plot.draw(y.map(|y| (time, y)), Pen::Of('│'), SECOND);
        plot.draw([why.worst.from, why.worst.lowest.time].map(|time| (time, y[0])), Pen::Of('▲'), BAD);
        plot.draw(why.unrepaired.iter().step_by(3).map(|at| (at.time, value(at))), Pen::Dots, PLAIN);
        plot.draw(why.timeline.iter().map(|at| (at.time, value(at))), Pen::Line, ACCENT.bold());
    }
}
