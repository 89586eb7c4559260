//! The selected unit or task: the order in which each pane lists them, and finding one by name.

use super::parts::{Dialog, Purpose, Scroll, stepped};
use super::settings::Field;
use super::state::App;
use crate::model::ScheduledJob;
use crate::report::gantt::job_order;
use crate::scenario::BySeries;
use crate::scenario::{ByJob, JobId, SeriesId, TaskId, UnitId};
use crate::support::order::Order;
use crate::support::refusal::Refusal;
use crate::support::text::{name_key, nearest};
use crate::tui::tabs::{Pane, View};

impl App {
    /// The rows of a schedule's chart: its jobs, and then the units that could have one and the backlog. Beside the time cursor,
    /// that is every unit.
    pub fn chart_rows(&self, schedule: &[ScheduledJob]) -> Vec<JobId> {
        let model = self.draft.model();
        let mut rows: Vec<JobId> = job_order(model, schedule);
        let mut is_listed: ByJob<bool> = model.work.by_job(false);
        for &job in &rows {
            is_listed[job] = true;
        }
        let is_wanted = |id: &JobId| match id.series {
            _ if is_listed[*id] => false,
            _ if self.places.job.is_some_and(|own| own.series == id.series) => true,
            SeriesId::Unit(_) => {
                self.places.pane == Pane::Time || model.work.jobs_of(id.series).next().is_some()
            }
            SeriesId::Task(task) => model.scenario.tasks[task.index()].cost_if_left.is_some(),
        };
        rows.extend(model.work.series().map(SeriesId::first).filter(is_wanted));
        self.nearest_occurrences(rows, schedule)
    }

    /// Each row stands for the job of its series that is nearest in time to the selected one.
    fn nearest_occurrences(&self, mut rows: Vec<JobId>, schedule: &[ScheduledJob]) -> Vec<JobId> {
        let work = &self.draft.model().work;
        let Some(selected) = schedule
            .iter()
            .find(|job| work.recurs && Some(job.id) == self.places.job)
        else {
            return rows;
        };
        let mut nearest: BySeries<Option<&ScheduledJob>> = work.by_series(None);
        for job in schedule {
            let distance = |job: &ScheduledJob| (job.start - selected.start).abs();
            if job.id == selected.id
                || nearest[job.id.series].is_none_or(|best| distance(job) < distance(best))
            {
                nearest[job.id.series] = Some(job);
            }
        }
        rows.iter_mut()
            .for_each(|row| *row = nearest[row.series].map_or(*row, |job| job.id));
        rows
    }

    /// Goes to an earlier or a later job of the selected series.
    pub(super) fn select_occurrence(&mut self, by: isize) {
        let Some(id) = self.select(0) else { return };
        let count = self
            .shown_schedule()
            .iter()
            .filter(|job| job.id.series == id.series)
            .count();
        self.places.job = Some(
            id.series
                .nth(stepped(id.occurrence as usize, by, count.max(1)) as u32),
        );
    }

    /// What ↑ and ↓ go through in the present pane.
    fn rows(&self) -> Vec<JobId> {
        match self.places.view() {
            View::Plan => self.chart_rows(&self.shown_schedule()),
            View::Overview if self.places.is_on_gantt => self.nearest_occurrences(
                job_order(self.draft.model(), &self.shown_schedule()),
                &self.shown_schedule(),
            ),
            View::Risk => {
                let ranked = self
                    .shown_explanation()
                    .into_iter()
                    .flat_map(|why| &why.importance);
                ranked.map(|(unit, _)| JobId::from(*unit)).collect()
            }
            _ => self
                .draft
                .model()
                .equipment
                .units
                .keys()
                .map(JobId::from)
                .collect(),
        }
    }

    /// Moves the selection, and returns it.
    pub(super) fn select(&mut self, by: isize) -> Option<JobId> {
        let rows = self.rows();
        self.places.select(&rows, by)
    }

    pub(super) fn select_field(&mut self, by: isize) {
        let fields = Field::all(self.scenario()).count();
        self.places.field = stepped(self.places.field, by, fields);
        if let Field::State(unit) = self.selected_field() {
            self.places.job = Some(unit.into());
        }
    }

    /// Gives a pane the focus, at the selected unit.
    pub(super) fn show(&mut self, pane: Pane) {
        self.places.show(pane);
        if pane == Pane::Edit && matches!(self.selected_field(), Field::State(_)) {
            self.select_field_of_unit();
        }
    }

    fn select_field_of_unit(&mut self) {
        let wanted = self.places.unit().map(Field::State);
        let row = Field::all(self.scenario()).position(|field| Some(field) == wanted);
        self.places.field = row.unwrap_or(self.places.field);
    }

    pub(super) fn deselect(&mut self) {
        if self.places.pane == Pane::Resources {
            return self.switch_lanes();
        }
        self.places.job = None;
        self.places.shows_job = false;
    }

    pub(super) fn inspect(&mut self) {
        if self.places.pane == Pane::Jobs {
            self.select(0);
        }
        if self.places.job.is_none() {
            return self
                .overlay
                .tell("Nothing is selected: / finds a unit or task by name.");
        }
        self.places.shows_job = true;
        self.overlay.dialog = Some(Dialog::Job(Scroll::default()));
    }

    pub(super) fn ask_for_name(&mut self) {
        let advice = "A part of its name, or of its subsystem's. The same again finds the next.";
        self.overlay.prompt(
            "Find a unit or task",
            advice,
            self.sought.clone(),
            Purpose::Find,
        );
    }

    /// Each unit and task, with its name and its subsystem's.
    fn named(&self) -> impl Iterator<Item = (JobId, &str, &str)> {
        let units = self.scenario().placed_units().enumerate();
        let units = units.map(|(index, (subsystem, unit))| {
            (UnitId::new(index).into(), unit.name.as_str(), subsystem)
        });
        let tasks = self.scenario().tasks.iter().enumerate();
        units.chain(tasks.map(|(index, task)| {
            (
                SeriesId::Task(TaskId::new(index)).first(),
                task.name.as_str(),
                "",
            )
        }))
    }

    /// What some text may mean: by its whole name, by a part of it, or by its subsystem.
    pub fn matching(&self, text: &str) -> Vec<JobId> {
        let name_key = |name: &str| name_key(name).to_lowercase();
        let sought = name_key(text);
        let mut matches: Vec<(usize, JobId)> = Vec::new();
        for (id, name, subsystem) in self.named() {
            let name = name_key(name);
            let ways = [
                name == sought,
                name.contains(&sought),
                name_key(subsystem).contains(&sought),
            ];
            let closeness = ways.iter().position(|is_match| *is_match);
            matches.extend(closeness.zip(Some(id)));
        }
        matches.order_by(Ord::cmp);
        matches.into_iter().map(|(_, id)| id).collect()
    }

    pub(super) fn find(&mut self, text: &str) -> Result<(), Refusal> {
        let matches = self.matching(text);
        if matches.is_empty() {
            let near = nearest(text, self.named().map(|(_, name, _)| name));
            let remedy = near.map_or("type less of it".to_owned(), |near| {
                format!("did you mean {near}?")
            });
            let cause = format!("no unit, task or subsystem has `{text}` in its name");
            return Err(Refusal::new(text, cause, remedy));
        }
        let present = self
            .places
            .selected_row(&matches)
            .filter(|_| self.sought == text);
        let next = present.map_or(0, |row| (row + 1) % matches.len());
        text.clone_into(&mut self.sought);
        self.places.job = Some(matches[next]);
        self.places.shows_job = true;
        match self.places.pane {
            Pane::Resources => self.places.pane = Pane::Jobs,
            Pane::Edit => self.select_field_of_unit(),
            pane if !pane.shows_units() => self.places.pane = Pane::Overview,
            _ => {}
        }
        Ok(())
    }
}
