//! When each job can work.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::{TiVec, ti_vec};

use super::WorkList;
use super::supply::ResourceId;
use super::working_time::WorkingTime;
use crate::scenario::calendar::Calendar;
use crate::scenario::types::Scenario;
use crate::support::decimal::within;

impl WorkList {
    pub(super) fn lay_out_hours(&mut self, scenario: &Scenario) {
        let (clock, reach) = (scenario.mission.clock(), self.reach);
        let periods =
            |calendar: &Calendar| clock.map_or(Vec::new(), |clock| calendar.periods(clock, reach));
        let open: Vec<Vec<Range<f64>>> = scenario.calendars.iter().map(periods).collect();
        self.calendars = open
            .iter()
            .map(|open| WorkingTime::new(open, reach))
            .collect();
        for supply in &mut self.supplies {
            let hours = supply.calendar.map(|calendar| &self.calendars[calendar]);
            supply.total = supply.total_by(self.deadline, hours);
        }
        let mut known: HashMap<Vec<usize>, Arc<WorkingTime>> = HashMap::new();
        for (terms, hours) in self.terms.iter().zip(&mut self.hours) {
            let supplies = terms.needs.iter().map(|need| &self.supplies[need.resource]);
            let mut calendars: Vec<usize> = supplies.filter_map(|supply| supply.calendar).collect();
            calendars.sort_unstable();
            calendars.dedup();
            let Some((&first, others)) = calendars.split_first() else {
                continue;
            };
            let lay_out = || {
                let narrow = |common: Vec<Range<f64>>, other: &usize| {
                    WorkingTime::common(&common, &open[*other])
                };
                let common = others.iter().fold(open[first].clone(), narrow);
                Arc::new(WorkingTime::new(&common, reach))
            };
            *hours = Some(
                known
                    .entry(calendars.clone())
                    .or_insert_with(lay_out)
                    .clone(),
            );
        }
    }

    /// A job under way works only while there is enough of all that it needs, beside those listed before it.
    pub(super) fn pause_for_absences(&mut self) {
        let reach = self.reach;
        // The amount and the end of each job that holds a resource.
        let mut held: TiVec<ResourceId, Vec<(i64, f64)>> = ti_vec![Vec::new(); self.supplies.len()];
        for &job in &self.underway {
            let time = self.terms[job].time;
            let own = self.working_time(job);
            let mut end = own.map_or(time, |hours| hours.end(0.0, time));
            let always = std::iter::once(0.0..reach).collect();
            let mut open: Vec<Range<f64>> = own.map_or(always, |hours| hours.periods().collect());
            for need in &self.terms[job].needs {
                let enough = self.supplies[need.resource].sufficing(
                    need.amount,
                    &held[need.resource],
                    reach,
                );
                open = WorkingTime::common(&open, &enough);
            }
            let hours = WorkingTime::new(&open, reach);
            if !within(hours.end(0.0, time), end) {
                end = hours.end(0.0, time);
                self.hours[job] = Some(Arc::new(hours));
            }
            for need in &self.terms[job].needs {
                held[need.resource].push((need.amount.into(), end));
            }
        }
    }
}
