//! Whether the time that units keep their best state fits a Weibull life better than a constant rate.
//!
//! A life begins at a unit's first inspection in the best state, or at its first after a repair, and ends between
//! two inspections. A constant rate has no memory, so the likelihood-ratio test holds even if the units were not new
//! when their lives begin.

use super::lives::LifeFit;
use crate::scenario::table::{Life, UnitType};

/// A sound fit is called poor once in a hundred.
const SIGNIFICANCE: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ageing {
    pub shape: f64,
    pub scale: f64,
    pub log_likelihood: f64,
    pub constant_log_likelihood: f64,
}

pub fn lives(unit_type: &UnitType, best: usize) -> Vec<Life> {
    let mut lives: Vec<Life> = Vec::new();
    for inspections in unit_type.units.iter().map(|unit| &unit.inspections) {
        let mut runs = inspections
            .chunk_by(|first, second| first.state == second.state)
            .peekable();
        while let Some(run) = runs.next() {
            let born = run[0].time;
            if run[0].state == best {
                lives.push(Life {
                    sound_at: run[run.len() - 1].time - born,
                    entry: 0.0,
                    count: 1.0,
                    failed_by: runs.peek().map(|next| next[0].time - born),
                });
            }
        }
    }
    lives
}

/// `None` if the constant rate stands.
pub fn test(fit: &LifeFit) -> Option<Ageing> {
    let (weibull, constant) = fit.weibull.ok().zip(fit.constant)?;
    (fit.p_value()? < SIGNIFICANCE).then_some(Ageing {
        shape: weibull.shape,
        scale: weibull.scale,
        log_likelihood: weibull.log_likelihood,
        constant_log_likelihood: constant.log_likelihood,
    })
}
