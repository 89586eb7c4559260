//! The table beside the bars of the Gantt chart. It has as many columns as leave the bars their room.

use ratatui::style::Style;
use ratatui::text::Span;

use crate::model::{ScheduledJob, within};
use crate::report::explanation;
use crate::scenario::{Figure, JobId, Policy, SeriesId, Unit, UnitId};
use crate::support::text::{fitted, labelled};
use crate::tui::app::App;
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, GOOD, PLAIN};
use crate::tui::view::pane::span;

use crate::report::gantt::Gantt;

/// The share of a chart that stays with the bars. A calendar needs more, to tell its days apart.
const BARS_SHARE: f64 = 0.45;
const CALENDAR_SHARE: f64 = 0.58;
const LEAST_CALENDAR_WIDTH: usize = 56;
const DATE_WIDTH: usize = "Wed 10 Mar 08:00".len();
const NUMBER_WIDTH: usize = 7;
const STATES_WIDTH: usize = "3:100 2:10 1:10 0:10".len();
/// A less likely state would show as 0 %.
const LEAST_PROBABILITY_SHOWN: f64 = 0.005;

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Start,
    End,
    /// The change in a figure if the repair is dropped.
    Worth(Figure),
    /// The unit's states at the time cursor.
    States,
}

/// In the order in which they stand. `room` is what the bars and the columns share, and `days` what a
/// calendar has to show.
pub fn fitting(app: &App, room: usize, days: Option<f64>) -> Vec<Column> {
    let [first, second, third] = explanation::leading_figures(app.scenario()).map(Column::Worth);
    let is_dated = days.is_some();
    let wanted: &[Column] = match app.places.pane {
        Pane::Time => return vec![Column::States],
        Pane::Jobs | Pane::Resources if is_dated => {
            &[first, Column::Start, Column::End, second, third]
        }
        Pane::Jobs | Pane::Resources => &[first, second, third, Column::End, Column::Start],
        _ if is_dated => &[],
        _ => &[Column::End, Column::Start],
    };
    let bars = match days {
        Some(days) => {
            let least = (CALENDAR_SHARE * room as f64).max(LEAST_CALENDAR_WIDTH as f64);
            let with_even_days = (least / days).ceil() * days;
            (if with_even_days <= room as f64 {
                with_even_days
            } else {
                least
            })
            .ceil() as usize
        }
        None if app.places.pane == Pane::Overview => LEAST_CALENDAR_WIDTH,
        None => (BARS_SHARE * room as f64) as usize,
    };
    let scenario = app.scenario();
    let is_of_use = |column: &&Column| match column {
        Column::Worth(Figure::Cost) => scenario.has_costs(),
        Column::Worth(Figure::Reliability) => !scenario.units().all(Unit::is_steady),
        _ => true,
    };
    let mut used = bars;
    let fits = |column: &&Column| {
        used += column.width(app);
        used <= room
    };
    let kept: Vec<Column> = wanted
        .iter()
        .filter(is_of_use)
        .take_while(fits)
        .copied()
        .collect();
    let order = [Column::Start, Column::End, first, second, third];
    order
        .into_iter()
        .filter(|column| kept.contains(column))
        .collect()
}

impl Column {
    /// With the space after it.
    pub fn width(self, app: &App) -> usize {
        1 + match self {
            Self::Start | Self::End if app.scenario().mission.start.is_some() => DATE_WIDTH,
            Self::Start | Self::End => NUMBER_WIDTH,
            Self::Worth(figure) => figure.name().len().max(NUMBER_WIDTH),
            Self::States => STATES_WIDTH,
        }
    }

    fn aligned(self, app: &App, text: &str) -> String {
        let columns = self.width(app) - 1;
        match self {
            Self::Worth(_) => fitted(&format!("{text:>columns$}"), columns) + " ",
            Self::Start | Self::End | Self::States => fitted(text, columns) + " ",
        }
    }

    pub fn heading(self, app: &App) -> String {
        let scenario = app.scenario();
        let time = app.places.time * scenario.mission.duration;
        let moment = match scenario.mission.start {
            Some(_) if scenario.mission.policy != Policy::Shutdown => scenario.when(time),
            _ => labelled(time, scenario.time_label()),
        };
        let text = match self {
            Self::Start => "start",
            Self::End => "end",
            Self::Worth(figure) => figure.name(),
            Self::States => &format!("at {moment}"),
        };
        self.aligned(app, text)
    }

    pub fn cell(self, app: &App, gantt: &Gantt, id: JobId) -> Span<'static> {
        let job = gantt.entries[id].now;
        let scenario = app.scenario();
        let (text, style): (String, Style) = match (self, id.series, job) {
            (Self::Start, _, Some(job)) => (scenario.when(job.start), PLAIN),
            (Self::End, _, Some(job)) => (scenario.when(job.end), PLAIN),
            (Self::Worth(figure), _, Some(_))
                if gantt.model.has_worth(id.series) && !gantt.model.work.is_underway(id) =>
            {
                let worths = app.shown_explanation().map(|why| &why.worth);
                let worth =
                    worths.and_then(|worths| worths.iter().find(|worth| worth.job.id == id));
                (
                    worth.map_or("…".to_owned(), |worth| explanation::change(worth, figure)),
                    PLAIN,
                )
            }
            (Self::States, SeriesId::Unit(unit), _) => {
                let time = app.places.time * scenario.mission.duration;
                condition(gantt, unit, job, time)
            }
            _ => (String::new(), PLAIN),
        };
        span(self.aligned(app, &text), style)
    }
}

fn condition(
    gantt: &Gantt,
    unit: UnitId,
    job: Option<&ScheduledJob>,
    time: f64,
) -> (String, Style) {
    let Some(probabilities) = gantt.model.state_probabilities(gantt.schedule, unit, time) else {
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
            text += &format!("{state}:{:<2.0} ", 100.0 * probability);
        }
    }
    (text.trim_end().to_owned(), GOOD)
}
