//! Where to divide a node.
//!
//! The relaxation gains by mixing plans. It is divided where that mixture is most spread out: in a
//! crew's end, in how far a unit is repaired, or in when. Each spread is measured in mean repairs. If
//! there is none, the first undecided unit is decided, and after that the widest span is halved.

use super::mixture::Mixture;
use crate::model::Choice;
use crate::scenario::{ChoiceId, UnitId};
use crate::search::exact::space::{Domain, Grid, Span};
use crate::search::instance::Instance;

/// The relaxation is nearly exact in time once the repairs are chosen, so a spread in time counts less.
const TIME_WEIGHT: f64 = 0.05;
/// Two levels of a unit differ in worth even where they take the same, so they count as this far apart.
const LEAST_STEP: f64 = 1.0;
/// A smaller spread is the master's rounding.
const LEAST_SPREAD: f64 = 0.01;

enum Division {
    CrewEnd(usize, [Span; 2]),
    /// Between a unit's options from this repair up, and the lower ones with leaving it.
    Level(ChoiceId),
    Time(ChoiceId, [Span; 2]),
}

impl Division {
    fn parts(&self, instance: &Instance, domain: &Domain) -> Vec<Domain> {
        let unit_of = |repair: ChoiceId| instance.model.equipment.unit_of(repair);
        let part = |side: usize| {
            let mut part = domain.clone();
            match *self {
                Self::CrewEnd(crew, spans) => part.crew_ends[crew] = spans[side],
                Self::Level(repair) => part.retain(instance, unit_of(repair), |choice| {
                    (choice >= repair) == (side == 1)
                }),
                Self::Time(repair, spans) => {
                    part.spans[repair] = spans[side];
                    // The unit's other options stay with the first part alone.
                    part.retain(instance, unit_of(repair), |choice| {
                        side == 0 || choice == repair
                    });
                }
            }
            part
        };
        vec![part(0), part(1)]
    }
}

/// `None` if every choice and time is decided.
pub fn divide(
    instance: &Instance,
    grid: Grid,
    domain: &Domain,
    mixture: &Mixture,
) -> Option<Vec<Domain>> {
    let division = match most_spread(instance, grid, domain, mixture) {
        Some((_, division)) => division,
        None => first_open(instance, domain)?,
    };
    Some(division.parts(instance, domain))
}

/// The widest spread of a mixture, in mean repairs.
pub fn spread(instance: &Instance, grid: Grid, domain: &Domain, mixture: &Mixture) -> f64 {
    most_spread(instance, grid, domain, mixture).map_or(0.0, |(spread, _)| spread)
}

/// A unit's options by rising level, which is the order of their ids.
fn levels(instance: &Instance, domain: &Domain, unit: UnitId) -> Vec<ChoiceId> {
    let mut options: Vec<ChoiceId> = domain.options(instance, unit).collect();
    options.sort_unstable();
    options
}

fn most_spread(
    instance: &Instance,
    grid: Grid,
    domain: &Domain,
    mixture: &Mixture,
) -> Option<(f64, Division)> {
    if mixture.repairs.is_empty() {
        return None;
    }
    let equipment = &instance.model.equipment;
    let mean = |of: fn(&Choice) -> f64| {
        let sum: f64 = instance
            .all_repairs()
            .map(|repair| of(&equipment.choices[repair]))
            .sum();
        (sum / instance.repair_count as f64).max(f64::MIN_POSITIVE)
    };
    let mean_time = mean(|choice| choice.time);
    let mean_cost = mean(|choice| choice.cost);
    let size = |choice: ChoiceId| {
        equipment.choices[choice].time / mean_time + equipment.choices[choice].cost / mean_cost
    };
    let tick_size = grid.width / mean_time.max(grid.width);

    let mut candidates: Vec<(f64, Division)> = Vec::new();
    for (crew, (moments, span)) in mixture.crew_ends.iter().zip(&domain.crew_ends).enumerate() {
        if let Some((deviation, spans)) = moments.parts(*span) {
            candidates.push((deviation * tick_size, Division::CrewEnd(crew, spans)));
        }
    }
    for &unit in &instance.repairable_units {
        let options = levels(instance, domain, unit);
        let mut share_above = 0.0;
        for pair in options.windows(2).rev() {
            share_above += mixture.repairs[pair[1]].share;
            let step = (size(pair[1]) - size(pair[0])).abs().max(LEAST_STEP);
            candidates.push((
                share_above.min(1.0 - share_above) * step,
                Division::Level(pair[1]),
            ));
        }
        for repair in options {
            let moments = mixture.repairs[repair];
            if let Some((deviation, spans)) = moments.parts(domain.spans[repair]) {
                let spread = TIME_WEIGHT * moments.share * size(repair) * deviation * tick_size;
                candidates.push((spread, Division::Time(repair, spans)));
            }
        }
    }
    candidates.retain(|(spread, _)| *spread > LEAST_SPREAD);
    candidates
        .into_iter()
        .max_by(|first, second| first.0.total_cmp(&second.0))
}

fn first_open(instance: &Instance, domain: &Domain) -> Option<Division> {
    let mut units = instance.repairable_units.iter();
    if let Some(&unit) = units.find(|unit| domain.decided(instance, **unit).is_none()) {
        return levels(instance, domain, unit)
            .get(1)
            .copied()
            .map(Division::Level);
    }
    let (repair, span) = domain
        .spans
        .iter_enumerated()
        .max_by_key(|(_, span)| span.len())?;
    (span.len() > 1).then(|| Division::Time(repair, span.split_at(span.middle())))
}
