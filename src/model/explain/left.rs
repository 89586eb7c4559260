//! Why each task of the backlog that a plan leaves out is not in it.

use crate::model::evaluation::Evaluation;
use crate::model::plant::Model;
use crate::model::scheduler::{Booking, Profile};
use crate::model::tracker::{Losses, Surrogate, Tracker};
use crate::scenario::{ChoiceId, Figure};
use crate::support::halt::{Halt, Halted, poll};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Left {
    pub task: ChoiceId,
    pub cost: f64,
    pub reason: Reason,
}

/// The first of these that holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reason {
    Forbidden,
    /// It fits in no plan.
    Impossible,
    /// It costs this much, with the tasks that it would bring.
    TooDear(f64),
    /// What it needs is never free for long enough beside this plan's jobs.
    NoRoom,
    /// With the least that its outage would lose, it costs this much.
    Outage(f64),
    /// It would pay, but pass the limit on this figure.
    Limit(Figure),
    /// It would pay, but the objective is another figure.
    Objective,
    /// It would save about this much, and nothing speaks against it.
    WouldPay(f64),
}

impl Model {
    pub fn left(&self, evaluation: &Evaluation, halt: Halt) -> Result<Vec<Left>, Halted> {
        let tasks: Vec<(ChoiceId, f64)> = self.left_out(&evaluation.schedule).collect();
        if tasks.is_empty() {
            return Ok(Vec::new());
        }
        let (work, mut profile) = (&self.work, self.scheduler.supply().clone());
        let mut is_planned = work.by_series(false);
        for job in &evaluation.schedule {
            self.scheduler.book(&mut profile, self.booking(job));
            is_planned[job.id.series] = true;
        }
        let mut prices = Losses::default();
        prices[Figure::Shortfall] = self.objective.lost_production(1.0);
        let loses = |task: ChoiceId| {
            !work.terms[task].takes_out.is_empty() && prices[Figure::Shortfall] > 0.0
        };
        let surrogate = tasks
            .iter()
            .any(|(task, _)| loses(*task))
            .then(|| Surrogate::new(self, &[Figure::Shortfall]));
        let tracker = surrogate
            .as_ref()
            .map(|surrogate| Tracker::new(self, surrogate, self.timelines(&evaluation.plan), halt));
        let mut tracker = tracker.transpose()?;
        let mut left: Vec<Left> = Vec::new();
        for (task, cost) in tasks {
            poll(halt)?;
            let brought = work.terms[task]
                .tasks()
                .filter(|other| !is_planned[*other])
                .filter_map(|other| work.jobs_of(other).next());
            let price = brought.fold(work.terms[task].cost, |sum, other| {
                sum + work.terms[other].cost
            });
            let reason = if !self.constraints.allows_job(task) {
                Reason::Forbidden
            } else if !self.is_possible(task) {
                Reason::Impossible
            } else if price >= cost {
                Reason::TooDear(price)
            } else {
                match self.least_outage(
                    task,
                    &profile,
                    tracker.as_mut().filter(|_| loses(task)),
                    prices,
                ) {
                    None => Reason::NoRoom,
                    Some(outage) if price + outage >= cost => Reason::Outage(price + outage),
                    Some(outage) => self
                        .bar(evaluation, price)
                        .unwrap_or(Reason::WouldPay(cost - price - outage)),
                }
            };
            left.push(Left { task, cost, reason });
        }
        Ok(left)
    }

    /// The least that a task loses at any start that is free. `None` if none is.
    fn least_outage(
        &self,
        task: ChoiceId,
        profile: &Profile,
        tracker: Option<&mut Tracker>,
        prices: Losses,
    ) -> Option<f64> {
        let scheduler = &self.scheduler;
        let fit = |time: f64| {
            scheduler
                .first_fit(profile, task, time)
                .filter(|booking| scheduler.lateness(*booking) <= 0.0)
        };
        let first = fit(0.0)?;
        let Some(tracker) = tracker else {
            return Some(0.0);
        };
        let outage = tracker.outage(&[], &self.work.terms[task].takes_out, prices);
        let starts = std::iter::successors(Some(first), |last: &Booking| {
            fit(last.slot.start + outage.resolution())
        });
        starts
            .map(|booking| outage.during(booking.slot))
            .reduce(f64::min)
    }

    /// What keeps a plan from spending a sum that would pay.
    fn bar(&self, evaluation: &Evaluation, price: f64) -> Option<Reason> {
        let added = [
            (Figure::RepairCost, price),
            (Figure::Cost, price),
            (Figure::Changes, 1.0),
        ];
        let passed = added.into_iter().find(|(figure, more)| {
            !self
                .constraints
                .allows(*figure, evaluation.figure(*figure) + more)
        });
        passed
            .map(|(figure, _)| Reason::Limit(figure))
            .or((self.objective.figure != Figure::TotalCost).then_some(Reason::Objective))
    }
}
