//! Which jobs must follow which.

use super::WorkList;
use super::terms::ChoiceId;
use crate::scenario::job_id::{ByJob, JobId};

impl WorkList {
    /// Kahn's algorithm. A valid scenario has no circle.
    pub(super) fn link(&mut self) {
        let mut waits = self.by_job(0usize);
        for (choice, terms) in self.terms.iter_enumerated() {
            waits[terms.job.id] += terms.after.len();
            for &earlier in &terms.after {
                self.trailing[earlier].push(choice);
            }
            for &later in &terms.then {
                self.leading[later].push(choice);
                waits[later] += 1;
            }
        }
        let mut ready: Vec<JobId> = waits.ids().filter(|id| waits[*id] == 0).collect();
        let mut in_order: Vec<JobId> = Vec::new();
        while let Some(id) = ready.pop() {
            in_order.push(id);
            let named = self
                .jobs_of(id)
                .flat_map(|choice| self.terms[choice].then.iter().copied());
            let naming = self.trailing[id].iter().map(|choice| self.id_of(*choice));
            for later in named.chain(naming) {
                waits[later] -= 1;
                if waits[later] == 0 {
                    ready.push(later);
                }
            }
        }
        self.in_order = in_order;
    }

    /// The jobs of a plan that must end before one starts. `planned` gives the plan's job for a unit or task.
    #[inline]
    pub fn predecessors<'a>(
        &'a self,
        job: ChoiceId,
        planned: &'a ByJob<Option<ChoiceId>>,
    ) -> impl Iterator<Item = ChoiceId> + 'a {
        let terms = &self.terms[job];
        let naming = self.leading[self.id_of(job)]
            .iter()
            .filter(|_| !terms.is_underway);
        self.linked(&terms.after, naming, planned)
    }

    /// Those that may start only when it has ended.
    #[inline]
    pub fn successors<'a>(
        &'a self,
        job: ChoiceId,
        planned: &'a ByJob<Option<ChoiceId>>,
    ) -> impl Iterator<Item = ChoiceId> + 'a {
        let naming = self.trailing[self.id_of(job)].iter();
        let linked = self.linked(&self.terms[job].then, naming, planned);
        linked.filter(|later| !self.terms[*later].is_underway)
    }

    #[inline]
    fn linked<'a>(
        &'a self,
        named: &'a [JobId],
        naming: impl Iterator<Item = &'a ChoiceId> + 'a,
        planned: &'a ByJob<Option<ChoiceId>>,
    ) -> impl Iterator<Item = ChoiceId> + 'a {
        let is_planned = |other: &ChoiceId| planned[self.id_of(*other)] == Some(*other);
        let named = named.iter().filter_map(|id| planned[*id]);
        named.chain(naming.copied().filter(is_planned))
    }
}
