//! Which jobs must follow which.

use super::terms::ChoiceId;
use super::{Planned, WorkList};
use crate::scenario::job_id::JobId;
use crate::scenario::names::Names;
use crate::scenario::series::SeriesId;
use crate::scenario::series::TaskId;

impl WorkList {
    /// Kahn's algorithm. A valid scenario has no circle.
    pub(super) fn link(&mut self) {
        let mut waits = self.by_series(0usize);
        for (choice, terms) in self.terms.iter_enumerated() {
            waits[terms.job.id.series] += terms.after.len();
            for &earlier in &terms.after {
                self.trailing[earlier].push(choice);
            }
            for &later in &terms.then {
                self.leading[later].push(choice);
                waits[later] += 1;
            }
        }
        let mut ready: Vec<SeriesId> = waits.ids().filter(|id| waits[*id] == 0).collect();
        let mut in_order: Vec<SeriesId> = Vec::new();
        while let Some(id) = ready.pop() {
            in_order.push(id);
            let named = self
                .jobs_of(id)
                .flat_map(|choice| self.terms[choice].then.iter().copied());
            let naming = self.trailing[id]
                .iter()
                .map(|choice| self.series_of(*choice));
            for later in named.chain(naming) {
                waits[later] -= 1;
                if waits[later] == 0 {
                    ready.push(later);
                }
            }
        }
        self.in_order = in_order;
    }

    /// The jobs of a plan that must end before one starts.
    #[inline]
    pub fn predecessors<'a>(
        &'a self,
        id: JobId,
        planned: &'a Planned,
    ) -> impl Iterator<Item = JobId> + 'a {
        let terms = planned[id]
            .map(|job| &self.terms[job])
            .filter(|terms| !terms.is_underway);
        let (named, naming) = terms.map_or((&[][..], &[][..]), |terms| {
            (&terms.after, &self.leading[id.series])
        });
        let before = id
            .occurrence
            .checked_sub(1)
            .map(|before| id.series.nth(before));
        self.linked(id, named, naming, planned)
            .chain(before.filter(|before| planned[*before].is_some()))
    }

    /// Those that may start only when it has ended.
    #[inline]
    pub fn successors<'a>(
        &'a self,
        id: JobId,
        planned: &'a Planned,
    ) -> impl Iterator<Item = JobId> + 'a {
        let named = planned[id].map_or(&[][..], |job| &self.terms[job].then);
        let next = self.recurs.then(|| id.series.nth(id.occurrence + 1));
        let linked = self
            .linked(id, named, &self.trailing[id.series], planned)
            .chain(next);
        linked.filter(|later| planned[*later].is_some_and(|job| !self.terms[job].is_underway))
    }

    #[inline]
    fn linked<'a>(
        &'a self,
        id: JobId,
        named: &'a [SeriesId],
        naming: &'a [ChoiceId],
        planned: &'a Planned,
    ) -> impl Iterator<Item = JobId> + 'a {
        let named = named
            .iter()
            .filter_map(move |other| self.counterpart(id, *other, planned));
        let naming = naming.iter().filter_map(move |job| {
            let other = self.counterpart(id, self.series_of(*job), planned)?;
            (planned[other] == Some(*job)).then_some(other)
        });
        named
            .filter(|other| planned[*other].is_some())
            .chain(naming)
    }

    /// The occurrence of another series that a job is ordered with. A job that repeats and its companions go
    /// together each time. Any other order is between first occurrences.
    #[inline]
    pub fn counterpart(&self, id: JobId, other: SeriesId, planned: &Planned) -> Option<JobId> {
        let owner = |series: SeriesId| self.owners[series].map_or(series, |(owner, _)| owner);
        if !self.recurs || owner(id.series) != owner(other) {
            return (id.occurrence == 0).then_some(other.first());
        }
        self.among_companions(id, owner(other), other, planned)
    }

    fn among_companions(
        &self,
        id: JobId,
        owner: SeriesId,
        other: SeriesId,
        planned: &Planned,
    ) -> Option<JobId> {
        let jobs = || (0..).map_while(|occurrence| planned[owner.nth(occurrence)]);
        let brings = |job: ChoiceId, task: SeriesId| self.terms[job].companions.contains(&task);
        let ahead = |task: SeriesId| self.owners[task].map_or(0, |(_, ahead)| ahead);
        let occurrence: usize = match usize::try_from(id.occurrence as i32 + ahead(id.series)) {
            _ if id.series == owner => id.occurrence as usize,
            Ok(count) => {
                jobs()
                    .enumerate()
                    .filter(|(_, job)| brings(*job, id.series))
                    .nth(count)?
                    .0
            }
            // It is owed to an occurrence that is over.
            Err(_) => return (ahead(other) < 0).then_some(other.first()),
        };
        if other == owner {
            return Some(owner.nth(occurrence as u32));
        }
        brings(jobs().nth(occurrence)?, other).then_some(())?;
        let earlier = jobs()
            .take(occurrence)
            .filter(|job| brings(*job, other))
            .count();
        u32::try_from(earlier as i32 - ahead(other))
            .ok()
            .map(|count| other.nth(count))
    }

    pub(super) fn note_companions(&mut self, names: &Names) {
        for (place, task) in names.scenario.tasks.iter().enumerate() {
            let id: SeriesId = TaskId::new(place).into();
            self.owners[id] = names.owners()[id].map(|owner| (owner, task.ahead));
            self.is_required[id] |= task.ahead < 0;
        }
        for job in self.jobs().filter(|_| self.recurs) {
            let owner = self.series_of(job);
            let is_own = |task: &SeriesId| self.owners[*task].is_some_and(|(own, _)| own == owner);
            let mut companions: Vec<SeriesId> = Vec::new();
            let mut pending: Vec<SeriesId> = self.terms[job].tasks().collect();
            while let Some(task) = pending.pop() {
                if is_own(&task) && !companions.contains(&task) {
                    companions.push(task);
                    pending.extend(
                        self.jobs_of(task)
                            .take(1)
                            .flat_map(|own| self.terms[own].tasks()),
                    );
                }
            }
            // One under way has had all that come before it.
            let usual = self
                .jobs_of(owner)
                .find(|other| self.job_of(*other).is_same_work(self.job_of(job)));
            if let Some(usual) = usual.filter(|usual| *usual != job && self.terms[job].is_underway)
            {
                companions.retain(|task| !self.comes_before(*task, usual));
            }
            self.terms[job].companions = companions;
        }
    }

    /// Whether a chain of `after` leads from a job to a task.
    pub fn comes_before(&self, task: SeriesId, job: ChoiceId) -> bool {
        let mut seen: Vec<SeriesId> = self.terms[job].after.clone();
        let mut next: usize = 0;
        while let Some(&earlier) = seen.get(next) {
            let rows = self
                .jobs_of(earlier)
                .take(1)
                .filter(|_| earlier.task().is_some());
            let new: Vec<SeriesId> = rows
                .flat_map(|row| &self.terms[row].after)
                .copied()
                .filter(|other| !seen.contains(other))
                .collect();
            seen.extend(new);
            next += 1;
        }
        seen.contains(&task)
    }
}
