//! A resource over time.

use std::ops::Range;

use typed_index_collections::TiVec;

use super::working_time::WorkingTime;
use crate::scenario::types::Scenario;
use crate::scenario::work::CREWS;
use crate::support::decimal::within;
use crate::support::index::index_type;
use crate::support::order::Order;

index_type! {
    /// A scenario's resource by its place in the file, and after those the crews if they have a limit.
    ResourceId
}

pub struct Supply {
    pub name: String,
    pub is_stock: bool,
    /// How many there are from time 0, and from each later time at which that changes.
    pub levels: Vec<(f64, i64)>,
    /// The place of its calendar in the scenario.
    pub calendar: Option<usize>,
    /// What all jobs together can have of it by the deadline: its number times its working time, or its stock.
    pub total: f64,
}

impl Supply {
    /// The levels until a time, each with the stretch in which it holds.
    pub fn until(&self, end: f64) -> impl Iterator<Item = (Range<f64>, i64)> + '_ {
        let ends = self
            .levels
            .iter()
            .skip(1)
            .map(|(from, _)| *from)
            .chain([end]);
        let stretches = self.levels.iter().zip(ends);
        stretches
            .map(move |((from, level), to)| (*from..to.min(end), *level))
            .take_while(move |(stretch, _)| within(stretch.start, end))
    }

    /// What a job takes of [`Self::total`].
    pub fn load(&self, amount: u32, time: f64) -> f64 {
        f64::from(amount) * if self.is_stock { 1.0 } else { time }
    }

    pub(super) fn total_by(&self, end: f64, hours: Option<&WorkingTime>) -> f64 {
        if self.is_stock {
            return self
                .levels
                .last()
                .map_or(0, |(_, last)| self.most(end).min(*last).max(0)) as f64;
        }
        let worked = |time: f64| hours.map_or(time, |hours| hours.worked(time));
        let of_stretch = |(stretch, level): (Range<f64>, i64)| {
            level.max(0) as f64 * (worked(stretch.end) - worked(stretch.start))
        };
        self.until(end).map(of_stretch).sum()
    }

    /// The periods until `reach` in which there is an amount to spare, beside some that are each held until
    /// a time.
    pub(super) fn sufficing(
        &self,
        amount: u32,
        held: &[(i64, f64)],
        reach: f64,
    ) -> Vec<Range<f64>> {
        let mut held = held.to_vec();
        held.order_by_value(|(_, end)| -end);
        let mut periods: Vec<Range<f64>> = Vec::new();
        for (stretch, level) in self.until(reach) {
            let mut spare = level - i64::from(amount);
            let in_the_way = held.iter().find(|(taken, _)| {
                spare -= taken;
                spare < 0
            });
            let from = in_the_way.map_or(stretch.start, |(_, end)| end.max(stretch.start));
            match periods.last_mut() {
                _ if level < amount.into() || from >= stretch.end => {}
                Some(last) if last.end == from => last.end = stretch.end,
                _ => periods.push(from..stretch.end),
            }
        }
        periods
    }

    /// The most that there are at any time until one.
    pub fn most(&self, end: f64) -> i64 {
        self.until(end).map(|(_, level)| level).max().unwrap_or(0)
    }
}

pub(super) fn supplies(scenario: &Scenario) -> TiVec<ResourceId, Supply> {
    let listed = scenario.resources.iter().map(|resource| Supply {
        name: resource.name.clone(),
        is_stock: resource.stock.is_some(),
        levels: resource.levels(),
        calendar: resource
            .calendar
            .as_ref()
            .and_then(|name| scenario.calendar_named(name)),
        total: 0.0,
    });
    let crews = scenario.mission.crews.map(|crews| Supply {
        name: CREWS.to_owned(),
        is_stock: false,
        levels: vec![(0.0, crews as i64)],
        calendar: None,
        total: 0.0,
    });
    listed.chain(crews).collect()
}
