//! A rough volume on an even grid of time, and how it responds to one unit at a time.
//! It steers searches and sizes up very long plans; it never decides feasibility.

use super::curve::{Block, dot};
use super::network::{LANES, Lanes, Network};
use super::plant::Model;
use super::volume::{Integrator, Service};

/// The cells that the mission is cut into.
pub const CELLS: usize = 2 * LANES;

#[derive(Default)]
pub struct Sensitivity {
    integrator: Integrator,
    given: Vec<Lanes>,
    /// By block of outcomes, then by cell: the volume in the cell if the outcome were certain.
    yields: Vec<[Block; CELLS]>,
}

/// A choice's odds in the middle of each cell after it connects, by block.
pub type Profile = Vec<[Block; CELLS]>;

impl Model {
    pub fn cell(&self) -> f64 {
        self.mission.duration / CELLS as f64
    }

    /// Whether units wear so fast that the cells miss much of it.
    pub fn outruns_cells(&self) -> bool {
        self.pace * self.cell() > 0.3 * self.units.len() as f64
    }

    pub fn profile(&self, choice: usize) -> Profile {
        let blocks = 0..self.units[self.choices[choice].unit].blocks.len();
        let odds = |block, cell: usize| self.curve(choice).block((cell as f64 + 0.5) * self.cell(), block);
        blocks.map(|block| std::array::from_fn(|cell| odds(block, cell))).collect()
    }
}

/// A value between those at the cells' edges, at a position counted in cells.
fn interpolate(edges: &[f64; CELLS + 1], position: f64) -> f64 {
    let position = position.clamp(0.0, CELLS as f64);
    let cell = (position as usize).min(CELLS - 1);
    edges[cell] + (position - cell as f64) * (edges[cell + 1] - edges[cell])
}

impl Sensitivity {
    pub(super) fn around(model: &Model, services: &[Service]) -> Self {
        let mut sensitivity = Self::default();
        sensitivity.measure(model, &model.structure().network, services);
        sensitivity
    }

    /// Sets the odds of eight cells. A unit that connects within a cell counts for its share of it.
    fn set_odds(&mut self, model: &Model, services: &[Service], first: usize) {
        let cell = model.cell();
        let ends: Lanes = std::array::from_fn(|lane| (first + lane + 1) as f64 * cell);
        let share = |connects: f64| ends.map(|end| ((end - connects) / cell).clamp(0.0, 1.0));
        self.integrator.set_odds(model, services, &ends.map(|end| end - cell / 2.0), share);
    }

    pub fn rough_volume(&mut self, model: &Model, network: &Network, services: &[Service]) -> f64 {
        let mut capacity = 0.0;
        for first in (0..CELLS).step_by(LANES) {
            self.set_odds(model, services, first);
            capacity += network.expected(&self.integrator.odds, &mut self.integrator.space).iter().sum::<f64>();
        }
        capacity * model.cell()
    }

    /// Finds the response around some services, and returns their rough volume.
    pub fn measure(&mut self, model: &Model, network: &Network, services: &[Service]) -> f64 {
        self.given.resize(model.blocks() * 4, [0.0; LANES]);
        self.yields.resize(model.blocks(), [[0.0; 4]; CELLS]);
        let (mut capacity, cell) = (0.0, model.cell());
        for first in (0..CELLS).step_by(LANES) {
            self.set_odds(model, services, first);
            let Integrator { odds, space, .. } = &mut self.integrator;
            capacity += network.conditional(odds, &mut self.given, space).iter().sum::<f64>();
            for (yields, given) in self.yields.iter_mut().zip(self.given.chunks_exact(4)) {
                for lane in 0..LANES {
                    yields[first + lane] = std::array::from_fn(|outcome| given[outcome][lane] * cell);
                }
            }
        }
        capacity * cell
    }

    /// The rough volume if a unit with this profile connected at the edge of a cell, all else as measured.
    pub fn volume_if(&self, model: &Model, unit: usize, profile: &Profile, edge: usize) -> f64 {
        let yields = &self.yields[model.units[unit].blocks.clone()];
        let waiting: f64 = yields[0][..edge].iter().map(|outcomes| outcomes[0]).sum();
        waiting + yields.iter().zip(profile).map(|(yields, odds)| dot(&yields[edge..], odds)).sum::<f64>()
    }

    /// The change in volume between two sets of services, to first order.
    pub(super) fn change(&self, model: &Model, from: &[Service], to: &[Service]) -> f64 {
        let volume = |unit: usize, service: &Service| {
            let profile = model.profile(service.choice);
            let edges = std::array::from_fn(|edge| self.volume_if(model, unit, &profile, edge));
            interpolate(&edges, service.connects / model.cell())
        };
        let changed = from.iter().zip(to).enumerate().filter(|(_, (from, to))| from != to);
        changed.map(|(unit, (from, to))| volume(unit, to) - volume(unit, from)).sum()
    }
}
