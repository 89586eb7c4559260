//! The tree: first which repairs, then which crew takes each, then their order from last to first.
//! A later finish never lowers reliability and never raises cost, so whatever is undecided is
//! taken to finish as late as it can; for volume, it connects as early as it can and wears as late.

mod ordering;

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::relaxation::{MOST_BANDS, Relaxation, bands};
use super::{Progress, latest, least, strongest, strongest_odds, unrepaired_chances};
use crate::model::{Block, Figures, Halt, Integrator, Model, Service, Structure, within};
use crate::search::instance::Instance;

/// Subtrees are dealt to the branches once this many units with a choice are decided.
const DEALT_AFTER: usize = 7;
/// The work between looks at the halt.
const POLL: usize = 200_000;

enum Stop {
    OutOfEffort,
    Halted,
}

type Flow<T = ()> = ControlFlow<Stop, T>;

/// A unit that the tree decides on.
#[derive(Clone, Copy)]
struct Decision {
    unit: usize,
    /// Its subsystem's place in the tree's order: the least reliable first.
    place: usize,
    /// What a step through its options adds to the number of its subsystem's set.
    stride: usize,
    /// The least time and cost of the later decisions.
    least_after: [f64; 2],
}

/// A chosen repair.
#[derive(Clone, Copy)]
struct Pick {
    choice: usize,
    time: f64,
    crew: Option<usize>,
    /// Its place counted from the crew's last, and its finish, once those are decided.
    placed: Option<(usize, f64)>,
}

/// What the decisions so far add up to.
#[derive(Clone, Copy, Default)]
struct Spent {
    time: f64,
    cost: f64,
    /// The reliability of the subsystems that are wholly decided.
    chance: f64,
    /// Their values in each band's relaxation.
    values: [f64; MOST_BANDS],
    /// The number of the set in the subsystem under way.
    set: usize,
}

pub struct Tree<'a> {
    instance: &'a Instance,
    model: &'a Model,
    structure: &'a Structure,
    /// Each band's relaxation, and what the subsystems from each place on can add in it.
    relaxations: Vec<(Arc<Relaxation>, Vec<f64>)>,
    /// This branch's number, and the number of branches.
    share: (usize, usize),
    decisions: Vec<Decision>,
    dealing_depth: usize,
    /// The cost of the units that have no decision.
    fixed_cost: f64,
    picks: Vec<Pick>,
    /// The time up to which each crew's unplaced repairs reach.
    frontiers: Vec<f64>,
    services: Vec<Service>,
    odds: Vec<Block>,
    chances: Vec<f64>,
    is_stale: Vec<bool>,
    values: Vec<f64>,
    integrator: Integrator,
    /// By depth: how often a volume check has lately pruned, and how many nodes came by.
    volume_yield: Vec<(f64, usize)>,
    best: &'a Figures,
    progress: Progress,
    path: Vec<u32>,
    /// What is left of the way back to the bookmark.
    replay: &'a [u32],
    work: usize,
    effort: usize,
    next_poll: usize,
    halt: Halt<'a>,
}

impl<'a> Tree<'a> {
    /// `None` if halted.
    pub fn new(instance: &'a Instance, share: (usize, usize), best: &'a Figures, halt: Halt<'a>) -> Option<Self> {
        let model = &instance.model;
        let (mut order, chances): (Vec<usize>, _) =
            ((0..model.subsystems.len()).collect(), unrepaired_chances(instance));
        order.sort_by(|a, b| chances[*a].total_cmp(&chances[*b]));
        let mut relaxations = Vec::new();
        for band in 0..bands(instance).len() {
            let relaxation = instance.relaxation(band, halt)?;
            relaxations.push((relaxation.clone(), relaxation.rests(order.iter().copied())));
        }
        let mut decisions = Vec::new();
        let (mut least_after, mut fixed_cost) = ([0.0; 2], 0.0);
        for (place, menu) in order.iter().map(|subsystem| &relaxations[0].0.menus[*subsystem]).enumerate().rev() {
            // A unit with nothing to decide needs no node, but each subsystem needs one.
            for (index, unit) in model.subsystems[menu.subsystem].clone().enumerate().rev() {
                if index > 0 && instance.repairs[unit].is_empty() {
                    fixed_cost += least(instance, unit)[1];
                    continue;
                }
                let stride = menu.strides.iter().find(|(listed, _)| *listed == unit).map_or(0, |(_, stride)| *stride);
                decisions.push(Decision { unit, place, stride, least_after });
                let own = least(instance, unit);
                least_after = [least_after[0] + own[0], least_after[1] + own[1]];
            }
        }
        decisions.reverse();
        let mut open = (0..decisions.len()).filter(|depth| instance.options(decisions[*depth].unit).count() > 1);
        let dealing_depth = open.nth(DEALT_AFTER).unwrap_or(decisions.len());
        let odds = strongest_odds(instance);
        Some(Self {
            fixed_cost,
            instance,
            model,
            structure: model.optimistic(),
            relaxations,
            share,
            decisions,
            dealing_depth,
            picks: Vec::new(),
            frontiers: vec![0.0; model.mission.crews],
            services: (0..model.units.len()).map(|unit| undecided(instance, unit)).collect(),
            chances: vec![1.0; model.subsystems.len()],
            is_stale: vec![false; model.subsystems.len()],
            values: Vec::new(),
            integrator: Integrator::default(),
            volume_yield: Vec::new(),
            progress: Progress::default(),
            path: Vec::new(),
            replay: &[],
            work: 0,
            effort: 0,
            next_poll: 0,
            odds,
            best,
            halt,
        })
    }

    /// Goes on from a bookmark for about `effort`, or returns `None` if halted.
    pub fn explore(mut self, bookmark: &'a [u32], effort: usize) -> Option<Progress> {
        (self.replay, self.effort) = (bookmark, effort);
        match self.choose(0, &Spent { cost: self.fixed_cost, chance: 1.0, ..Spent::default() }, 0) {
            Break(Stop::Halted) => return None,
            Break(Stop::OutOfEffort) => self.progress.bookmark = Some(self.path),
            Continue(()) => {}
        }
        Some(self.progress)
    }

    /// Visits a node's children, starting where the bookmark says.
    fn branch(&mut self, children: usize, mut visit: impl FnMut(&mut Self, usize) -> Flow) -> Flow {
        let first = self.replay.split_off_first().map_or(0, |child| *child as usize);
        for child in first..children {
            self.path.push(child as u32);
            if child == first && !self.replay.is_empty() {
                // The way back is free, so that any effort makes progress.
                self.work = 0;
            } else if self.work > self.effort && child > first {
                return Break(Stop::OutOfEffort);
            } else if self.work >= self.next_poll {
                self.next_poll = self.work + POLL;
                if (self.halt)() {
                    return Break(Stop::Halted);
                }
            }
            visit(self, child)?;
            self.path.pop();
            self.replay = &[];
        }
        Continue(())
    }

    fn could_win(&self, reliability: f64, cost: f64) -> bool {
        let best = self.progress.found.as_ref().unwrap_or(self.best);
        within(cost, self.instance.budget) && (!best.is_feasible() || best.is_outdone_by(reliability, cost))
    }

    fn serve(&mut self, service: Service) -> usize {
        self.services[self.model.choices[service.choice].unit] = service;
        self.model.set_final_odds(service.choice, service.wears, &mut self.odds)
    }

    fn rate(&mut self, subsystem: usize) -> f64 {
        let threshold = &self.structure.thresholds[subsystem];
        self.work += 20 + 2 * threshold.size();
        self.chances[subsystem] = threshold.chance(&self.odds, &mut self.values);
        self.chances[subsystem]
    }

    /// Decides what to do with a unit. `hash` tells the branch that a subtree is dealt to.
    fn choose(&mut self, depth: usize, spent: &Spent, hash: usize) -> Flow {
        if depth == self.dealing_depth && hash % self.share.1 != self.share.0 {
            return Continue(());
        }
        let Some(&Decision { unit, .. }) = self.decisions.get(depth) else {
            return self.schedule();
        };
        let (instance, count) = (self.instance, self.picks.len());
        self.branch(instance.options(unit).count(), |tree, child| {
            if let Some(spent) = tree.take(depth, child, *spent)? {
                tree.choose(depth + 1, &spent, hash.wrapping_mul(3).wrapping_add(child))?;
                tree.picks.truncate(count);
            }
            Continue(())
        })?;
        self.serve(undecided(instance, unit));
        Continue(())
    }

    /// Takes one of a unit's options, and returns the new totals unless the bounds rule it out.
    fn take(&mut self, depth: usize, option: usize, mut spent: Spent) -> Flow<Option<Spent>> {
        let (model, Decision { unit, place, stride, least_after }) = (self.model, self.decisions[depth]);
        let choice = self.instance.options(unit).nth(option).unwrap_or(model.leave(unit));
        let (time, wears) = (model.choices[choice].time, latest(model, choice));
        spent.time += time;
        spent.cost += model.cost_of(choice, wears);
        spent.set += option * stride;
        self.work += 60;
        let (duration, cost) = (model.mission.duration, spent.cost + least_after[1]);
        let has_time =
            within(time, duration) && within(spent.time + least_after[0], duration * model.mission.crews as f64);
        if !has_time || !within(cost, self.instance.budget) {
            return Continue(None);
        }
        let subsystem = self.serve(Service { choice, connects: time, wears });
        if self.decisions.get(depth + 1).is_none_or(|next| next.place != place) {
            let bound = self.relaxed_bound(subsystem, place, &mut spent);
            if !self.could_win(bound, cost) {
                return Continue(None);
            }
            spent.chance *= self.rate(subsystem);
            if !self.could_win(spent.chance, cost) || self.lacks_volume()? {
                return Continue(None);
            }
        } else if self.relaxations[0].0.menus[subsystem].is_partial {
            let bound = spent.chance * self.rate(subsystem);
            if !self.could_win(bound, cost) {
                return Continue(None);
            }
        }
        self.picks.extend((choice != model.leave(unit)).then_some(Pick { choice, time, crew: None, placed: None }));
        Continue(Some(spent))
    }

    /// Adds a decided subsystem to the values, and returns the best bound of the bands still possible.
    fn relaxed_bound(&self, subsystem: usize, place: usize, spent: &mut Spent) -> f64 {
        let (set, mission) = (std::mem::take(&mut spent.set), &self.model.mission);
        let mean_load = spent.time / mission.duration / mission.crews as f64;
        let mut best = f64::NEG_INFINITY;
        for ((relaxation, rests), value) in self.relaxations.iter().zip(&mut spent.values) {
            *value += relaxation.menus[subsystem].values[set];
            let is_last = place + 2 == rests.len();
            if within(mean_load, relaxation.band.1) && (!is_last || mean_load >= relaxation.band.0) {
                best = best.max(*value + rests[place + 1]);
            }
        }
        best.exp()
    }

    /// Whether no plan below moves enough. The check is dear, so depths where it seldom prunes mostly skip it.
    fn lacks_volume(&mut self) -> Flow<bool> {
        let depth = self.path.len();
        if self.volume_yield.len() <= depth {
            self.volume_yield.resize(depth + 1, (0.3, 0));
        }
        let (recent, visits) = self.volume_yield[depth];
        self.volume_yield[depth].1 += 1;
        let is_whole_plan = depth >= self.decisions.len() && self.picks.iter().all(|pick| pick.placed.is_some());
        let is_due = is_whole_plan || (self.replay.is_empty() && (recent > 0.15 || visits % 64 == 0));
        if self.model.mission.min_volume <= 0.0 || !is_due {
            return Continue(false);
        }
        let (model, network) = (self.model, &self.structure.network);
        let lacks = self.integrator.falls_short(model, network, &self.services).or_else(|| {
            let volume = self.integrator.deciding_volume(model, network, &self.services, self.halt)?;
            // The margin is the quadrature's error; the full evaluator judges what falls within it.
            Some(volume.value + volume.unresolved.unwrap_or(0.0) < model.mission.min_volume * (1.0 - 1e-7))
        });
        let Some(lacks) = lacks else {
            return Break(Stop::Halted);
        };
        self.work += 2 * std::mem::take(&mut self.integrator.work);
        self.volume_yield[depth].0 = 0.8 * recent + 0.2 * f64::from(lacks);
        Continue(lacks)
    }
}

/// The service that is at least as good as any choice for a unit, at every moment.
fn undecided(instance: &Instance, unit: usize) -> Service {
    let choice = strongest(instance, unit);
    Service { choice, connects: 0.0, wears: latest(&instance.model, choice) }
}
