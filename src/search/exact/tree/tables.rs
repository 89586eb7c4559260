//! What the tree works out from an instance once. Each bound stands aside unless it supports every feature.

use crate::model::Bands;
use crate::scenario::Figure;
use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::{by_step, by_subsystem};
use crate::search::exact::sequencing::VOLUME_SUPPORTS;
use crate::search::exact::space::Space;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted};

pub enum Relaxation {
    BySubsystem(by_subsystem::Layout),
    ByStep(by_step::Layout),
}

pub struct TreeTables {
    pub space: Space,
    pub relaxation: Option<Relaxation>,
    pub bands: Option<Bands>,
}

impl TreeTables {
    /// Its work is not counted, since a resumed run does it again.
    pub fn new(instance: &Instance, halt: Halt) -> Result<Self, Halted> {
        let meter = &mut Meter::new(halt);
        let model = &instance.model;
        let space = Space::new(instance, meter)?;
        let relaxation = match model.objective.figure {
            _ if instance.repair_count == 0 => None,
            Figure::Reliability | Figure::Cost if model.uses_only(by_subsystem::SUPPORTS) => Some(
                Relaxation::BySubsystem(by_subsystem::Layout::new(instance, &space, meter)?),
            ),
            _ => by_step::Layout::new(instance, &space, meter)?.map(Relaxation::ByStep),
        };
        let orders_by_volume = relaxation.is_some()
            && model.uses_figure(Figure::Volume)
            && model.uses_only(VOLUME_SUPPORTS);
        Ok(Self {
            space,
            relaxation,
            bands: orders_by_volume.then(|| Bands::of(model)),
        })
    }
}
