//! A Gantt chart in characters, for the command line and the dashboard alike. A row is drawn only when it is
//! asked for, so a screen pays for what is in sight.

mod bars;
mod clashes;
pub mod glyphs;
mod lanes;

use std::ops::Range;

use typed_index_collections::TiVec;

use self::glyphs::{
    CLASH, CRITICAL, DEADLINE, DELIVERY, IN_NEXT_REPAIR, IN_REPAIR, LIKELY_END, PAUSED, RUNNING,
    SPARKS, WAITING, WAS,
};
use super::time_scale::TimeScale;
use crate::model::{CrewId, Finish, JobFinish, Model, P80, ScheduledJob, Use, Violation, use_of};
use crate::scenario::{ByJob, Clock, Figure, Job, JobId, Policy, ResourceId, Scenario, Unit};
use crate::support::order::Order;
use crate::support::text::{abridged, fitted, width};

/// From the start to the deadline, or to the end of the work if that is later. If the end is the objective, the
/// deadline is only a limit.
pub fn whole_period(
    scenario: &Scenario,
    schedule: &[ScheduledJob],
    finish: Option<&Finish>,
) -> Range<f64> {
    let mission = &scenario.mission;
    let deadline = if mission.objective == Figure::Makespan {
        0.0
    } else {
        mission.deadline()
    };
    let end = schedule
        .iter()
        .map(|job| job.end)
        .fold(deadline, f64::max)
        .max(finish.map_or(0.0, |finish| finish.percentiles[P80]));
    0.0..end.max(f64::MIN_POSITIVE)
}

/// What a job does to its unit: its name, or else its states.
pub fn change(unit: &Unit, job: Job) -> String {
    /// Room for `new media`.
    const MOST_WIDTH: usize = 10;

    match unit.repair_name(job.named) {
        Some(name) => fitted(name, MOST_WIDTH).trim_end().to_owned(),
        None => format!("{}→{}", unit.origin(job.named), job.to),
    }
}

/// The jobs as a chart lists them, with those that were dropped from the baseline: by start, and crew by crew
/// if the plan names those. Where jobs recur, each series has one row, in the scenario's order.
pub fn job_order(model: &Model, schedule: &[ScheduledJob]) -> Vec<JobId> {
    let changes = model.changed(schedule).unwrap_or_default();
    let dropped = changes
        .iter()
        .filter(|changed| changed.now.is_none())
        .filter_map(|changed| {
            Some(Job {
                id: changed.id,
                ..changed.was?
            })
        });
    let planned = schedule
        .iter()
        .map(|job| (job.job(), model.work.named_crews.and(job.crew)));
    let mut jobs: Vec<(Job, Option<CrewId>)> =
        planned.chain(dropped.map(|job| (job, None))).collect();
    jobs.order_by_value(|(job, _)| job.start.unwrap_or(0.0));
    jobs.order_by_key(|(_, crew)| *crew);
    let mut order: Vec<JobId> = jobs.into_iter().map(|(job, _)| job.id).collect();
    if model.work.recurs {
        order.retain(|id| id.occurrence == 0);
        order.order_by(Ord::cmp);
    }
    order
}

#[derive(Clone, Copy, PartialEq)]
pub enum Row {
    /// All of a crew's repairs.
    Crew(usize),
    /// It need not be in the plan. Its row also shows the other jobs of its series.
    Job(JobId),
    Resource(ResourceId),
    Demand,
}

/// What is known of a unit's or a task's job.
#[derive(Clone, Copy, Default)]
pub struct Entry<'a> {
    pub now: Option<&'a ScheduledJob>,
    /// As the baseline has it, if that is otherwise.
    pub was: Option<Job>,
    pub finish: Option<&'a JobFinish>,
}

impl Entry<'_> {
    /// As it is planned, or else as it was.
    pub fn job(self) -> Option<Job> {
        self.now.map(ScheduledJob::job).or(self.was)
    }

    pub fn is_critical(self) -> bool {
        self.finish.is_some_and(JobFinish::is_critical)
    }
}

pub struct Gantt<'a> {
    pub model: &'a Model,
    clock: Option<Clock>,
    pub schedule: &'a [ScheduledJob],
    violations: &'a [Violation],
    pub finish: Option<&'a Finish>,
    pub entries: ByJob<Entry<'a>>,
    pub uses: TiVec<ResourceId, Vec<Use>>,
    /// Of a label, and in that of a repair, of the unit's name and what is done to it.
    text_width: usize,
    name_width: usize,
    change_width: usize,
    pub scale: TimeScale,
}

impl<'a> Gantt<'a> {
    /// It has no room until it is given its [labels](Self::fit_labels) and its [period](Self::show).
    pub fn new(
        model: &'a Model,
        schedule: &'a [ScheduledJob],
        violations: &'a [Violation],
        finish: Option<&'a Finish>,
    ) -> Self {
        let mut entries: ByJob<Entry> = model.work.by_job(Entry::default());
        for (place, job) in schedule.iter().enumerate() {
            entries[job.id].now = Some(job);
            entries[job.id].finish = finish.and_then(|finish| finish.jobs.get(place));
        }
        for changed in model.changed(schedule).unwrap_or_default() {
            entries[changed.id].was = changed.was;
        }
        Self {
            model,
            clock: model.scenario.mission.clock(),
            schedule,
            violations,
            finish,
            entries,
            uses: use_of(&model.work, schedule),
            text_width: 0,
            name_width: 0,
            change_width: 0,
            scale: TimeScale::new(0.0..1.0, 1),
        }
    }

    /// Makes the labels wide enough for some rows. Within so many columns, a name is cut last.
    pub fn fit_labels(&mut self, rows: impl IntoIterator<Item = Row>, columns: usize) {
        /// The corner of the axis needs this.
        const LEAST_WIDTH: usize = 4;
        /// A repair's name is left out sooner than its unit's is cut below this.
        const LEAST_NAME_WIDTH: usize = 5;

        let (mut name_width, mut change_width, mut whole_width) = (0, 0, LEAST_WIDTH);
        for row in rows {
            let (name, change) = self.label_parts(row);
            if matches!(row, Row::Job(_)) && !change.is_empty() {
                name_width = name_width.max(width(&name));
                change_width = change_width.max(width(&change));
            } else {
                whole_width = whole_width.max(width(format!("{name} {change}").trim_end()));
            }
        }
        let has_changes = name_width.min(LEAST_NAME_WIDTH) + 1 + change_width <= columns;
        self.change_width = if has_changes { change_width } else { 0 };
        let of_jobs = name_width + usize::from(self.change_width > 0) + self.change_width;
        self.text_width = of_jobs.max(whole_width).min(columns);
        self.name_width = name_width.min(self.text_width.saturating_sub(self.change_width + 1));
    }

    pub fn label_width(&self) -> usize {
        self.text_width + 1
    }

    pub fn whole_period(&self) -> Range<f64> {
        whole_period(&self.model.scenario, self.schedule, self.finish)
    }

    pub fn show(&mut self, period: Range<f64>, cells: usize) {
        self.scale = TimeScale::new(period, cells)
            .with_dates(self.clock)
            .with_even_days();
    }

    /// The rows of the jobs. Several named crews each have a lane above theirs.
    pub fn rows(&self) -> Vec<Row> {
        let order = job_order(self.model, self.schedule);
        let Some(crews @ 2..) = self.model.work.named_crews else {
            return order.into_iter().map(Row::Job).collect();
        };
        let of_crew = |crew: usize| {
            let is_own = move |id: &&JobId| {
                self.entries[**id]
                    .now
                    .is_some_and(|job| job.crew == Some(CrewId::new(crew)))
            };
            [Row::Crew(crew)]
                .into_iter()
                .chain(order.iter().filter(is_own).copied().map(Row::Job))
        };
        (0..crews).flat_map(of_crew).collect()
    }

    /// Those of a job's row.
    pub fn series_of(&self, id: JobId) -> impl Iterator<Item = JobId> + '_ {
        (0..)
            .map(move |occurrence| id.series.nth(occurrence))
            .take_while(|own| self.entries[*own].job().is_some())
    }

    pub fn jobs_of(&self, crew: usize) -> impl Iterator<Item = &'a ScheduledJob> + use<'a> {
        let is_own = move |job: &&ScheduledJob| job.crew.is_some_and(|own| own.index() == crew);
        self.schedule.iter().filter(is_own)
    }

    /// The rows to stand under the jobs: each resource's load, and the demand if that changes.
    pub fn lanes(&self) -> Vec<Row> {
        let has_demand = !self.model.demand.is_constant() && self.model.policy != Policy::Shutdown;
        // Named crews have lanes of their own.
        let resources = self
            .uses
            .keys()
            .filter(|_| self.model.work.named_crews.is_none())
            .map(Row::Resource);
        resources.chain(has_demand.then_some(Row::Demand)).collect()
    }

    /// Whether it is the lane of a resource that no job needs.
    pub fn is_unused(&self, row: Row) -> bool {
        matches!(row, Row::Resource(resource) if self.uses[resource].iter().all(|step| step.used == 0))
    }

    fn label_parts(&self, row: Row) -> (String, String) {
        let equipment = &self.model.equipment;
        match row {
            Row::Crew(crew) => (format!("crew {}", crew + 1), String::new()),
            Row::Demand => ("demand".to_owned(), String::new()),
            Row::Job(id) => {
                let job = id.unit().zip(self.entries[id].job());
                let change = job.map(|(unit, job)| change(equipment.description(unit), job));
                (equipment.name_of(id).to_owned(), change.unwrap_or_default())
            }
            Row::Resource(resource) => {
                let name = self.model.resource_name(resource);
                (name.to_owned(), self.supplied(resource))
            }
        }
    }

    /// It ends in a space, or in the mark of a critical job.
    pub fn label(&self, row: Row) -> String {
        let (name, change) = self.label_parts(row);
        let text = match row {
            Row::Resource(_) if change.len() < self.text_width / 3 => {
                format!(
                    "{} {change}",
                    abridged(&name, self.text_width - change.len() - 1)
                )
            }
            Row::Job(_) if !change.is_empty() && self.change_width > 0 => {
                let name = abridged(&name, self.name_width);
                fitted(&format!("{name} {change}"), self.text_width)
            }
            _ => abridged(&name, self.text_width),
        };
        let is_critical = matches!(row, Row::Job(id) if self.entries[id].is_critical());
        format!("{text}{}", if is_critical { CRITICAL } else { ' ' })
    }

    pub fn bar(&self, row: Row) -> String {
        match row {
            Row::Crew(crew) => self.crew_lane(crew),
            Row::Job(id) => self.job_bar(id),
            Row::Resource(resource) => self.load_lane(resource),
            Row::Demand => self.demand_lane(),
        }
    }

    /// The times in one row, after what they are counted in.
    pub fn axis(&self) -> (String, String) {
        let scenario = &self.model.scenario;
        let first = self.clock.and_then(|clock| clock.date(self.scale.time(0)));
        let form = if self.label_width() > 8 {
            "%b %Y"
        } else {
            "%b"
        };
        let corner = first.map_or(scenario.time_label().to_owned(), |date| {
            date.strftime(form).to_string()
        });
        (
            fitted(&corner, self.label_width() - 1) + " ",
            self.scale.labels(),
        )
    }

    /// Each glyph that some bars have, with its meaning. The rarer come first.
    pub fn legend(&self, rows: &[(Row, String)]) -> Vec<(char, &'static str)> {
        let has = |glyph: char, is_job: bool| {
            rows.iter().any(|(row, bar)| match row {
                Row::Job(id) if glyph == CRITICAL => self.entries[*id].is_critical(),
                Row::Job(_) => bar.contains(glyph),
                _ => !is_job && bar.contains(glyph),
            })
        };
        let marks = [
            (CLASH, "clash"),
            (WAS, "was"),
            (CRITICAL, "critical"),
            (LIKELY_END, "P80 end"),
            (DELIVERY, "delivery"),
        ];
        let mut entries: Vec<(char, &str)> = marks
            .into_iter()
            .filter(|(glyph, _)| has(*glyph, false))
            .collect();
        let of_work = [
            (IN_REPAIR, "repair"),
            (IN_NEXT_REPAIR, "task"),
            (PAUSED, "paused"),
            (WAITING, "time off"),
            (RUNNING, "window"),
        ];
        let is_drawn = |(glyph, _): &(char, &str)| has(*glyph, true);
        match self.model.policy {
            Policy::Isolate => entries.extend([
                (WAITING, "waiting"),
                (IN_REPAIR, "in repair"),
                (RUNNING, "running"),
            ]),
            Policy::Online | Policy::Shutdown => {
                entries.extend(of_work.into_iter().filter(is_drawn))
            }
        }
        entries.extend(Some((DEADLINE, "deadline")).filter(is_drawn));
        let has_lane = |is_it: fn(&Row) -> bool| rows.iter().any(|(row, _)| is_it(row));
        if has_lane(|row| matches!(row, Row::Crew(_))) {
            entries.push((IN_NEXT_REPAIR, "every other repair of a crew"));
        }
        if has_lane(|row| matches!(row, Row::Resource(_))) {
            entries.push((SPARKS[SPARKS.len() / 2], "load"));
        }
        entries
    }
}
