//! Cuts the mission into panels of time, within each of which expected capacity is smooth.

use super::supply::Measured;
use crate::model::timeline::Timelines;
use crate::model::tolerance::within;

#[derive(Clone, Copy)]
pub struct Panel {
    pub from: f64,
    pub to: f64,
    /// `None` until the panel is measured.
    pub estimate: Option<PanelEstimate>,
}

#[derive(Clone, Copy, Default)]
pub struct PanelEstimate {
    pub volume: Measured,
    /// The time for which the demand is not met.
    pub unmet: Measured,
    pub shortfall: Measured,
}

impl PanelEstimate {
    /// Whether any of its three errors is more than is allowed for it.
    pub fn passes(self, allowed: [f64; 3]) -> bool {
        let errors = [self.volume.error, self.unmet.error, self.shortfall.error];
        errors
            .iter()
            .zip(allowed)
            .any(|(error, allowed)| *error > allowed)
    }
}

impl Panel {
    pub fn new(from: f64, to: f64) -> Self {
        Self {
            from,
            to,
            estimate: None,
        }
    }

    pub fn width(&self) -> f64 {
        self.to - self.from
    }

    pub fn middle(&self) -> f64 {
        self.from.midpoint(self.to)
    }
}

/// The widths of the panels that follow each breakpoint.
#[derive(Clone, Copy)]
pub struct Grading {
    pub first_width: f64,
    /// Each panel is this many times as wide as the one before.
    pub growth: f64,
}

#[derive(Default)]
pub struct Panels {
    pub all: Vec<Panel>,
    breakpoints: Vec<f64>,
}

impl Panels {
    /// Lays panels from 0 to `horizon` that end at every breakpoint of the timelines, and at
    /// `stops`.
    pub fn lay(&mut self, horizon: f64, timelines: &Timelines, stops: &[f64], grading: Grading) {
        self.breakpoints.clear();
        let times = timelines.iter().flat_map(|timeline| timeline.breakpoints());
        let is_inside = |time: &f64| *time > 0.0 && !within(horizon, *time);
        self.breakpoints
            .extend(times.chain(stops.iter().copied()).filter(is_inside));
        self.breakpoints.push(horizon);
        self.breakpoints.sort_unstable_by(f64::total_cmp);
        self.breakpoints
            .dedup_by(|later, earlier| within(*later, *earlier));

        self.all.clear();
        let mut from = 0.0;
        for &breakpoint in &self.breakpoints {
            let mut width = grading.first_width;
            while from < breakpoint {
                let to = breakpoint.min(from + width);
                self.all.push(Panel::new(from, to));
                from = to;
                width *= grading.growth;
            }
        }
    }

    /// The sums over the panels that are measured.
    pub fn total(&self) -> PanelEstimate {
        let estimates = self.all.iter().filter_map(|panel| panel.estimate);
        let sum = |part: fn(PanelEstimate) -> Measured| Measured {
            value: estimates.clone().map(|estimate| part(estimate).value).sum(),
            error: estimates.clone().map(|estimate| part(estimate).error).sum(),
        };
        PanelEstimate {
            volume: sum(|estimate| estimate.volume),
            unmet: sum(|estimate| estimate.unmet),
            shortfall: sum(|estimate| estimate.shortfall),
        }
    }

    /// Halves each panel whose error is more than `allowed`.
    pub fn bisect(&mut self, allowed: [f64; 3]) {
        for index in 0..self.all.len() {
            let panel = self.all[index];
            if panel
                .estimate
                .is_some_and(|estimate| estimate.passes(allowed))
            {
                self.all[index] = Panel::new(panel.from, panel.middle());
                self.all.push(Panel::new(panel.middle(), panel.to));
            }
        }
    }
}
