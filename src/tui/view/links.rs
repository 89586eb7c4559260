//! Why a job is where it is, and what it keeps in place.

use crate::model::{Model, ScheduledJob, Wait};
use crate::report::gantt::Gantt;
use crate::report::reasons;
use crate::scenario::JobId;
use crate::tui::app::App;

/// A longer list of jobs ends in a count.
const MOST_LISTED: usize = 12;

#[derive(Default)]
pub struct Links {
    /// `None` until that is worked out.
    wait: Option<Wait>,
    /// The jobs that start no earlier because of it, each with why.
    waiting: Vec<(JobId, Wait)>,
    /// The jobs that the order puts before it and after it, but for those that `wait` and `waiting` name.
    predecessors: Vec<JobId>,
    successors: Vec<JobId>,
}

/// What each job of the plan shown waits for.
pub fn waits(app: &App) -> impl Iterator<Item = (JobId, Wait)> {
    app.shown_study().into_iter().flat_map(|study| {
        let jobs = study.evaluation.schedule.iter().map(|job| job.id);
        jobs.zip(study.waits.iter().flat_map(|waits| waits.iter().copied()))
    })
}

impl Links {
    pub fn of(app: &App, gantt: &Gantt, id: JobId) -> Self {
        let waiting = waits(app).filter(|(_, wait)| wait.job() == Some(id));
        let links = Self {
            wait: waits(app).find(|(own, _)| *own == id).map(|(_, wait)| wait),
            waiting: waiting.collect(),
            ..Self::default()
        };
        let work = &gantt.model.work;

        let planned = work.planned(gantt.schedule.iter().map(ScheduledJob::job));

        let predecessors = work
            .predecessors(id, &planned)
            .filter(|other| links.wait != Some(Wait::Predecessor(*other)));
        let successors = work
            .successors(id, &planned)
            .filter(|other| !links.holds_up(*other));
        Self {
            predecessors: predecessors.collect(),
            successors: successors.collect(),
            ..links
        }
    }

    fn holds_up(&self, id: JobId) -> bool {
        self.waiting.iter().any(|(other, _)| *other == id)
    }

    /// What another job is to this one, to stand beside its bar.
    pub fn relation(&self, other: JobId) -> Option<&'static str> {
        let relations = [
            (self.wait.and_then(Wait::job) == Some(other), "holds it up"),
            (self.holds_up(other), "waits for it"),
            (self.predecessors.contains(&other), "comes first"),
            (self.successors.contains(&other), "follows it"),
        ];
        let mut relations = relations.into_iter();
        relations.find_map(|(holds, text)| holds.then_some(text))
    }

    /// What it waits for, and what it holds up.
    pub fn texts(&self, model: &Model) -> [String; 2] {
        let name = |id: JobId| model.equipment.name_of(id).to_owned();
        let waiting = self.waiting.iter().map(|&(id, wait)| match wait {
            Wait::Resource(resource, _) => {
                format!("{} ({})", name(id), model.resource_name(resource))
            }
            Wait::Crew(_) => format!("{} (crew)", name(id)),
            _ => format!("{} (order)", name(id)),
        });
        let [wait, held] = match self.wait {
            Some(wait) => [reasons::wait(model, wait), listed_jobs(waiting.collect())],
            None => ["…", "…"].map(str::to_owned),
        };
        let in_order = |verb: &str, jobs: &[JobId]| match jobs {
            [] => String::new(),
            _ => {
                let names = jobs.iter().copied().map(name).collect();
                format!("; it {verb} {}", listed_jobs(names))
            }
        };
        [
            wait + &in_order("follows", &self.predecessors),
            held + &in_order("precedes", &self.successors),
        ]
    }
}

pub fn listed_jobs(mut names: Vec<String>) -> String {
    let more = names.len().saturating_sub(MOST_LISTED);
    names.truncate(MOST_LISTED);
    names.extend((more > 0).then(|| format!("and {more} more")));
    if names.is_empty() {
        "no job".to_owned()
    } else {
        names.join(", ")
    }
}
