//! The rows that sum up many jobs: a crew's, a resource's, and the demand.

use super::Gantt;
use super::glyphs::{CLASH, DELIVERY, IN_NEXT_REPAIR, IN_REPAIR, SPARKS, WAITING};
use crate::model::{Slot, Use, within};
use crate::scenario::ResourceId;

/// In eighths of a row. The last is left free, so that one lane does not run into the next.
const TALLEST: usize = 7;

impl Gantt<'_> {
    pub(super) fn crew_lane(&self, crew: usize) -> String {
        let mut lane = vec![' '; self.scale.cells];
        let glyphs = [IN_REPAIR, IN_NEXT_REPAIR].into_iter().cycle();
        for (job, glyph) in self.jobs_of(crew).zip(glyphs) {
            lane[self.cells_of(Some(job.slot()))].fill(glyph);
        }
        lane.into_iter().collect()
    }

    /// How many there are, such as `2`, or `0-1` if that changes.
    pub(super) fn supplied(&self, resource: ResourceId) -> String {
        let levels = self.uses[resource].iter().map(|step| step.supplied);
        match (levels.clone().min().unwrap_or(0), levels.max().unwrap_or(0)) {
            (least, most) if least < most => format!("{least}-{most}"),
            (_, most) => most.to_string(),
        }
    }

    pub fn is_overdrawn(&self, resource: ResourceId) -> bool {
        self.uses[resource].iter().any(Use::is_overdrawn)
    }

    /// The largest share of a resource that is held in each cell, or what is left of a stock.
    pub(super) fn load_lane(&self, resource: ResourceId) -> String {
        let work = &self.model.work;
        let (supply, steps) = (&work.supplies[resource], &self.uses[resource]);
        let hours = supply.calendar.map(|calendar| &work.calendars[calendar]);
        let most = steps.iter().map(|step| step.supplied).fold(1, i64::max);
        let spark = |count: i64| {
            let eighths = (count as f64 / most as f64 * TALLEST as f64).ceil() as usize;
            SPARKS[eighths.clamp(1, TALLEST) - 1]
        };
        let glyph = |cell: usize| {
            let Slot {
                start: from,
                end: to,
            } = self.scale.slot(cell);
            let first = steps.partition_point(|step| within(step.from, from)).max(1) - 1;
            let end = steps
                .partition_point(|step| !within(to, step.from))
                .max(first + 1);
            let met: &[Use] = &steps[first..end];
            let peak = met.iter().map(|step| step.used).fold(0, i64::max);
            let last = met[met.len() - 1];
            let is_delivery =
                |pair: &[Use]| pair[1].supplied > pair[0].supplied && within(from, pair[1].from);
            match supply.is_stock {
                true if steps[first.max(1) - 1..end].windows(2).any(is_delivery) => DELIVERY,
                _ if met.iter().any(Use::is_overdrawn) => CLASH,
                true if last.supplied > last.used => spark(last.supplied - last.used),
                false if self.is_off(hours, cell) => WAITING,
                false if peak > 0 => spark(peak),
                false if last.supplied <= 0 => WAITING,
                _ => ' ',
            }
        };
        (0..self.scale.cells).map(glyph).collect()
    }

    /// The highest demand in each cell. The bars run from the least of those to the highest.
    pub(super) fn demand_lane(&self) -> String {
        let Self { model, scale, .. } = self;
        let peak = |cell: usize| {
            let during = scale.slot(cell);
            let stretches = model.demand.between(during.start, during.end);
            stretches.map(|stretch| stretch.level).reduce(f64::max)
        };
        let peaks: Vec<f64> = (0..scale.cells).map_while(peak).collect();
        let least = peaks.iter().copied().fold(f64::INFINITY, f64::min);
        let most = peaks.iter().copied().fold(0.0, f64::max);
        let spark = |peak: &f64| {
            SPARKS[((peak - least) / (most - least) * (TALLEST - 1) as f64).round() as usize]
        };
        peaks.iter().map(spark).collect()
    }
}
