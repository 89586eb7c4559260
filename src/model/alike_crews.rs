//! Whether nothing binds a work list's jobs but how many can run at once.
//!
//! Jobs of which at most k ever run at once can always be handed to k crews, each to the one that is free
//! first, since interval graphs are perfect. So such a list has the same schedules as k alike crews.

use super::constraints::Constraints;
use super::equipment::Equipment;
use crate::scenario::{ChoiceId, ResourceId, Supply, Window, WorkList, limits};

/// What one resource allows.
struct Service {
    /// How many jobs it can serve, whichever they are and whenever they run.
    jobs: usize,
    /// Whether it never serves more.
    is_even: bool,
    is_stock: bool,
}

/// That number, if there is one.
pub fn alike_crews(
    equipment: &Equipment,
    work: &WorkList,
    constraints: &Constraints,
) -> Option<usize> {
    if work.named_crews.is_some() {
        return work.named_crews;
    }
    let steps = work.steps;
    let has_few_steps = steps.is_none_or(|steps| steps.count() <= limits::STEPS);
    let is_new = work.baseline.is_none() && work.underway.is_empty();
    if !has_few_steps || !is_new || work.has_tasks() || work.has_series {
        return None;
    }
    let is_allowed = |job: &ChoiceId| equipment.is_repair(*job) && constraints.allows_job(*job);
    let jobs: Vec<ChoiceId> = work.jobs().filter(is_allowed).collect();
    let is_independent = |job: &ChoiceId| {
        let terms = &work.terms[*job];
        let keeps_its_times = match steps {
            Some(steps) => terms.pin.is_none_or(|pin| steps.is_on_step(pin)),
            // Here a crew never waits.
            None => terms.pin.is_none() && work.terms[*job].window == Window::default(),
        };
        // A job that takes no time holds nothing in a list, but would wait for a crew.
        let takes_time = work.terms[*job].time > 0.0;
        terms.after.is_empty()
            && terms.then.is_empty()
            && work.hours[*job].is_none()
            && takes_time
            && keeps_its_times
    };
    if !jobs.iter().all(is_independent) {
        return None;
    }
    let service = |(resource, supply): (ResourceId, &Supply)| {
        let needs = || jobs.iter().map(|job| work.terms[*job].amount_of(resource));
        let levels = || supply.levels.iter().map(|(_, level)| *level);
        let (need, level) = (needs().max().filter(|need| *need > 0)?, levels().min()?);
        Some(Service {
            jobs: level.max(0) as usize / need as usize,
            is_even: needs().all(|own| own == need) && levels().all(|own| own == level),
            is_stock: supply.is_stock,
        })
    };
    let services: Vec<Service> = work
        .supplies
        .iter_enumerated()
        .filter_map(service)
        .collect();
    let units = jobs
        .chunk_by(|one, other| work.series_of(*one) == work.series_of(*other))
        .count();
    let like_crews = services.iter().filter(|own| own.is_even && !own.is_stock);
    let crews = like_crews.map(|own| own.jobs).fold(units, usize::min);
    let never_binds = |own: &Service| own.jobs >= if own.is_stock { units } else { crews };
    ((1..=limits::CREWS).contains(&crews) && services.iter().all(never_binds)).then_some(crews)
}
