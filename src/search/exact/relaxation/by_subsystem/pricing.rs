//! What column generation asks of the relaxation: its rows, and the cheapest columns at given prices.

use super::BySubsystem;
use super::selection::Selection;
use crate::model::SubsystemId;
use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::decomposition::{
    Column, Decomposition, Pattern, Priced, Rows,
};
use crate::support::halt::Halted;

/// A few columns from each pricing save rounds, and more only slow the master.
const COLUMNS_PER_PRICING: usize = 4;

impl Decomposition for BySubsystem<'_> {
    fn rows(&self) -> &Rows {
        &self.layout.rows
    }

    fn blocks(&self) -> usize {
        self.subsystems() + self.domain.crew_ends.len()
    }

    fn most_loss(&self) -> f64 {
        self.layout.most_loss
    }

    fn first_multipliers(&self, scale: f64) -> Vec<f64> {
        self.layout.first_multipliers(scale)
    }

    fn set_multipliers(&mut self, multipliers: &[f64], meter: &mut Meter) -> Result<(), Halted> {
        self.prices.set(
            self.instance,
            self.space,
            self.layout,
            self.domain,
            multipliers,
            meter,
        )
    }

    fn column(&mut self, block: usize, pattern: &Pattern) -> Option<Column> {
        match (pattern, block.checked_sub(self.subsystems())) {
            (Pattern::Repairs(picks), None) => {
                self.column_of_repairs(SubsystemId::new(block), picks)
            }
            (&Pattern::End(_, tick), Some(crew)) => {
                let grid = self.space.grid;
                let [earliest, latest] = grid.finishes(self.domain.crew_ends[crew]);
                let is_allowed = (earliest..=latest).contains(&(f64::from(tick) * grid.width));
                is_allowed.then(|| self.column_of_crew(crew, tick))
            }
            _ => None,
        }
    }

    fn price(
        &mut self,
        block: usize,
        known: f64,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<Priced, Halted> {
        if let Some(crew) = block.checked_sub(self.subsystems()) {
            let grid = self.space.grid;
            let end = self
                .prices
                .dearest_end(grid.finishes(self.domain.crew_ends[crew]));
            return Ok(Priced {
                minimum: self.least_of_crew(crew),
                is_cut_short: false,
                columns: vec![self.column_of_crew(crew, (end / grid.width).round() as u16)],
            });
        }
        let subsystem = SubsystemId::new(block);
        let listing = Selection::list(self, subsystem, known, tolerance, tolerance, meter)?;
        let best = listing.sets.iter().take(COLUMNS_PER_PRICING);
        Ok(Priced {
            minimum: listing.minimum,
            is_cut_short: !listing.is_complete,
            columns: best
                .filter_map(|set| self.column_of_repairs(subsystem, &set.picks))
                .collect(),
        })
    }
}
