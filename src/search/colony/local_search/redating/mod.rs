//! Gives the families of a plan of series new dates.
//!
//! With the rest of the plan held, one family's best dates are a shortest path ([`response`]). The random [`moves`]
//! are made of such responses.

mod moves;
mod path;
mod response;

use rand::seq::SliceRandom;

use self::response::Response;
pub use self::response::Wish;
use super::solution::{Solution, Verdict};
use super::trial::Passes;
use crate::model::{Booking, CrewId, Losses, Model, Profile, Slot};
use crate::search::colony::families::Families;
use crate::search::pheromone::Rng;
use crate::search::roster::Roster;
use crate::support::halt::{Halt, Halted, poll};

/// A sweep moves the weights about as far as one round of a descent does, in parts that are no larger than in a sweep of so many
/// families. An excess counts up to so many typical steps. Larger parts make the families overshoot in turn.
const ADAPTATION_PER_SWEEP: f64 = 0.9;
const LEAST_SWEEP: usize = 12;
const MOST_STEPS: f64 = 4.0;
/// A rise of the penalised objective below this is a tie, which the response has broken already.
const TIE: f64 = 1e-12;

/// Whether a job goes last, into the time that the others leave.
fn gives_way(model: &Model, Booking { job, slot }: Booking) -> bool {
    let work = &model.work;
    !work.has_own_time(job)
        && work.terms[job].due.is_none()
        && !work.terms[job].is_fixed()
        && work.stands_alone(work.series_of(job))
        && !work.keeps_baseline(job, slot.start)
}

pub struct Redating<'a> {
    model: &'a Model,
    families: &'a Families,
    /// The families that its moves start from.
    pub scope: Vec<usize>,
    profile: Profile,
    before: Vec<Booking>,
}

fn list<'s>(solution: &'s Solution) -> &'s [Booking] {
    &solution.roster.crews[CrewId::new(0)]
}

impl<'a> Redating<'a> {
    pub fn new(model: &'a Model, families: &'a Families, rng: &mut Rng) -> Self {
        let mut scope: Vec<usize> = (0..families.all.len()).collect();
        scope.shuffle(rng);
        Self {
            model,
            families,
            scope,
            profile: Profile::default(),
            before: Vec::new(),
        }
    }

    pub fn jobs_in(&self, roster: &Roster, family: usize) -> Vec<Booking> {
        roster
            .bookings()
            .filter(|own| self.families.of_job[own.job] == Some(family))
            .collect()
    }

    /// Takes some families out, and leaves all else where it is.
    pub fn clear(&self, solution: &mut Solution, families: &[usize]) {
        let is_own = |booking: &Booking| {
            self.families.of_job[booking.job].is_some_and(|own| families.contains(&own))
        };
        solution
            .trial
            .edit(CrewId::new(0))
            .retain(|booking| !is_own(booking));
        (solution.trial.passes, solution.trial.changes_jobs) = (Passes::None, false);
        solution.judge(f64::INFINITY);
    }

    /// Puts some jobs in the place of others. They have the first pick.
    fn exchange(
        &self,
        solution: &mut Solution,
        is_replaced: impl Fn(&Booking) -> bool,
        new: &[Booking],
    ) {
        let list = solution.trial.edit(CrewId::new(0));
        list.retain(|booking| !is_replaced(booking));
        let last: Vec<Booking> = list
            .extract_if(.., |booking| gives_way(self.model, *booking))
            .collect();
        list.splice(
            ..0,
            new.iter()
                .copied()
                .filter(|booking| !gives_way(self.model, *booking)),
        );
        list.extend(
            last.into_iter().chain(
                new.iter()
                    .copied()
                    .filter(|booking| gives_way(self.model, *booking)),
            ),
        );
        (solution.trial.passes, solution.trial.changes_jobs) = (Passes::Forward, true);
        solution.judge(f64::INFINITY);
    }

    /// Gives a family its best dates, whatever comes of that. `present` are those that it had.
    pub fn respond(
        &mut self,
        solution: &mut Solution<'a>,
        family: usize,
        present: &[Booking],
        wish: Wish,
        rng: &mut Rng,
    ) -> Vec<Booking> {
        let work = &self.model.work;
        let mut now = self.jobs_in(&solution.roster, family);
        if now
            .iter()
            .any(|own| !work.terms[own.job].takes_out.is_empty())
        {
            self.clear(solution, &[family]);
            now.clear();
        }
        let response = Response::new(
            solution,
            self.families,
            family,
            present,
            Wish {
                bias: wish.bias,
                ..wish
            },
        );
        let best = response.best(solution, &mut self.profile, rng);
        if best != now || solution.trial.passes == Passes::None {
            self.exchange(
                solution,
                |own| self.families.of_job[own.job] == Some(family),
                &best,
            );
        }
        best
    }

    fn respond_plainly(
        &mut self,
        solution: &mut Solution<'a>,
        family: usize,
        prices: Losses,
        barred: Option<Slot>,
        rng: &mut Rng,
    ) {
        let present = self.jobs_in(&solution.roster, family);
        self.respond(
            solution,
            family,
            &present,
            Wish {
                prices,
                barred,
                bias: &mut |_, _| 0.0,
            },
            rng,
        );
    }

    /// Keeps what a move has made of the plan if that is worse by at most `allowance`, and otherwise goes back.
    pub fn attempt(
        &mut self,
        solution: &mut Solution<'a>,
        allowance: f64,
        make: impl FnOnce(&mut Self, &mut Solution<'a>),
    ) -> Verdict {
        self.before.clear();
        self.before.extend_from_slice(list(solution));
        let most = solution.value() + allowance + TIE;
        make(self, solution);
        let verdict = Verdict {
            is_accepted: solution.value() <= most,
            losses: solution.tracker.losses(),
            overrun: solution.overruns[CrewId::new(0)],
        };
        if !verdict.is_accepted {
            solution.trial.edit(CrewId::new(0)).clone_from(&self.before);
            (solution.trial.passes, solution.trial.changes_jobs) = (Passes::None, false);
            solution.judge(f64::INFINITY);
            solution.trial.passes = Passes::Forward;
        }
        verdict
    }

    /// Lets each family in its scope respond once. With `adapts`, the weights of the limits follow as it goes.
    pub fn sweep(
        &mut self,
        solution: &mut Solution<'a>,
        adapts: bool,
        rng: &mut Rng,
        halt: Halt,
    ) -> Result<(), Halted> {
        self.scope.shuffle(rng);
        for place in 0..self.scope.len() {
            poll(halt)?;
            let (family, prices) = (self.scope[place], solution.penalty.prices());
            self.attempt(
                solution,
                if adapts { f64::INFINITY } else { 0.0 },
                |own, solution| own.respond_plainly(solution, family, prices, None, rng),
            );
            if adapts {
                let share = ADAPTATION_PER_SWEEP / self.scope.len().max(LEAST_SWEEP) as f64;
                let (excesses, at_stake) = (
                    solution
                        .excesses()
                        .map(|steps| steps.clamp(-MOST_STEPS, MOST_STEPS) * share),
                    solution.penalty.at_stake(solution.tracker.losses()),
                );
                solution.penalty.adapt_weights(excesses, at_stake);
            }
        }
        Ok(())
    }
}
