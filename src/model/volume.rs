//! Volume: the integral of expected capacity, by adaptive Gauss-Kronrod quadrature between the
//! moments at which units connect.

use super::network::{LANES, Lanes, Network, Workspace, product, vectorised};
use super::plant::Model;
use super::{Halt, within};

/// The seven Kronrod points on 0..1; the last lane is idle.
const POINTS: Lanes = [
    0.019_754_365_645_989_86,
    0.112_701_665_379_258_3,
    0.282_878_125_326_598_7,
    0.5,
    0.717_121_874_673_401_3,
    0.887_298_334_620_741_7,
    0.980_245_634_354_010_1,
    0.980_245_634_354_010_1,
];
const KRONROD: Lanes = [
    0.052_328_113_013_233_63,
    0.134_244_044_934_166_72,
    0.200_698_707_387_981_1,
    0.225_458_269_329_237_07,
    0.200_698_707_387_981_1,
    0.134_244_044_934_166_72,
    0.052_328_113_013_233_63,
    0.0,
];
const GAUSS: Lanes = [0.0, 5.0 / 18.0, 0.0, 8.0 / 18.0, 0.0, 5.0 / 18.0, 0.0, 0.0];

/// How closely the two rules must agree. The Kronrod rule is then better by several digits.
const AGREEMENT: f64 = 1e-7;
/// Limits on refinement, which keep time and memory finite where noise stops the rules from agreeing.
const MOST_ROUNDS: usize = 30;
const MOST_PANELS: usize = 1 << 20;

/// On a panel with pace × width up to the reach, the true volume is within the margin of the two-point rule's.
const QUICK_REACH: f64 = 3.0;
const QUICK_MARGIN: f64 = 1.015;
const MOST_QUICK_PANELS: f64 = 24.0;

/// When and from what state a unit runs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Service {
    pub choice: usize,
    pub connects: f64,
    /// When it starts to wear. Only a bound sets this later than `connects`.
    pub wears: f64,
}

impl Service {
    pub fn new(choice: usize, connects: f64) -> Self {
        Self { choice, connects, wears: connects }
    }
}

#[derive(Clone, Copy)]
struct Panel {
    from: f64,
    to: f64,
    volume: f64,
    error: f64,
}

/// A volume, and how far off it may be if refinement ended before the rules agreed.
#[derive(Debug, Clone, Copy)]
pub struct Integral {
    pub value: f64,
    pub unresolved: Option<f64>,
}

/// Working memory for volumes, which stops growing after the first use.
pub struct Integrator {
    most_rounds: usize,
    pub space: Workspace,
    pub odds: Vec<Lanes>,
    breaks: Vec<f64>,
    panels: Vec<Panel>,
    /// The work done so far, in the measure of [`Network::size`].
    pub work: usize,
}

impl Default for Integrator {
    fn default() -> Self {
        Self::with_rounds(MOST_ROUNDS)
    }
}

impl Integrator {
    pub fn with_rounds(most_rounds: usize) -> Self {
        Self {
            most_rounds,
            space: Workspace::default(),
            odds: Vec::new(),
            breaks: Vec::new(),
            panels: Vec::new(),
            work: 0,
        }
    }

    /// Sets `odds` to those at eight times that never fall. `share` tells, from the time at which a unit
    /// connects, how far it counts as connected in each lane.
    pub fn set_odds(&mut self, model: &Model, services: &[Service], times: &Lanes, share: impl Fn(f64) -> Lanes) {
        vectorised(
            #[inline(always)]
            || self.fill_odds(model, services, times, share),
        );
    }

    #[inline(always)]
    fn fill_odds(&mut self, model: &Model, services: &[Service], times: &Lanes, share: impl Fn(f64) -> Lanes) {
        self.odds.resize(model.blocks() * 4, [0.0; LANES]);
        for (unit, service) in model.units.iter().zip(services) {
            let odds = &mut self.odds[unit.blocks.start * 4..unit.blocks.end * 4];
            let share = share(service.connects);
            if share == [0.0; LANES] {
                odds.fill([0.0; LANES]);
                odds[0] = [1.0; LANES];
                continue;
            }
            let curve = model.curve(service.choice);
            let ages = times.map(|time| (time - service.wears).max(0.0));
            for (block, odds) in odds.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let chances = match ages[LANES - 1] > 0.0 {
                    true => curve.lanes(&ages, block),
                    false => curve.block(0.0, block).map(|chance| [chance; LANES]),
                };
                for (odds, chances) in odds.iter_mut().zip(&chances) {
                    *odds = product(chances, &share);
                }
            }
            odds[0] = std::array::from_fn(|lane| odds[0][lane] + (1.0 - share[lane]));
        }
    }

    /// The volume over the mission, or `None` if halted.
    pub fn volume(&mut self, model: &Model, network: &Network, services: &[Service], halt: Halt) -> Option<Integral> {
        self.integrate(model, network, services, &[], None, halt)
    }

    /// A volume only as precise as it takes to tell on which side of the required one it lies.
    pub fn deciding_volume(
        &mut self,
        model: &Model,
        network: &Network,
        services: &[Service],
        halt: Halt,
    ) -> Option<Integral> {
        self.integrate(model, network, services, &[], Some(model.mission.min_volume), halt)
    }

    /// Whether the volume is certainly below the required one, for a part of the work of finding it.
    /// `None` if this cannot be told so cheaply.
    ///
    /// Between connections, expected capacity is a positive mixture of Erlang survival curves at
    /// the plant's pace. On a short panel the two-point Gauss rule misses each by a known share at most.
    pub fn falls_short(&mut self, model: &Model, network: &Network, services: &[Service]) -> Option<bool> {
        let (width, wanted) = (QUICK_REACH / model.pace, model.mission.min_volume);
        if model.mission.duration > MOST_QUICK_PANELS * width {
            return None;
        }
        self.lay_panels(model, services, &[], width, 1.0);
        let mut volume = 0.0;
        for first in (0..self.panels.len()).step_by(LANES / 2) {
            let (mut times, mut middles, mut weights) = ([model.mission.duration; LANES], [0.0; LANES], [0.0; LANES]);
            for (lane, panel) in self.panels[first..].iter().flat_map(|panel| [panel; 2]).take(LANES).enumerate() {
                (middles[lane], weights[lane]) = (panel.from.midpoint(panel.to), (panel.to - panel.from) / 2.0);
                times[lane] = middles[lane] + weights[lane] * [-1.0, 1.0][lane % 2] / 3f64.sqrt();
            }
            self.set_odds(model, services, &times, |connects| middles.map(|middle| f64::from(connects < middle)));
            volume +=
                network.expected(&self.odds, &mut self.space).iter().zip(weights).map(|(c, w)| c * w).sum::<f64>();
            self.work += network.size + 40 * services.len();
        }
        (volume >= wanted || volume * QUICK_MARGIN < wanted).then_some(volume < wanted)
    }

    /// The volume moved by each of some rising times.
    pub fn cumulative(&mut self, model: &Model, services: &[Service], times: &[f64], halt: Halt) -> Option<Vec<f64>> {
        self.integrate(model, &model.structure().network, services, times, None, halt)?;
        let by = |time: &f64| self.panels.iter().filter(|p| within(p.to, *time)).fold(0.0, |sum, p| sum + p.volume);
        Some(times.iter().map(by).collect())
    }

    fn integrate(
        &mut self,
        model: &Model,
        network: &Network,
        services: &[Service],
        stops: &[f64],
        target: Option<f64>,
        halt: Halt,
    ) -> Option<Integral> {
        // A unit that has just connected may wear out at once, so panels start short and grow.
        self.lay_panels(model, services, stops, 16.0 / model.pace, 3.0);
        let noise = 1e-14 * network.levels.last().unwrap_or(&0.0) * model.mission.duration;
        let mut rounds = 0;
        loop {
            for index in 0..self.panels.len() {
                if self.panels[index].error.is_infinite() {
                    (!halt()).then(|| self.measure(model, network, services, index))?;
                }
            }
            let volume: f64 = self.panels.iter().map(|panel| panel.volume).sum();
            let error: f64 = self.panels.iter().map(|panel| panel.error).sum();
            let allowed = AGREEMENT * volume + noise;
            // The margin guards against the two rules agreeing by chance.
            let decides = |target: f64| (volume - target).abs() > 4.0 * error + 1e-4 * target;
            if error <= allowed || target.is_some_and(decides) {
                return Some(Integral { value: volume, unresolved: None });
            }
            rounds += 1;
            if rounds == self.most_rounds || self.panels.len() > MOST_PANELS {
                return Some(Integral { value: volume, unresolved: Some(error) });
            }
            self.split_panels(allowed / self.panels.len() as f64);
        }
    }

    fn lay_panels(&mut self, model: &Model, services: &[Service], stops: &[f64], first_width: f64, growth: f64) {
        let duration = model.mission.duration;
        let moments = services.iter().flat_map(|s| [s.connects, s.wears]).chain(stops.iter().copied());
        self.breaks.clear();
        self.breaks.extend(moments.filter(|moment| *moment > 0.0 && !within(duration, *moment)));
        self.breaks.push(duration);
        self.breaks.sort_unstable_by(f64::total_cmp);
        self.breaks.dedup_by(|later, earlier| within(*later, *earlier));
        self.panels.clear();
        let mut from = 0.0;
        for &end in &self.breaks {
            let mut width = first_width;
            while from < end {
                let to = end.min(from + width);
                self.panels.push(Panel { from, to, volume: 0.0, error: f64::INFINITY });
                (from, width) = (to, width * growth);
            }
        }
    }

    fn split_panels(&mut self, allowed: f64) {
        for index in 0..self.panels.len() {
            let panel = self.panels[index];
            if panel.error > allowed {
                let (middle, error) = (panel.from.midpoint(panel.to), f64::INFINITY);
                self.panels[index] = Panel { to: middle, error, ..panel };
                self.panels.push(Panel { from: middle, error, ..panel });
            }
        }
    }

    fn measure(&mut self, model: &Model, network: &Network, services: &[Service], index: usize) {
        let Panel { from, to, .. } = self.panels[index];
        let times = POINTS.map(|point| from + point * (to - from));
        let middle = from.midpoint(to);
        self.set_odds(model, services, &times, |connects| [f64::from(connects < middle); LANES]);
        let capacity = network.expected(&self.odds, &mut self.space);
        let rule = |weights: &Lanes| (to - from) * capacity.iter().zip(weights).map(|(c, w)| c * w).sum::<f64>();
        let volume = rule(&KRONROD);
        self.panels[index] = Panel { from, to, volume, error: (volume - rule(&GAUSS)).abs() };
        self.work += network.size + 40 * services.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_margin_covers_every_erlang_curve() {
        let survival = |stages: i32, time: f64| {
            (0..stages).map(|k| (1..=k).fold((-time).exp(), |p, i| p * time / f64::from(i))).sum::<f64>()
        };
        for (stages, step) in (1..40).flat_map(|stages| (1..=100).map(move |step| (stages, step))) {
            let width = QUICK_REACH * f64::from(step) / 100.0;
            let exact: f64 = (1..=stages).map(|k| 1.0 - survival(k, width)).sum();
            let rule: f64 = [-1.0, 1.0]
                .iter()
                .map(|side| width / 2.0 * survival(stages, width / 2.0 * (1.0 + side / 3f64.sqrt())))
                .sum();
            assert!(exact <= rule * QUICK_MARGIN, "{stages} stages over {width}");
        }
    }
}
