//! The Gantt chart: a row for each job under a calendar, and a lane for each resource below. Where a glance
//! has no room for a row each, alike crews get a lane each.

mod columns;
mod rows;
mod tags;

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use self::columns::Column;
use super::links::Links;
use super::pane::{self, framed, framed_height, keyed, lines, message, reveal, scrolling, span};
use crate::model::ScheduledJob;
use crate::report::gantt::{Gantt, Row};
use crate::scenario::{JobId, Policy};
use crate::support::order::Order;
use crate::tui::app::App;
use crate::tui::tabs::{Pane, View};
use crate::tui::theme::{PLAIN, STRONG};

/// The labels take at most this share of the width, and the lanes of the height unless they have the focus.
const LABELS_DIVISOR: usize = 3;
const LANES_DIVISOR: usize = 3;
/// A lower chart has its dates in one row.
const ROWS_FOR_CALENDAR: u16 = 9;
/// Its lane, and the names under it.
const ROWS_PER_CREW: usize = 4;
/// With fewer cells for a day, its jobs run together.
const CRAMPED_DAY: f64 = 2.0;

pub struct Chart<'a> {
    app: &'a App,
    gantt: Gantt<'a>,
    /// The jobs and their crews, and then the units that could have a job.
    rows: Vec<Row>,
    planned: usize,
    lanes: Vec<Row>,
    /// How many more there are than fit.
    hidden_lanes: usize,
    /// Whether the chart is there to be worked on, and so has every row.
    is_desk: bool,
    pub selected: Option<JobId>,
    links: Links,
    columns: Vec<Column>,
    /// The bars that have been drawn, for the legend.
    drawn: Vec<(Row, String)>,
}

impl<'a> Chart<'a> {
    pub fn new(app: &'a App, schedule: &'a [ScheduledJob]) -> Self {
        let gantt = app.gantt(schedule);
        let is_desk = app.places.view() == View::Plan;
        let jobs = app.chart_rows(schedule);
        let first = jobs
            .first()
            .copied()
            .filter(|_| app.places.pane == Pane::Jobs);
        let of_row = |id: JobId| {
            jobs.iter()
                .copied()
                .find(|row| row.series == id.series)
                .unwrap_or(id)
        };
        let selected = app
            .places
            .job
            .map(of_row)
            .or(first)
            .filter(|_| app.places.pane != Pane::Resources);
        let mut rows = gantt.rows();
        for (row, job) in rows
            .iter_mut()
            .zip(&jobs)
            .filter(|_| gantt.model.work.recurs)
        {
            *row = Row::Job(*job);
        }
        let planned = rows.len();
        let listed = rows.iter().filter(|row| matches!(row, Row::Job(_))).count();
        rows.extend(jobs[listed..].iter().copied().map(Row::Job));
        let mut lanes = gantt.lanes();
        lanes.retain(|lane| is_desk || !gantt.is_unused(*lane));
        Self {
            links: selected.map_or(Links::default(), |id| Links::of(app, &gantt, id)),
            hidden_lanes: 0,
            columns: Vec::new(),
            drawn: Vec::new(),
            app,
            gantt,
            rows,
            planned,
            lanes,
            is_desk,
            selected,
        }
    }

    pub fn gantt(&self) -> &Gantt<'a> {
        &self.gantt
    }

    fn height_for(&self, rows: usize) -> u16 {
        let heading = 1 + usize::from(self.app.scenario().mission.start.is_some());
        framed_height(heading + rows.max(1) + self.lanes.len())
    }

    /// With its frame, for all that it has to show.
    pub fn height(&self) -> u16 {
        self.height_for(if self.is_desk {
            self.rows.len()
        } else {
            self.planned
        })
    }

    /// The same where there are only so many rows. Alike crews then get a lane each, which takes less.
    pub fn height_within(&self, most: u16) -> u16 {
        match self.gantt.model.work.named_crews {
            Some(crews) if self.height() > most => self.height_for(ROWS_PER_CREW * crews),
            _ => self.height(),
        }
    }

    fn title(&self) -> String {
        let app = self.app;
        let whose = match app.is_behind_search() {
            _ if app.places.shows_own_plan => "Your plan",
            true => "A recent best plan",
            false => "The best plan",
        };
        let mut title = format!("{whose}: {}", app.scenario().mission.policy.name());
        if app.places.zoom > 0 {
            title += &format!(", zoom {}", 1 << app.places.zoom);
        }
        if self
            .columns
            .iter()
            .any(|column| matches!(column, Column::Worth(_)))
        {
            title += "; each figure: the change without the repair";
        }
        match app.places.pane {
            _ if self.is_desk => keyed(app, Pane::Jobs, &title),
            Pane::Overview if app.places.is_on_gantt => format!("▶ {title}"),
            _ => title,
        }
    }

    /// The time cursor, if there is one. The chart of a shutdown ends before the mission starts.
    fn cursor(&self) -> Option<f64> {
        let mission = &self.app.scenario().mission;
        let has_cursor = self.app.places.pane == Pane::Time && mission.policy != Policy::Shutdown;
        has_cursor.then_some(self.app.places.time * mission.duration)
    }

    /// A zoom keeps the cursor or the selected job in sight. It moves in jumps, so that a job slides over a
    /// calendar that stands still.
    fn period(&self) -> Range<f64> {
        const STOPS: f64 = 4.0;

        let whole = self.gantt.whole_period();
        let length = whole.end / f64::from(1 << self.app.places.zoom);
        let job = self
            .selected
            .or(self.app.places.job)
            .and_then(|id| self.gantt.entries[id].now);
        let centre = self.cursor().or(job.map(|job| job.start)).unwrap_or(0.0);
        let stop = length / STOPS;
        let start = (((centre / stop).floor() - 1.0) * stop)
            .min(whole.end - length)
            .max(0.0);
        start..start + length
    }

    fn lay_out(&mut self, columns: usize) {
        let rows = self.rows.iter().chain(&self.lanes).copied();
        self.gantt.fit_labels(rows, columns / LABELS_DIVISOR);
        let room = columns.saturating_sub(self.gantt.label_width());
        let whole = self.period();
        let day = self.app.scenario().mission.clock().map(|clock| clock.day());
        let days = day.map(|day| (whole.end - whole.start) / day);
        self.columns = columns::fitting(self.app, room, days);
        let cells = room.saturating_sub(self.table_width());
        self.gantt.show(whole.clone(), cells);

        // A glance at a cramped calendar leaves out its second half, if no job is in that.
        let is_cramped = self
            .gantt
            .scale
            .cells_per_day()
            .is_some_and(|cells| cells < CRAMPED_DAY);
        let half = whole.end / 2.0;
        let is_early = self.gantt.schedule.iter().all(|job| job.end <= half);
        if is_cramped && is_early && !self.is_desk && self.app.places.zoom == 0 {
            self.gantt.show(0.0..half, cells);
        }
    }

    fn lay_out_by_crew(&mut self, crews: usize, columns: usize) {
        self.rows = (0..crews).map(Row::Crew).collect();
        self.columns.clear();
        let rows = self.rows.iter().chain(&self.lanes).copied();
        self.gantt.fit_labels(rows, columns);
        let cells = columns.saturating_sub(self.gantt.label_width());
        self.gantt.show(self.period(), cells);
    }

    /// What keeps the table off the mark of a critical job.
    fn gap(&self) -> &'static str {
        if self.gantt.finish.is_some() && !self.columns.is_empty() {
            " "
        } else {
            ""
        }
    }

    fn table_width(&self) -> usize {
        let columns = self.columns.iter().map(|column| column.width(self.app));
        columns.sum::<usize>() + self.gap().len()
    }

    pub fn draw(mut self, frame: &mut Buffer, area: Rect) {
        let [columns, height] = [area.width, area.height].map(|size| size.saturating_sub(2));
        self.lay_out(columns.into());
        let room = usize::from(height).saturating_sub(self.heading(height).len());
        self.keep_what_fits(room);
        let room = room - self.lanes.len();
        let crews = self
            .gantt
            .model
            .work
            .named_crews
            .filter(|_| !self.is_desk && self.rows.len() > room);
        let has_crew_lanes = crews.is_some();
        if let Some(crews) = crews {
            self.lay_out_by_crew(crews, columns.into());
        }

        let inner = framed(frame, area, &self.title(), "");
        let body = lines(frame, inner, self.heading(height));
        let mut top = body;
        if has_crew_lanes {
            let rows = self.crew_lanes(room);
            top.height = rows.len() as u16;
            lines(frame, top, rows);
        } else {
            top.height = self.rows.len().max(1).min(room) as u16;
            self.draw_jobs(frame, top);
        }
        let lanes: Vec<Line> = self
            .lanes
            .clone()
            .into_iter()
            .map(|lane| self.line(lane))
            .collect();
        lines(
            frame,
            Rect {
                y: top.bottom(),
                height: body.height - top.height,
                ..body
            },
            lanes,
        );
        pane::legend(frame, area, self.legend(has_crew_lanes));
    }

    /// Of the lanes, those stay that are selected, overdrawn or needed by the selected job. A glance also does
    /// without the jobs that a zoom leaves out, and has idle units only to fill its room.
    fn keep_what_fits(&mut self, room: usize) {
        let gantt = &self.gantt;
        if !self.is_desk {
            let is_in_sight = |row: &Row| match row {
                Row::Job(id) => {
                    gantt.entries[*id].now.is_none()
                        || gantt
                            .series_of(*id)
                            .filter_map(|own| gantt.entries[own].now)
                            .any(|job| gantt.scale.holds(job.slot()))
                }
                _ => true,
            };
            let idle = self.rows.split_off(self.planned);
            self.rows.retain(is_in_sight);
            let spare = room.saturating_sub(self.rows.len() + self.lanes.len());
            self.rows.extend(idle.into_iter().take(spare));
        }
        let focus = self.app.selected_resource();
        let share = if focus.is_some() {
            room - room / LANES_DIVISOR
        } else {
            room / LANES_DIVISOR
        };
        let most = share.max(room.saturating_sub(self.rows.len().max(1)));
        let job = self.selected.and_then(|id| gantt.entries[id].now);
        let terms = job.map(|job| &gantt.model.work.terms[gantt.model.booking(job).job]);
        let mut kept = self.lanes.clone();
        kept.order_by_key(|lane| match (*lane, focus) {
            (Row::Resource(resource), Some(focus)) => resource.index().abs_diff(focus.index()),
            (Row::Resource(resource), None) if gantt.is_overdrawn(resource) => 0,
            (Row::Resource(resource), None)
                if terms.is_some_and(|terms| terms.amount_of(resource) > 0) =>
            {
                1
            }
            (Row::Resource(_), None) if !gantt.is_unused(*lane) => 2,
            _ => usize::MAX,
        });
        kept.truncate(most);
        self.hidden_lanes = self.lanes.len() - kept.len();
        self.lanes.retain(|lane| kept.contains(lane));
    }

    fn heading(&self, height: u16) -> Vec<Line<'static>> {
        let each = self.columns.iter().map(|column| column.heading(self.app));
        let titles = self.gap().to_owned() + &each.collect::<String>();
        let row = |corner: &str, titles: String, times: &str, style: Style| {
            Line::from_iter([
                span(corner, PLAIN),
                span(titles, STRONG),
                span(times, style),
            ])
        };
        match self
            .gantt
            .scale
            .calendar()
            .filter(|_| height >= ROWS_FOR_CALENDAR)
        {
            Some([above, below]) => {
                let blank = " ".repeat(self.gantt.label_width());
                vec![
                    row(&blank, " ".repeat(self.table_width()), &above, STRONG),
                    row(&blank, titles, &below, PLAIN),
                ]
            }
            None => {
                let (corner, times) = self.gantt.axis();
                vec![row(&corner, titles, &times, PLAIN)]
            }
        }
    }

    fn draw_jobs(&mut self, frame: &mut Buffer, area: Rect) {
        if self.rows.is_empty() {
            return message(frame, area, "No repairs.");
        }
        let scroll = &self.app.places.chart;
        if let Some(row) = self
            .rows
            .iter()
            .position(|row| Some(*row) == self.selected.map(Row::Job))
        {
            // Its neighbours show where it stands.
            for near in [row + 1, row.saturating_sub(1), row] {
                reveal(scroll, near, area);
            }
        }
        scrolling(frame, area, scroll, self.rows.len(), |row| {
            self.line(self.rows[row])
        });
    }
}
