//! A set of plans: for each choice, the ticks at which it may still be made.

use serde::{Deserialize, Serialize};
use typed_index_collections::{TiVec, ti_vec};

use super::grid::{Grid, Span};
use crate::scenario::{ChoiceId, Policy, UnitId};
use crate::search::instance::Instance;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Domain {
    /// Empty for a choice that is ruled out.
    pub spans: TiVec<ChoiceId, Span>,
    /// Where crews never pause: the ticks at which each may end its work, the latest crew first.
    pub crew_ends: Vec<Span>,
}

/// The spans in which one domain is narrower than another, by rising place among [`Domain::all_spans`].
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Restrictions(Vec<(u32, Span)>);

impl Restrictions {
    /// With later ones, which are narrower where both have a span.
    pub fn and(&self, later: Self) -> Self {
        let mut both = later.0;
        both.extend(&self.0);
        both.sort_by_key(|(place, _)| *place);
        both.dedup_by_key(|(place, _)| *place);
        Self(both)
    }

    pub fn lie_within(&self, domain: &Domain) -> bool {
        let mut outer = (0..).zip(domain.all_spans());
        self.0.iter().all(|(place, span)| {
            let own = outer.find(|(other, _)| other == place);
            own.is_some_and(|(_, outer)| span.lies_within(*outer))
        })
    }

    /// About the bytes that they take in a checkpoint.
    pub fn size(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}

impl Domain {
    /// Every plan.
    pub fn whole(instance: &Instance, grid: Grid) -> Self {
        let model = &instance.model;
        let mut spans: TiVec<ChoiceId, Span> = ti_vec![Span::EMPTY; model.equipment.choices.len()];
        for choice in model
            .equipment
            .units
            .keys()
            .flat_map(|unit| instance.options(unit))
        {
            spans[choice] = grid.span_of(model, choice);
        }
        let crews = match model.policy {
            Policy::Isolate => instance.crews().min(instance.repairable_units.len().max(1)),
            Policy::Online | Policy::Shutdown => 0,
        };
        Self {
            spans,
            crew_ends: vec![Span::of(0..grid.count); crews],
        }
    }

    /// The choices' and then the crews'.
    fn all_spans(&self) -> impl Iterator<Item = &Span> {
        self.spans.iter().chain(&self.crew_ends)
    }

    /// Whether it has no plan that another has not.
    pub fn lies_within(&self, other: &Self) -> bool {
        let mut pairs = self.all_spans().zip(other.all_spans());
        self.spans.len() == other.spans.len()
            && self.crew_ends.len() == other.crew_ends.len()
            && pairs.all(|(inner, outer)| inner.lies_within(*outer))
    }

    /// Takes in the plans of another, and some that neither has.
    pub fn include(&mut self, other: &Self) {
        let own = self.spans.iter_mut().chain(&mut self.crew_ends);
        for (own, other) in own.zip(other.all_spans()) {
            *own = own.hull(*other);
        }
    }

    /// What makes this domain of a wider one.
    pub fn restrictions(&self, wider: &Self) -> Restrictions {
        let pairs = (0..).zip(self.all_spans().zip(wider.all_spans()));
        let narrower = pairs.filter(|(_, (own, other))| own != other);
        Restrictions(narrower.map(|(place, (own, _))| (place, *own)).collect())
    }

    pub fn restricted(&self, restrictions: &Restrictions) -> Self {
        let mut domain = self.clone();
        for &(place, span) in &restrictions.0 {
            match (place as usize).checked_sub(self.spans.len()) {
                Some(crew) => domain.crew_ends[crew] = span,
                None => domain.spans[ChoiceId::new(place as usize)] = span,
            }
        }
        domain
    }

    /// What may still be done with a unit: its repairs by rising target, and then leaving it.
    #[inline]
    pub fn options<'a>(
        &'a self,
        instance: &'a Instance,
        unit: UnitId,
    ) -> impl Iterator<Item = ChoiceId> + Clone + 'a {
        instance
            .options(unit)
            .filter(|choice| !self.spans[*choice].is_empty())
    }

    /// A unit's choice, if only one is left.
    #[inline]
    pub fn decided(&self, instance: &Instance, unit: UnitId) -> Option<ChoiceId> {
        let mut options = self.options(instance, unit);
        options.next().filter(|_| options.next().is_none())
    }

    /// The repairs, if every unit's choice is decided.
    pub fn repairs(&self, instance: &Instance) -> Option<Vec<ChoiceId>> {
        let mut repairs: Vec<ChoiceId> = Vec::new();
        for &unit in &instance.repairable_units {
            let choice = self.decided(instance, unit)?;
            repairs.extend(instance.model.equipment.is_repair(choice).then_some(choice));
        }
        Some(repairs)
    }

    /// The most time that the crews can work together.
    pub fn crew_time(&self, instance: &Instance, grid: Grid) -> f64 {
        if self.crew_ends.is_empty() {
            return grid.horizon() * instance.crews() as f64;
        }
        let [_, most] = grid.sum_of_finishes(&self.crew_ends);
        most
    }

    /// Rules out the options of a unit that fail a test.
    pub fn retain(&mut self, instance: &Instance, unit: UnitId, keeps: impl Fn(ChoiceId) -> bool) {
        for choice in instance.options(unit).filter(|choice| !keeps(*choice)) {
            self.spans[choice] = Span::EMPTY;
        }
    }

    /// Returns whether that has changed it.
    #[inline]
    pub fn narrow(&mut self, choice: ChoiceId, span: Span) -> bool {
        std::mem::replace(&mut self.spans[choice], span) != span
    }
}
