//! The risk at the end of the mission: what the plant may carry then, and which units decide it.

use crate::model::plant::Model;
use crate::model::structure::series_reliability;
use crate::model::timeline::{Moments, Sampling, Timelines};
use crate::model::tolerance::within;
use crate::model::vectors::LANES;
use crate::model::volume::Sampler;
use crate::scenario::UnitId;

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

/// Units by Birnbaum importance, highest first: the reliability if the unit were certain to end in
/// the best state that it can reach, less that if it were certain to end failed.
pub fn birnbaum_importance(model: &Model, timelines: &Timelines) -> Vec<(UnitId, f64)> {
    let equipment = &model.equipment;
    let structure = model.structure();
    let mut probabilities = model.final_probabilities(timelines);
    let mut scratch: Vec<f64> = Vec::new();
    let mut ranking: Vec<(UnitId, f64)> = equipment.units.keys().map(|unit| (unit, 0.0)).collect();
    for load in &structure.final_loads {
        let reliabilities = load.reliabilities(&probabilities);
        for (subsystem, units) in equipment.subsystems.iter_enumerated() {
            let mut others = reliabilities.clone();
            others[subsystem] = 1.0;
            let weight = load.probability * series_reliability(&others);
            for &unit in units {
                let layout = &equipment.units[unit];
                let mut given = |outcome: usize| {
                    load.diagrams[subsystem].reliability_given(
                        &mut probabilities,
                        layout.blocks.clone(),
                        outcome,
                        &mut scratch,
                    )
                };
                // The first outcome is zero, so a unit that still carries when failed is at its second.
                let failed_outcome = usize::from(equipment.description(unit).capacity[0] > 0.0);
                let if_best = given(layout.outcomes.len() - 1);
                let if_failed = given(failed_outcome);
                if !within(if_best, if_failed) {
                    let (_, importance) = &mut ranking[unit.index()];
                    *importance += weight * (if_best - if_failed);
                }
            }
        }
    }
    ranking.sort_by(|(_, first), (_, second)| second.total_cmp(first));
    ranking
}
