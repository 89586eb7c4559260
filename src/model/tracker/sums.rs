//! The summed figures, which may fall behind the plan until they are wanted.

use typed_index_collections::{TiVec, ti_vec};

use super::losses::Losses;
use super::outages::Outages;
use super::products::Products;
use super::surrogate::Surrogate;
use crate::model::plant::Model;
use crate::model::timeline::{Timeline, Timelines};
use crate::scenario::UnitId;
use crate::support::halt::{Halt, Halted};

enum Method<'a> {
    Products(Box<Products<'a>>),
    Outages(Box<Outages<'a>>),
}

pub struct Sums<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,
    /// `None` if no figure is summed.
    method: Option<Method<'a>>,
    /// As the sums have them, and those that the last change replaced.
    timelines: Timelines,
    replaced: Vec<Timeline>,
    /// The changes that are still to be made, and each unit's place among them.
    deferred: Vec<Timeline>,
    places: TiVec<UnitId, Option<usize>>,
}

impl<'a> Sums<'a> {
    pub fn new(
        model: &'a Model,
        surrogate: &'a Surrogate,
        timelines: &Timelines,
        halt: Halt,
    ) -> Result<Self, Halted> {
        let method = match &surrogate.memo {
            _ if surrogate.functionals.is_empty() => None,
            Some(memo) => Some(Method::Outages(
                Outages::new(model, surrogate, memo, timelines).into(),
            )),
            None => Some(Method::Products(
                Products::new(model, surrogate, timelines, halt)?.into(),
            )),
        };
        Ok(Self {
            timelines: timelines.clone(),
            replaced: Vec::new(),
            deferred: Vec::new(),
            places: ti_vec![None; timelines.len()],
            model,
            surrogate,
            method,
        })
    }

    pub fn products(&mut self) -> Option<&mut Products<'a>> {
        match &mut self.method {
            Some(Method::Products(products)) => Some(products),
            Some(Method::Outages(_)) | None => None,
        }
    }

    /// Sets the losses of the summed figures.
    #[inline]
    pub fn write(&self, losses: &mut Losses) {
        let figures = match &self.method {
            Some(Method::Products(products)) => products.figures(),
            Some(Method::Outages(outages)) => outages.figures(),
            None => return,
        };
        for functional in &self.surrogate.functionals {
            losses[functional.figure] = Losses::of(functional.figure, figures[functional.figure]);
        }
    }

    pub fn defer(&mut self, changes: &[Timeline]) {
        for timeline in changes.iter().filter(|_| self.method.is_some()) {
            let place = &mut self.places[timeline.unit(&self.model.equipment)];
            match *place {
                Some(place) => self.deferred[place] = timeline.clone(),
                None => {
                    *place = Some(self.deferred.len());
                    self.deferred.push(timeline.clone());
                }
            }
        }
    }

    #[inline]
    pub fn is_behind(&self) -> bool {
        !self.deferred.is_empty()
    }

    /// Makes the deferred changes, and returns the work that it took.
    pub fn catch_up(&mut self) -> usize {
        if !self.is_behind() {
            return 0;
        }
        let mut deferred = std::mem::take(&mut self.deferred);
        let work = self.change(&deferred);
        for timeline in deferred.drain(..) {
            self.places[timeline.unit(&self.model.equipment)] = None;
        }
        self.deferred = deferred;
        work
    }

    /// Returns the work that it took. The sums must not be behind.
    pub fn change(&mut self, changes: &[Timeline]) -> usize {
        self.replaced.clear();
        for timeline in changes {
            let own = &mut self.timelines[timeline.unit(&self.model.equipment)];
            self.replaced.push(std::mem::replace(own, timeline.clone()));
        }
        match &mut self.method {
            Some(Method::Products(products)) => products.change(&self.replaced, changes),
            Some(Method::Outages(outages)) => {
                outages.change(&self.replaced, changes, &self.timelines)
            }
            None => 0,
        }
    }

    pub fn undo(&mut self) {
        for timeline in &self.replaced {
            self.timelines[timeline.unit(&self.model.equipment)] = timeline.clone();
        }
        match &mut self.method {
            Some(Method::Products(products)) => products.undo(),
            Some(Method::Outages(outages)) => outages.undo(),
            None => {}
        }
    }
}
