//! An ant for any policy, objective and limits: it builds a timed plan from the trails, and improves
//! it by a short simulated annealing. It assumes nothing of the model.
//!
//! ```text
//! build a plan                                                    (construction)
//! descend, noting how much the moves change the objective
//! from a temperature that is a share of that, cooling:
//!     make a random move                                          (moves, roster)
//!     draw the rise in energy that would be accepted              (energy)
//!     if the prediction does not rule it out: evaluate it, and keep it if it is accepted
//!     adapt the weights of the limits
//! descend from the best plan that was met, and have it confirmed
//! ```
//!
//! The first ants after a restart anneal long and hot. The later ones mostly keep their plan's
//! outline, so that is the pheromone's to learn.

mod annealer;
mod construction;
mod energy;
mod moves;
mod roster;
mod tables;

pub use tables::AnnealingTables;

use self::annealer::Annealer;
use self::energy::Energy;
use self::roster::Roster;
use super::setting::{Setting, Trip};
use crate::model::{Evaluation, Figures, Integrator, TOLERANCE, Tracker, within};
use crate::scenario::{Figure, Plan};
use crate::search::ant::AntResult;
use crate::search::pheromone::Rng;
use crate::support::halt::Halted;

/// A plan goes to the full evaluator unless its loss is this share above the incumbent's, which is
/// more than the tracker's error differs between two good plans.
const CONFIRMATION_MARGIN: f64 = 1e-5;
/// One ant in this many takes the restart-best plan as it is, unless α is 0. No one annealing is long
/// enough to settle the details of a large plan, and this way their work adds up.
const ANTS_PER_REFINER: usize = 4;
/// How often an ant corrects its figures and descends again, if its plan turns out to miss a limit.
const MOST_CORRECTIONS: usize = 2;

pub fn work_per_ant(tables: &AnnealingTables) -> f64 {
    /// Explorers, construction and confirmation take as long again, and half of that.
    const ALL_TOLD: f64 = 2.5;
    ALL_TOLD * annealer::whole_work(tables)
}

/// `start` takes the place of construction. `leader` is the restart-best ant.
pub fn run_ant(
    setting: &Setting,
    tables: &AnnealingTables,
    number: usize,
    start: Option<&Plan>,
    leader: Option<&AntResult>,
    rng: &mut Rng,
) -> Result<Trip, Halted> {
    let &Setting {
        instance,
        tuning,
        incumbent,
        halt,
        ..
    } = setting;
    let model = &instance.model;
    let timelines = model.timelines(&incumbent.plan);
    let at_incumbent = Tracker::new(model, &tables.surrogate, timelines, halt)?.figures();
    let mut energy = Energy::new(model, tables);
    energy.calibrate(at_incumbent, incumbent.figures());

    let refines =
        tuning.local_search && tuning.alpha > 0.0 && (number + 1).is_multiple_of(ANTS_PER_REFINER);
    let roster = match (start, leader.filter(|_| refines)) {
        (Some(plan), _) => Roster::of_plan(instance, tables, plan),
        (None, Some(leader)) => Roster::of_plan(
            instance,
            tables,
            &instance.timed_plan(&leader.sequences, &leader.starts),
        ),
        (None, None) => construction::build(setting, tables, &energy, leader, rng)?,
    };
    let mut annealer = Annealer::new(instance, tables, roster, energy, rng, halt)?;
    if tuning.local_search {
        annealer.anneal(start.is_none() && leader.is_none())?;
    }
    let mut confirmed: Option<Evaluation> = None;
    for corrections in 0..=MOST_CORRECTIONS {
        let plan = annealer.roster.plan(instance);
        if plan == incumbent.plan || !is_promising(&annealer, at_incumbent, incumbent) {
            break;
        }
        let evaluation = model.try_evaluate(&plan, &mut Integrator::default(), halt)?;
        let was_misled = annealer.standing().is_feasible() && !evaluation.is_feasible();
        annealer.calibrate(evaluation.figures());
        confirmed.take_if(|earlier| !model.objective.prefers(earlier, &evaluation));
        confirmed.get_or_insert(evaluation);
        if !was_misled || !tuning.local_search || corrections == MOST_CORRECTIONS {
            break;
        }
        annealer.polish()?;
    }

    let standing = annealer.standing();
    // Near the incumbent the tracker's error is about what it is there.
    let rough = annealer.figures() + (incumbent.figures() - at_incumbent);
    let score = model
        .objective
        .score_of(confirmed.as_ref().map_or(rough, Evaluation::figures));
    let mut result = AntResult::new(annealer.roster.sequences(), score, standing.is_feasible());
    result.starts = annealer.roster.starts();
    result.improvement =
        confirmed.filter(|evaluation| model.objective.prefers(evaluation, incumbent));
    Ok(Trip {
        result,
        fitness: standing.fitness(),
    })
}

/// Whether the ant's plan might be better than the incumbent, whose tracked figures are given.
fn is_promising(annealer: &Annealer, at_incumbent: Figures, incumbent: &Evaluation) -> bool {
    if !incumbent.is_feasible() {
        return true;
    }
    let own = annealer.standing();
    let to_beat = annealer.energy.objective(at_incumbent);
    let lead = to_beat - own.objective;
    // Other crews or like units give the incumbent again in many forms.
    let is_cheaper = !within(at_incumbent[Figure::Cost], annealer.figures()[Figure::Cost]);
    let is_the_same = lead.abs() <= TOLERANCE * to_beat.abs() && !is_cheaper;
    own.is_feasible() && !is_the_same && lead >= -CONFIRMATION_MARGIN * to_beat.abs()
}
