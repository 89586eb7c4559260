//! Where to divide a node.
//!
//! The relaxation gains by mixing plans. It is divided where that mixture is most spread out: in a
//! crew's end, in how far a unit is repaired, or in when. Each spread is measured in mean repairs. If
//! there is none, the first undecided unit is decided, and after that the widest span is halved.

use typed_index_collections::{TiVec, ti_vec};

use crate::model::{Choice, ChoiceId};
use crate::scenario::{Policy, UnitId};
use crate::search::exact::relaxation::{Pattern, Pick};
use crate::search::exact::space::{Domain, Grid, Span};
use crate::search::instance::Instance;

/// The relaxation is nearly exact in time once the repairs are chosen, so a spread in time counts less.
const TIME_WEIGHT: f64 = 0.05;
/// Two levels of a unit differ in worth even where they take the same, so they count as this far apart.
const LEAST_STEP: f64 = 1.0;
/// A smaller spread is the master's rounding.
const LEAST_SPREAD: f64 = 0.01;

/// The shares of some ticks.
#[derive(Clone, Copy, Default)]
struct Moments {
    share: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, tick: f64, share: f64) {
        self.share += share;
        self.sum += share * tick;
        self.squares += share * tick * tick;
    }

    /// The standard deviation in ticks, and the span's two parts about the mean.
    fn parts(self, span: Span) -> Option<(f64, [Span; 2])> {
        if self.share <= 0.0 || span.len() < 2 {
            return None;
        }
        let mean = self.sum / self.share;
        let deviation = (self.squares / self.share - mean * mean).max(0.0).sqrt();
        let tick = (mean as usize + 1).clamp(span.first() + 1, span.last());
        Some((deviation, span.split_at(tick)))
    }
}

/// What the relaxation's solution makes of each repair and each crew's end. It is empty without one.
#[derive(Default)]
pub struct Mixture {
    repairs: TiVec<ChoiceId, Moments>,
    crew_ends: Vec<Moments>,
}

impl Mixture {
    pub fn of(grid: Grid, domain: &Domain, columns: &[(Pattern, f64)]) -> Self {
        let mut mixture = Self {
            repairs: ti_vec![Moments::default(); domain.spans.len()],
            crew_ends: vec![Moments::default(); domain.crew_ends.len()],
        };
        for (pattern, share) in columns {
            match pattern {
                Pattern::Repairs(picks) => {
                    for &Pick(repair, placement) in picks {
                        if let Some(moments) = mixture.repairs.get_mut(repair) {
                            moments.add((usize::from(placement) * grid.stride) as f64, *share);
                        }
                    }
                }
                &Pattern::End(crew, tick) => {
                    mixture.crew_ends[usize::from(crew)].add(tick.into(), *share)
                }
                Pattern::Outages(_) => {}
            }
        }
        mixture
    }
}

enum Division {
    CrewEnd(usize, [Span; 2]),
    /// Between a unit's options from this repair up, and the lower ones with leaving it.
    Level(ChoiceId),
    Time(ChoiceId, [Span; 2]),
}

/// `None` if every choice and time is decided.
pub fn divide(
    instance: &Instance,
    grid: Grid,
    domain: &Domain,
    mixture: &Mixture,
) -> Option<[Domain; 2]> {
    let division =
        most_spread(instance, grid, domain, mixture).or_else(|| first_open(instance, domain))?;
    Some([0, 1].map(|side| {
        let mut part = domain.clone();
        match division {
            Division::CrewEnd(crew, spans) => part.crew_ends[crew] = spans[side],
            Division::Level(repair) => part.retain(
                instance,
                instance.model.equipment.unit_of(repair),
                |choice| (choice >= repair) == (side == 1),
            ),
            Division::Time(repair, spans) => {
                part.spans[repair] = spans[side];
                // The unit's other options stay with the first part alone.
                part.retain(
                    instance,
                    instance.model.equipment.unit_of(repair),
                    |choice| side == 0 || choice == repair,
                );
            }
        }
        part
    }))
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
) -> Option<Division> {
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
    // Where crews never pause, times are settled set by set.
    let divides_times = instance.model.policy != Policy::Isolate;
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
        for repair in options.into_iter().filter(|_| divides_times) {
            let moments = mixture.repairs[repair];
            if let Some((deviation, spans)) = moments.parts(domain.spans[repair]) {
                let spread = TIME_WEIGHT * moments.share * size(repair) * deviation * tick_size;
                candidates.push((spread, Division::Time(repair, spans)));
            }
        }
    }
    candidates.retain(|(spread, _)| *spread > LEAST_SPREAD);
    let most = candidates
        .into_iter()
        .max_by(|first, second| first.0.total_cmp(&second.0));
    most.map(|(_, division)| division)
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
