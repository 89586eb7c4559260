//! The sets of repairs in one subsystem, each with a bound on its priced value at any timing.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use super::least;
use super::tariff::{SLOPES, Tariff, Uses};
use crate::model::{Block, Halt, within};
use crate::search::instance::Instance;

/// The work, in diagram nodes, for rating all subsystems' sets once.
const MOST_WORK: usize = 3_000_000;
/// Units whose choices are listed. The others count as strongest and cheapest at once.
const MOST_LISTED: usize = 12;
/// The timings kept from each appraisal.
const COLUMNS: usize = 10;
/// Splitting ends when a set's bound is within this share of the price of time.
const PRECISION: f64 = 0.003;
/// A repair's possible finishes are cut into this many steps, counted back from the latest.
const TICKS: usize = 128;

/// A range of steps, as a node of a binary tree: 1 is all of them, and 2n and 2n + 1 halve n.
type Span = u8;

/// The step of a span's latest finish.
fn first_tick(span: Span) -> usize {
    (usize::from(span) << span.leading_zeros()) - TICKS
}

/// A set of repairs at one timing.
#[derive(Clone, Copy)]
pub struct Column {
    log_chance: f64,
    pub uses: Uses,
}

impl Column {
    pub fn value(&self, tariff: &Tariff) -> f64 {
        self.log_chance - tariff.price(&self.uses)
    }
}

/// What a choice pays for its time and money under a tariff.
struct Outlay {
    /// At each step's latest finish.
    at: [f64; TICKS],
    /// The least within each span.
    least: [f64; 2 * TICKS],
}

impl Outlay {
    fn new(instance: &Instance, tariff: &Tariff, choice: usize) -> Self {
        let prices: [[f64; 2]; TICKS + 1] =
            std::array::from_fn(|tick| uses(instance, tariff, choice, tick).map(|uses| tariff.price(&uses)));
        let mut least = [0.0; 2 * TICKS];
        for span in (1..2 * TICKS).rev() {
            least[span] = match span.checked_sub(TICKS) {
                // Time is cheapest at a step's early end, and money at its late end.
                Some(tick) => prices[tick + 1][0] + prices[tick][1],
                None => f64::min(least[2 * span], least[2 * span + 1]),
            };
        }
        Self { at: std::array::from_fn(|tick| prices[tick][0] + prices[tick][1]), least }
    }
}

/// A span for each choice of a set. Reliability is highest at the latest finishes, which with the
/// least outlays bounds the value.
#[derive(Clone, Copy)]
struct Region {
    bound: f64,
    log_chance: f64,
    set: usize,
    spans: [Span; MOST_LISTED],
}

impl Ord for Region {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

impl PartialOrd for Region {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Region {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Region {}

pub struct Menu {
    pub subsystem: usize,
    /// Each listed unit, and what one step through its options adds to a set's number.
    pub strides: Vec<(usize, usize)>,
    /// By set, the listed units' choices.
    sets: Vec<Vec<usize>>,
    /// Whether some units with a choice are not listed.
    pub is_partial: bool,
    unlisted_cost: f64,
    /// By set, a bound on its value under the latest tariff.
    pub values: Vec<f64>,
    /// The timings that prices are tried against.
    pub columns: Vec<Column>,
    scratch: Vec<f64>,
}

impl Menu {
    pub fn new(instance: &Instance, subsystem: usize) -> Self {
        let model = &instance.model;
        let size = model.optimistic().thresholds[subsystem].size();
        let room = (MOST_WORK / model.subsystems.len() / (size + 20)).clamp(1, 1 << MOST_LISTED);
        let (mut strides, mut sets, mut unlisted_cost) = (Vec::new(), vec![Vec::new()], 0.0);
        for unit in model.subsystems[subsystem].clone() {
            let count = instance.options(unit).count();
            if instance.repairs[unit].is_empty() || sets.len() * count > room || strides.len() == MOST_LISTED {
                unlisted_cost += least(instance, unit)[1];
                continue;
            }
            strides.push((unit, sets.len()));
            let extended = instance
                .options(unit)
                .flat_map(|choice| sets.iter().map(move |set| [set.as_slice(), &[choice]].concat()));
            sets = extended.collect();
        }
        let is_partial = model.subsystems[subsystem].clone().filter(|unit| !instance.repairs[*unit].is_empty()).count()
            > strides.len();
        Self {
            is_partial,
            subsystem,
            strides,
            sets,
            unlisted_cost,
            values: Vec::new(),
            columns: Vec::new(),
            scratch: Vec::new(),
        }
    }

    fn log_chance(&mut self, instance: &Instance, tariff: &Tariff, region: &Region, odds: &mut [Block]) -> f64 {
        let model = &instance.model;
        for (&choice, span) in self.sets[region.set].iter().zip(region.spans) {
            let (_, finish) = shares(instance, tariff, choice, first_tick(span));
            model.set_final_odds(choice, finish * model.mission.duration, odds);
        }
        model.optimistic().thresholds[self.subsystem].chance(odds, &mut self.scratch).ln()
    }

    /// The timing at a region's latest finishes.
    fn column(&self, instance: &Instance, tariff: &Tariff, region: &Region) -> Column {
        let choices = self.sets[region.set].iter().zip(region.spans);
        let parts = choices.flat_map(|(choice, span)| uses(instance, tariff, *choice, first_tick(span)));
        let uses =
            parts.fold(tariff.of_money(self.unlisted_cost), |sum, part| std::array::from_fn(|i| sum[i] + part[i]));
        Column { log_chance: region.log_chance, uses }
    }

    /// Bounds every set's value, splitting the most promising regions first, and keeps the best
    /// timings as columns. `None` if halted.
    pub fn appraise(
        &mut self,
        instance: &Instance,
        tariff: &Tariff,
        splits: usize,
        odds: &mut [Block],
        halt: Halt,
    ) -> Option<()> {
        let model = &instance.model;
        let mut splits = splits * 40 / (model.optimistic().thresholds[self.subsystem].size() + 20).max(40);
        let precision = PRECISION * tariff.prices[..SLOPES].iter().sum::<f64>() / model.subsystems.len() as f64;
        let listed = self.strides.iter().flat_map(|(unit, _)| instance.options(*unit));
        let outlays: BTreeMap<usize, Outlay> =
            listed.map(|choice| (choice, Outlay::new(instance, tariff, choice))).collect();
        let outlays: Vec<Vec<&Outlay>> =
            self.sets.iter().map(|set| set.iter().map(|choice| &outlays[choice]).collect()).collect();
        let fixed = tariff.price(&tariff.of_money(self.unlisted_cost));
        let spans = |region: &Region| outlays[region.set].iter().zip(region.spans);
        let value = |region: &Region| {
            region.log_chance - fixed - spans(region).map(|(outlay, span)| outlay.at[first_tick(span)]).sum::<f64>()
        };
        let bounded = |region: Region| {
            let outlay: f64 = spans(&region).map(|(outlay, span)| outlay.least[usize::from(span)]).sum();
            Region { bound: region.log_chance - fixed - outlay, ..region }
        };

        let room = tariff.band.1 * model.mission.duration * model.mission.crews as f64;
        let mut best: Vec<(f64, Region)> = Vec::new();
        for set in 0..self.sets.len() {
            let mut region = Region { bound: 0.0, log_chance: f64::NEG_INFINITY, set, spans: [1; MOST_LISTED] };
            if within(self.sets[set].iter().map(|choice| model.choices[*choice].time).sum(), room) {
                region.log_chance = self.log_chance(instance, tariff, &region, odds);
            }
            best.push((value(&region), bounded(region)));
        }
        let mut regions: BinaryHeap<Region> = best.iter().map(|(_, region)| *region).collect();
        self.values = vec![f64::NEG_INFINITY; self.sets.len()];
        while let Some(region) = regions.pop() {
            // Regions come by falling bound, so the first that a set ends on bounds all its others.
            if self.values[region.set] > f64::NEG_INFINITY {
                continue;
            }
            let slack =
                |(outlay, span): (&&Outlay, Span)| outlay.at[first_tick(span)] - outlay.least[usize::from(span)];
            let wide =
                spans(&region).map(slack).enumerate().filter(|(index, _)| usize::from(region.spans[*index]) < TICKS);
            let is_open = splits > 0 && region.bound > best[region.set].0 + precision;
            let Some((index, _)) = wide.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| is_open) else {
                self.values[region.set] = region.bound;
                continue;
            };
            splits -= 1;
            if splits.is_multiple_of(64) && halt() {
                return None;
            }
            let (mut late, mut early) = (region, region);
            (late.spans[index], early.spans[index]) = (2 * region.spans[index], 2 * region.spans[index] + 1);
            early.log_chance = self.log_chance(instance, tariff, &early, odds);
            if value(&early) > best[region.set].0 {
                best[region.set] = (value(&early), early);
            }
            regions.extend([late, early].map(bounded).into_iter().filter(|half| half.bound >= best[region.set].0));
        }
        for (bound, (value, _)) in self.values.iter_mut().zip(&best) {
            *bound = bound.max(*value);
        }
        best.sort_by(|a, b| b.0.total_cmp(&a.0));
        let columns: Vec<Column> =
            best.iter().take(COLUMNS).map(|(_, region)| self.column(instance, tariff, region)).collect();
        self.columns.extend(columns);
        Some(())
    }
}

/// What a choice uses of time, and of money, when it finishes at a step.
fn uses(instance: &Instance, tariff: &Tariff, choice: usize, tick: usize) -> [Uses; 2] {
    let (time, finish) = shares(instance, tariff, choice, tick);
    let cost = instance.model.cost_of(choice, finish * instance.model.mission.duration);
    [tariff.of_time(time, finish), tariff.of_money(cost)]
}

/// A choice's time and finish, as shares of the mission.
fn shares(instance: &Instance, tariff: &Tariff, choice: usize, tick: usize) -> (f64, f64) {
    let model = &instance.model;
    let time = (model.choices[choice].time / model.mission.duration).min(tariff.band.1);
    match model.is_repair(choice) {
        true => (time, tariff.band.1 - (tariff.band.1 - time) * tick as f64 / TICKS as f64),
        false => (0.0, 0.0),
    }
}
