//! The decomposition by step, for the availability or the shortfall of steady units under `online`.
//!
//! A step's loss depends only on which units are out in it. So each step is a block, whose columns are
//! the sets of outages that the crews can have under way. Each unit is a block too, whose columns are
//! its repairs with their starts. For each step and each kind of unit, a row says that the step's set
//! holds at least as many of that kind as are under repair.
//!
//! A repair counts as an outage only in the steps that it fills, and limits on other figures are
//! dropped. Both can only lower the loss.

use std::ops::Range;

use typed_index_collections::{TiVec, ti_vec};

use super::decomposition::{Column, Decomposition, Pattern, Pick, Priced, Rows, take_usage};
use crate::model::{Feature, Features, LANES, Stepwise, within};
use crate::scenario::{ChoiceId, Figure, Unit, UnitId};
use crate::search::exact::meter::Meter;
use crate::search::exact::space::{Domain, Space};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

const SUPPORTS: Features =
    Features::PLAIN_CREWS.without(&[Feature::Isolate, Feature::Shutdown, Feature::Wear]);

/// A step of the master then takes about 25 ms.
const MOST_ROWS: usize = 640;
/// Sets × steps, which caps the table of losses at 32 MiB.
const MOST_LOSSES: usize = 4 << 20;
/// Of working out that table, in rough nanoseconds: some seconds.
const MOST_WORK: usize = 4_000_000_000;
const WORK_PER_TRANSITION: usize = 2;
const WORK_PER_COLUMN: usize = 4;
/// Neighbouring starts and sets are often almost as good as the best, and having them saves rounds.
const COLUMNS_PER_PRICING: usize = 6;

/// A set of outages: a smaller set, and one more unit of a kind that is not earlier than any in that.
#[derive(Clone, Copy)]
struct Outages {
    without_last: usize,
    last_kind: usize,
}

pub struct Layout {
    /// By step, then by kind.
    rows: Rows,
    steps: usize,
    /// Units are of one kind if they stand in one bank and carry alike.
    kinds: usize,
    kind_of: TiVec<UnitId, usize>,
    /// The first is the empty set, and each comes after the smaller one that it names.
    sets: Vec<Outages>,
    /// By step, then by set.
    losses: Vec<Vec<f64>>,
}

impl Layout {
    /// `None` where it does not apply, or would be too large.
    pub fn new(
        instance: &Instance,
        space: &Space,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let model = &instance.model;
        let applies = matches!(
            model.objective.figure,
            Figure::Availability | Figure::Shortfall
        ) && model.uses_only(SUPPORTS)
            && space.grid.stride == 1;
        let Some(grid) = model.work.steps.filter(|_| applies) else {
            return Ok(None);
        };
        let steps = grid.count();
        let Some(members) = kinds(instance, MOST_ROWS / steps) else {
            return Ok(None);
        };
        let mut stepwise = Stepwise::new(model, grid);
        let work_per_pass = WORK_PER_TRANSITION * stepwise.size();
        let most_sets = (MOST_LOSSES / steps).min(LANES * (MOST_WORK / work_per_pass));
        let Some((sets, units)) = sets(&members, instance.crews(), most_sets) else {
            return Ok(None);
        };
        let mut losses: Vec<Vec<f64>> = vec![Vec::new(); steps];
        for outages in units.chunks(LANES) {
            meter.charge(work_per_pass)?;
            for (own, lanes) in losses.iter_mut().zip(stepwise.losses(outages)) {
                own.extend(&lanes[..outages.len()]);
            }
        }
        let mut kind_of: TiVec<UnitId, usize> = ti_vec![0; instance.repairs.len()];
        let mut rows = Rows::default();
        for (kind, units) in members.iter().enumerate() {
            units.iter().for_each(|unit| kind_of[*unit] = kind);
            (0..steps).for_each(|_| _ = rows.push(0.0, true));
        }
        Ok(Some(Self {
            rows,
            steps,
            kinds: members.len(),
            kind_of,
            sets,
            losses,
        }))
    }

    fn row(&self, step: usize, kind: usize) -> usize {
        step * self.kinds + kind
    }
}

/// The units of each kind that can be repaired, unless there are more kinds than `most`.
fn kinds(instance: &Instance, most: usize) -> Option<Vec<Vec<UnitId>>> {
    let equipment = &instance.model.equipment;
    let traits = |unit: UnitId| {
        let Unit {
            capacity, steady, ..
        } = equipment.description(unit);
        (equipment.units[unit].bank, capacity, steady)
    };
    let mut kinds: Vec<Vec<UnitId>> = Vec::new();
    for &unit in &instance.repairable_units {
        match kinds
            .iter()
            .position(|members| traits(members[0]) == traits(unit))
        {
            Some(kind) => kinds[kind].push(unit),
            None if kinds.len() < most => kinds.push(vec![unit]),
            None => return None,
        }
    }
    Some(kinds)
}

/// The sets of up to `crews` outages, each with units that stand for it, unless there are more than `most`.
fn sets(
    members: &[Vec<UnitId>],
    crews: usize,
    most: usize,
) -> Option<(Vec<Outages>, Vec<Vec<UnitId>>)> {
    let mut sets = vec![Outages {
        without_last: 0,
        last_kind: 0,
    }];
    let mut units: Vec<Vec<UnitId>> = vec![Vec::new()];
    let mut index = 0;
    while index < sets.len() && units[index].len() < crews {
        for (kind, members) in members.iter().enumerate().skip(sets[index].last_kind) {
            if let Some(next) = members.iter().find(|unit| !units[index].contains(unit)) {
                units.push([&units[index][..], &[*next]].concat());
                sets.push(Outages {
                    without_last: index,
                    last_kind: kind,
                });
            }
        }
        if sets.len() > most {
            return None;
        }
        index += 1;
    }
    Some((sets, units))
}

pub struct ByStep<'a> {
    instance: &'a Instance,
    space: &'a Space,
    layout: &'a Layout,
    domain: &'a Domain,
    multipliers: Vec<f64>,
}

impl<'a> ByStep<'a> {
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
            multipliers: Vec::new(),
        }
    }

    /// The steps that a choice fills, if it starts on one.
    fn filled(&self, choice: ChoiceId, start: usize) -> Range<usize> {
        let grid = self.space.grid;
        let time = self.instance.model.equipment.choices[choice].time;
        let taken = grid.steps_taken(time);
        let is_last_partial = !within(taken as f64 * grid.width, time);
        start
            ..self
                .layout
                .steps
                .min(start + taken - usize::from(is_last_partial))
    }

    fn column_of_unit(&self, choice: ChoiceId, start: usize) -> Column {
        let equipment = &self.instance.model.equipment;
        let kind = self.layout.kind_of[equipment.unit_of(choice)];
        let usage = self
            .filled(choice, start)
            .map(|step| (self.layout.row(step, kind), 1.0));
        let pick = equipment
            .is_repair(choice)
            .then_some(Pick(choice, start as u16, 0));
        Column::new(
            Pattern::Repairs(pick.into_iter().collect()),
            0.0,
            usage.collect(),
        )
    }

    fn column_of_step(&self, step: usize, set: usize) -> Column {
        let layout = self.layout;
        let mut counts: Vec<f64> = vec![0.0; layout.kinds];
        let mut rest = set;
        while rest > 0 {
            counts[layout.sets[rest].last_kind] -= 1.0;
            rest = layout.sets[rest].without_last;
        }
        let usage = take_usage(&mut counts)
            .into_iter()
            .map(|(kind, count)| (layout.row(step, kind), count));
        Column::new(
            Pattern::Outages(set as u32),
            layout.losses[step][set],
            usage.collect(),
        )
    }

    fn price_step(&self, step: usize) -> Priced {
        let layout = self.layout;
        let mut credits: Vec<f64> = vec![0.0];
        for set in &layout.sets[1..] {
            credits.push(
                credits[set.without_last] + self.multipliers[layout.row(step, set.last_kind)],
            );
        }
        let values = layout.losses[step]
            .iter()
            .zip(credits)
            .map(|(loss, credit)| loss - credit);
        cheapest(values.zip(0..).collect(), |set| {
            self.column_of_step(step, set)
        })
    }

    fn price_unit(&self, unit: UnitId) -> Priced {
        let kind = self.layout.kind_of[unit];
        let mut options: Vec<(f64, (ChoiceId, usize))> = Vec::new();
        for choice in self.domain.options(self.instance, unit) {
            for start in self.domain.spans[choice].ticks() {
                let prices = self
                    .filled(choice, start)
                    .map(|step| self.multipliers[self.layout.row(step, kind)]);
                options.push((prices.sum(), (choice, start)));
            }
        }
        cheapest(options, |(choice, start)| {
            self.column_of_unit(choice, start)
        })
    }
}

/// `options` have their values, and there is at least one.
fn cheapest<T: Copy + Ord>(mut options: Vec<(f64, T)>, column: impl Fn(T) -> Column) -> Priced {
    let order = |first: &(f64, T), second: &(f64, T)| {
        first.0.total_cmp(&second.0).then(first.1.cmp(&second.1))
    };
    if options.len() > COLUMNS_PER_PRICING {
        options.select_nth_unstable_by(COLUMNS_PER_PRICING, order);
        options.truncate(COLUMNS_PER_PRICING);
    }
    options.sort_by(order);
    Priced {
        minimum: options[0].0,
        is_cut_short: false,
        columns: options
            .into_iter()
            .map(|(_, option)| column(option))
            .collect(),
    }
}

/// The steps' blocks come first.
impl Decomposition for ByStep<'_> {
    fn rows(&self) -> &Rows {
        &self.layout.rows
    }

    fn blocks(&self) -> usize {
        self.layout.steps + self.instance.repairable_units.len()
    }

    fn most_loss(&self) -> f64 {
        let worst = self
            .layout
            .losses
            .iter()
            .map(|losses| losses.iter().copied().fold(0.0, f64::max));
        worst.sum()
    }

    /// Each outage is charged what it would add to its step's loss alone.
    fn first_multipliers(&self, _scale: f64) -> Vec<f64> {
        let alone = |losses: &Vec<f64>| -> Vec<f64> {
            (1..=self.layout.kinds)
                .map(|set| (losses[set] - losses[0]).max(0.0))
                .collect()
        };
        self.layout.losses.iter().flat_map(alone).collect()
    }

    fn set_multipliers(&mut self, multipliers: &[f64], _meter: &mut Meter) -> Result<(), Halted> {
        self.multipliers = multipliers.to_vec();
        Ok(())
    }

    fn column(&mut self, block: usize, pattern: &Pattern) -> Option<Column> {
        match (pattern, block.checked_sub(self.layout.steps)) {
            (&Pattern::Outages(set), None) => ((set as usize) < self.layout.sets.len())
                .then(|| self.column_of_step(block, set as usize)),
            (Pattern::Repairs(picks), Some(place)) => {
                let unit = self.instance.repairable_units[place];
                let Pick(choice, start, _) = picks.first().copied().unwrap_or(Pick(
                    self.instance.model.equipment.leave(unit),
                    0,
                    0,
                ));
                let is_open = self.instance.options(unit).any(|own| own == choice)
                    && self.domain.spans[choice].ticks().contains(&start.into());
                is_open.then(|| self.column_of_unit(choice, start.into()))
            }
            _ => None,
        }
    }

    fn price(
        &mut self,
        block: usize,
        _known: f64,
        _tolerance: f64,
        meter: &mut Meter,
    ) -> Result<Priced, Halted> {
        meter.charge(WORK_PER_COLUMN * (self.layout.sets.len() + self.layout.steps))?;
        Ok(match block.checked_sub(self.layout.steps) {
            None => self.price_step(block),
            Some(place) => self.price_unit(self.instance.repairable_units[place]),
        })
    }
}
