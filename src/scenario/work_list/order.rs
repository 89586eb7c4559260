//! Which jobs must follow which.

use super::terms::ChoiceId;
use super::{Planned, WorkList};
use crate::scenario::job_id::JobId;
use crate::scenario::series::SeriesId;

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
        self.linked(id, named, naming, planned)
    }

    /// Those that may start only when it has ended.
    #[inline]
    pub fn successors<'a>(
        &'a self,
        id: JobId,
        planned: &'a Planned,
    ) -> impl Iterator<Item = JobId> + 'a {
        let named = planned[id].map_or(&[][..], |job| &self.terms[job].then);
        let linked = self.linked(id, named, &self.trailing[id.series], planned);
        linked.filter(|later| planned[*later].is_some_and(|job| !self.terms[job].is_underway))
    }

    /// Each occurrence is ordered with the same one of another series.
    #[inline]
    fn linked<'a>(
        &'a self,
        id: JobId,
        named: &'a [SeriesId],
        naming: &'a [ChoiceId],
        planned: &'a Planned,
    ) -> impl Iterator<Item = JobId> + 'a {
        let named = named.iter().map(move |other| other.nth(id.occurrence));
        let naming = naming.iter().filter_map(move |job| {
            let other = self.series_of(*job).nth(id.occurrence);
            (planned[other] == Some(*job)).then_some(other)
        });
        named
            .filter(|other| planned[*other].is_some())
            .chain(naming)
    }
}
