//! The risk at the end of the mission: what the plant may carry then, and which units decide it.

use typed_index_collections::{TiVec, ti_vec};

use crate::model::equipment::{SubsystemId, UnitLayout};
use crate::model::evaluation::Evaluation;
use crate::model::moments::{Moments, Sampling};
use crate::model::plant::Model;
use crate::model::timeline::Timelines;
use crate::model::tolerance::within;
use crate::model::vectors::{LANES, dot};
use crate::model::volume::Sampler;
use crate::scenario::UnitId;
use crate::support::order::Order;

/// A smaller difference of two probabilities is rounding.
const LEAST_PROBABILITY: f64 = 1e-15;

/// Each capacity that the plant can end with, and its probability.
pub fn final_distribution(model: &Model, timelines: &Timelines) -> Vec<(f64, f64)> {
    let structure = model.structure();
    let mut sampler = Sampler::default();
    let end = Moments {
        times: [model.equipment.horizon; LANES],
        sampling: Sampling::Instants,
    };
    sampler.sample(&model.equipment, timelines, &end);

    // From the level of zero, which is always reached, to one beyond the top, which never is.
    let mut survival: Vec<f64> = vec![1.0];
    survival.extend(sampler.survival(structure).iter().map(|lanes| lanes[0]));
    survival.push(0.0);
    let levels = std::iter::once(0.0).chain(structure.capacity.levels.iter().copied());
    let probabilities = survival.windows(2).map(|pair| pair[0] - pair[1]);
    levels
        .zip(probabilities)
        .filter(|(_, probability)| *probability > LEAST_PROBABILITY)
        .collect()
}

/// What one unit means for reliability.
#[derive(Clone, Copy, Default)]
pub struct Importance {
    /// The reliability if it were certain to end in the best state that it can reach, less that if it
    /// were certain to end failed.
    birnbaum: f64,
    /// The same, less the reliability as it is.
    improvement_potential: f64,
}

pub fn importances(model: &Model, timelines: &Timelines) -> TiVec<UnitId, Importance> {
    let equipment = &model.equipment;
    let mut probabilities = model.final_probabilities(timelines);
    let mut importances = ti_vec![Importance::default(); equipment.units.len()];
    for load in &model.structure().final_loads {
        let by_outcome = load.conditionals(equipment, &mut probabilities);
        for (unit, layout) in equipment.units.iter_enumerated() {
            let own = &by_outcome[layout.blocks.clone()];
            let if_best = own.as_flattened()[layout.outcomes.len() - 1];
            // The first outcome is zero, so a unit that still carries when failed is at its second.
            let if_failed =
                own.as_flattened()[usize::from(equipment.description(unit).capacity[0] > 0.0)];
            let as_it_is = dot(own, &probabilities[layout.blocks.clone()]);
            let gain_over = |other: f64| {
                if within(if_best, other) {
                    0.0
                } else {
                    load.probability * (if_best - other)
                }
            };
            importances[unit].birnbaum += gain_over(if_failed);
            importances[unit].improvement_potential += gain_over(as_it_is);
        }
    }
    importances
}

/// Units by Birnbaum importance, highest first.
pub fn ranking(importances: &TiVec<UnitId, Importance>) -> Vec<(UnitId, f64)> {
    let by_unit = importances.iter_enumerated();
    let mut ranking: Vec<(UnitId, f64)> = by_unit.map(|(unit, own)| (unit, own.birnbaum)).collect();
    ranking.order_by(|(_, first), (_, second)| second.total_cmp(first));
    ranking
}

/// What each unit is expected to carry at the end.
fn final_capacities(model: &Model, timelines: &Timelines) -> TiVec<UnitId, f64> {
    let probabilities = model.final_probabilities(timelines);
    let expected = |unit: &UnitLayout| {
        let own = probabilities[unit.blocks.clone()].as_flattened();
        let pairs = own.iter().zip(&unit.outcomes);
        pairs.fold(0.0, |sum, (probability, capacity)| {
            sum + probability * capacity
        })
    };
    model.equipment.units.iter().map(expected).collect()
}

/// Within the least reliable subsystem and the reserve, the unit with the most improvement
/// potential. Where no one unit can help, it is the one that has lost most of its capacity.
pub fn weakest_unit(
    model: &Model,
    evaluation: &Evaluation,
    timelines: &Timelines,
    importances: &TiVec<UnitId, Importance>,
) -> UnitId {
    let final_capacities = final_capacities(model, timelines);
    let equipment = &model.equipment;
    let parts = [
        Some(SubsystemId::new(evaluation.weakest())),
        equipment.reserve(),
    ];
    let units = parts
        .into_iter()
        .flatten()
        .flat_map(|part| &equipment.subsystems[part]);
    let weakness = |unit: UnitId| {
        let description = equipment.description(unit);
        let lost = description.capacity[description.top_state()] - final_capacities[unit];
        (importances[unit].improvement_potential, lost)
    };
    let weaker = |first: UnitId, second: UnitId| {
        if weakness(second) > weakness(first) {
            second
        } else {
            first
        }
    };
    units.copied().reduce(weaker).unwrap_or(UnitId::new(0))
}
