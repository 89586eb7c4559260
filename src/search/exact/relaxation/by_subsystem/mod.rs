//! The decomposition by subsystem, for reliability and for cost.
//!
//! With one demand, the risk −ln(reliability) is a sum over subsystems, and so is cost. One of the two
//! is the loss, and the other has a row if it has a limit. A column is a subsystem's repairs with their
//! times. The mission is cut into periods, and the crews' time in each is a row. Limits on the figures
//! over time are dropped.
//!
//! Where crews may wait, a period's time is a limit. Where they never pause, each crew is one more
//! block, whose columns supply the time from 0 to some end, and all that is supplied must be used.
//! The multipliers then also pay a repair for making later ones later.
//!
//! | Module | Job |
//! |---|---|
//! | [`layout`] | The rows, and each placement's final probabilities |
//! | [`prices`] | What the multipliers make each placement cost |
//! | [`selection`], [`timing`] | The pricing problem: which repairs, and when. They use [`side`] and [`rater`] |
//! | [`reduced_costs`] | Every set of repairs whose reduced cost is within the slack |

mod layout;
mod prices;
mod pricing;
mod rater;
mod reduced_costs;
mod selection;
mod side;
mod timing;

pub use layout::Layout;
pub use reduced_costs::{Minorant, ReducedCosts};

use typed_index_collections::{TiVec, ti_vec};

use self::prices::Prices;
use self::rater::Rater;

use self::side::Side;
use super::decomposition::{Column, Pattern, Pick, take_usage};
use crate::model::{Feature, Features, Slot, SubsystemId};
use crate::scenario::{ChoiceId, Figure};
use crate::search::exact::space::{Domain, Headroom, Space, Span};
use crate::search::instance::Instance;

/// A later finish must leave a unit no more worn. That holds for every Weibull shape: a unit does not age
/// while it is out, so a later finish only cuts off the end of the same course, along which it can only drop.
pub const SUPPORTS: Features = Features::PLAIN_CREWS
    .with(&[Feature::WorkBudget])
    .without(&[
        Feature::Spread,
        Feature::Reserve,
        Feature::Recovery,
        Feature::KeptAge,
    ]);

pub struct BySubsystem<'a> {
    pub instance: &'a Instance,
    pub space: &'a Space,
    pub layout: &'a Layout,
    pub domain: &'a Domain,
    pub prices: Prices,
    pub rater: Rater<'a>,
    headroom: Headroom,
    /// Each repair's placements in the domain, when first needed.
    sides: TiVec<ChoiceId, Option<Side>>,
}

impl<'a> BySubsystem<'a> {
    pub fn new(
        instance: &'a Instance,
        space: &'a Space,
        layout: &'a Layout,
        domain: &'a Domain,
    ) -> Self {
        Self {
            instance,
            space,
            layout,
            domain,
            prices: Prices::default(),
            rater: Rater::new(&instance.model),
            headroom: Headroom::of(instance, space, domain),
            sides: ti_vec![None; domain.spans.len()],
        }
    }

    fn side(&mut self, repair: ChoiceId) -> Side {
        let span = self.space.grid.placements(self.domain.spans[repair]);
        self.sides[repair]
            .get_or_insert_with(|| Side::new(self.layout, repair, span))
            .clone()
    }

    fn subsystems(&self) -> usize {
        self.instance.model.equipment.subsystems.len()
    }

    fn crew_time(&self, choice: ChoiceId) -> f64 {
        let time = self.instance.model.equipment.choices[choice].time;
        self.space.grid.crew_time(time)
    }

    fn cheapest_pick(&self, repair: ChoiceId, index: usize) -> Pick {
        let placement = self.space.placements.of(repair)[index];
        let (slot, _) = self.prices.cheapest_slot(placement, self.crew_time(repair));
        Pick(repair, index as u16, slot)
    }

    fn column_of_repairs(&mut self, subsystem: SubsystemId, picks: &[Pick]) -> Option<Column> {
        let model = &self.instance.model;
        let equipment = &model.equipment;
        let layout = self.layout;
        let mut amounts: Vec<f64> = vec![0.0; layout.rows.supplies.len()];
        let mut cost = 0.0;
        for &unit in &equipment.subsystems[subsystem] {
            let own = picks
                .iter()
                .find(|Pick(repair, ..)| self.instance.repairs[unit].contains(repair));
            let Pick(choice, index, slot) =
                own.copied().unwrap_or(Pick(equipment.leave(unit), 0, 0));
            let index = usize::from(index);
            if !self
                .space
                .grid
                .placements(self.domain.spans[choice])
                .ticks()
                .contains(&index)
            {
                return None;
            }
            let placement = self.space.placements.of(choice)[index];
            let slots = self.prices.slots(placement, self.crew_time(choice));
            layout.add_crew_time(&mut amounts, (*slots.get(usize::from(slot))?)?, 1.0);
            cost += placement.cost;
            self.rater.set(unit, layout.cumulative(choice, index));
        }
        let risk = self.rater.risk(subsystem);
        let [loss, other] = if model.objective.figure == Figure::Cost {
            [cost, risk]
        } else {
            [risk, cost]
        };
        if let Some(limit) = layout.other_limit {
            amounts[limit.row] = other / limit.unit;
        }
        Some(Column::new(
            Pattern::Repairs(picks.to_vec()),
            loss,
            take_usage(&mut amounts),
        ))
    }

    fn column_of_crew(&self, crew: usize, tick: u16) -> Column {
        let end = f64::from(tick) * self.space.grid.width;
        let mut amounts: Vec<f64> = vec![0.0; self.layout.rows.supplies.len()];
        self.layout
            .add_crew_time(&mut amounts, Slot::after(0.0, end), -1.0);
        Column::new(
            Pattern::End(crew as u16, tick),
            0.0,
            take_usage(&mut amounts),
        )
    }

    /// The least value of a crew's columns, if it ends in some ticks.
    fn of_ends(&self, span: Span) -> f64 {
        -self
            .prices
            .until(self.prices.dearest_end(self.space.grid.finishes(span)))
    }

    pub fn of_end_at(&self, tick: usize) -> f64 {
        self.of_ends(Span::only(tick))
    }

    /// The minimum of a crew's block.
    pub fn least_of_crew(&self, crew: usize) -> f64 {
        self.of_ends(self.domain.crew_ends[crew])
    }
}
