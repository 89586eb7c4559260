//! An ant's knowledge of its plan's volume: rough by default, and true where that matters.

use super::route::Route;
use crate::model::{Halt, Integrator, Sensitivity};

/// Within this share of the required volume, the rough volume cannot tell enough from too little.
const DOUBT: f64 = 0.02;
/// The work up to which a true volume is worth having for every doubtful move.
const CHEAP: usize = 40_000;

/// Every method returns `None` if halted.
pub struct Gauge<'a> {
    /// The true volume less the rough one, when last compared.
    pub bias: f64,
    pub integrator: Integrator,
    sensitivity: Sensitivity,
    halt: Halt<'a>,
}

impl<'a> Gauge<'a> {
    pub fn new(bias: f64, halt: Halt<'a>) -> Self {
        Self { bias, integrator: Integrator::default(), sensitivity: Sensitivity::default(), halt }
    }

    pub fn rough(&mut self, route: &Route) -> f64 {
        self.sensitivity.rough_volume(route.model, &route.sketch.network, &route.services)
    }

    fn measured(&mut self, route: &Route) -> Option<f64> {
        let network = &route.model.structure().network;
        Some(self.integrator.deciding_volume(route.model, network, &route.services, self.halt)?.value)
    }

    fn is_in_doubt(&self, route: &Route, rough: f64) -> bool {
        let wanted = route.model.mission.min_volume;
        wanted > 0.0 && (route.model.outruns_cells() || (rough + self.bias - wanted).abs() < DOUBT * wanted)
    }

    /// The best figure that is worth its work for one move.
    pub fn refined(&mut self, route: &Route, rough: f64) -> Option<f64> {
        let jobs: usize = route.order.iter().map(Vec::len).sum();
        let is_cheap = route.model.structure().network.size * (jobs + 2) < CHEAP;
        if is_cheap && self.is_in_doubt(route, rough) { self.measured(route) } else { Some(rough + self.bias) }
    }

    /// The figure for a finished plan. If it `decides` feasibility, a doubtful one is measured, which corrects the bias.
    pub fn settled(&mut self, route: &Route, decides: bool) -> Option<f64> {
        let rough = self.rough(route);
        if !decides || !self.is_in_doubt(route, rough) {
            return Some(rough + self.bias);
        }
        let volume = self.measured(route)?;
        self.bias = volume - rough;
        Some(volume)
    }
}
