//! What every ant needs to know of an instance, worked out once.

use std::sync::OnceLock;

use super::prices::Prices;
use crate::model::{Block, CELLS, Model, Profile, Structure};
use crate::search::instance::Instance;

/// A choice by the cell edge at which its unit connects.
pub struct Outlook {
    /// The odds at the end of the mission: by edge, then by block.
    pub odds: Vec<Block>,
    pub costs: [f64; CELLS + 1],
    pub profile: Profile,
}

pub struct Terrain {
    pub sketch: Structure,
    pub repairs: usize,
    /// The size of a limit: all the crews' time, the money for repairs, the required volume.
    pub extent: Prices,
    /// How much of each a typical move uses.
    pub stride: Prices,
    pub first_prices: Prices,
    outlooks: Vec<OnceLock<Outlook>>,
}

impl Terrain {
    pub fn new(instance: &Instance) -> Self {
        let (model, mission) = (&instance.model, &instance.model.mission);
        let repairs = instance.all_repairs().count();
        let mean =
            |value: &dyn Fn(usize) -> f64| instance.all_repairs().map(value).sum::<f64>() / repairs.max(1) as f64;
        let time = mean(&|choice| model.choices[choice].time).max(1e-3 * mission.duration);
        let money = mean(&|choice| model.cost_of(choice, mission.duration / 2.0)).max(1e-9);
        let crew_time = mission.duration * mission.crews as f64;
        let jobs = (crew_time / time).clamp(1.0, repairs.max(1) as f64);
        let volume = mission.min_volume.max(1e-9);
        let extent = Prices { time: crew_time, money: money * jobs, volume };

        let sketch = Structure::sketch(model);
        let odds = model.unrepaired_odds();
        let loss: f64 = sketch.chances(&odds).iter().map(|chance| -chance.max(0.5).ln()).sum();
        Self {
            stride: Prices { time: time / 2.0, money: money / 2.0, volume: volume * 0.03 },
            first_prices: extent.map(|extent| (loss + 1e-9) / 20.0 / extent),
            outlooks: model.choices.iter().map(|_| OnceLock::new()).collect(),
            sketch,
            repairs,
            extent,
        }
    }

    pub fn outlook(&self, model: &Model, choice: usize) -> &Outlook {
        self.outlooks[choice].get_or_init(|| {
            let blocks = model.units[model.choices[choice].unit].blocks.len();
            let finish = |edge: usize| edge as f64 * model.cell();
            let odds = |index: usize| model.curve(choice).block(model.age(finish(index / blocks)), index % blocks);
            Outlook {
                odds: (0..blocks * (CELLS + 1)).map(odds).collect(),
                costs: std::array::from_fn(|edge| model.cost_of(choice, finish(edge))),
                profile: model.profile(choice),
            }
        })
    }
}
