//! An ant's local search. It first descends under smooth prices, which finds the repairs that are
//! worth their time and money, and then under walls, which makes the plan feasible and fills it up.

use super::Lesson;
use super::gauge::Gauge;
use super::guide::Guide;
use super::moves::{Combination, Moves};
use super::prices::{Effect, Merit, Prices};
use super::route::Route;
use super::trial::Trial;
use crate::model::{Figures, Halt, Service, TOLERANCE};
use crate::search::pheromone::Rng;
use crate::search::state::Walk;

const WALLED_ROUNDS: usize = 8;
/// The walls' slopes as multiples of the prices, each tried if the last left the plan infeasible.
const WALLS: [f64; 3] = [3.0, 30.0, 1000.0];
/// Failed tries that end a round: of moves predicted to pay, and of those predicted not to.
const FAILURES: (usize, usize) = (40, 12);
const LEAST_RISE: f64 = 1e-13;
/// In a plant with more units, one move is a small part of the whole and dear to verify, so moves
/// are made as predicted and the plan is measured after each round.
const VERIFIED_UNITS: usize = 500;

pub struct Descent<'a> {
    route: Route<'a>,
    merit: Merit,
    /// The merit at the start of the last round.
    last_merit: f64,
    /// Whether predicted volumes have proved too rough to accept a move on.
    is_wary: bool,
    guide: Guide,
    moves: Moves,
    candidates: Vec<Combination>,
    /// The units that have been moved since the survey.
    is_spent: Vec<bool>,
    trial: Trial,
    gauge: Gauge<'a>,
    rng: &'a mut Rng,
    halt: Halt<'a>,
}

impl<'a> Descent<'a> {
    pub fn new(
        route: Route<'a>,
        prices: Prices,
        volume_bias: f64,
        is_thrifty: bool,
        rng: &'a mut Rng,
        halt: Halt<'a>,
    ) -> Self {
        let (mission, terrain) = (&route.model.mission, route.instance.terrain());
        let merit = Merit {
            duration: mission.duration * (1.0 + TOLERANCE / 2.0),
            budget: route.instance.budget * (1.0 + TOLERANCE / 2.0),
            min_volume: if mission.min_volume > 0.0 {
                mission.min_volume * (1.0 - TOLERANCE / 2.0)
            } else {
                f64::NEG_INFINITY
            },
            gain_weight: f64::from(!is_thrifty),
            cost_weight: if is_thrifty { 1e-3 } else { 1e-9 } / terrain.extent.money,
            stride: terrain.stride,
            walls: None,
            prices,
        };
        Self {
            is_spent: vec![false; route.services.len()],
            last_merit: f64::NEG_INFINITY,
            is_wary: false,
            guide: Guide::default(),
            moves: Moves::default(),
            candidates: Vec::new(),
            trial: Trial::default(),
            gauge: Gauge::new(volume_bias, halt),
            route,
            merit,
            rng,
            halt,
        }
    }

    /// Descends to a local optimum, or returns `None` if halted.
    pub fn improve(&mut self, smooth_rounds: usize) -> Option<()> {
        for _ in 0..smooth_rounds {
            let has_moved = self.round()?;
            if !self.adjust_prices() && !has_moved {
                break;
            }
        }
        let extent = self.route.instance.terrain().extent;
        let walls = WALLS.map(|steepness| self.merit.prices.map(|price| steepness * price));
        // The last wall outweighs all reliability, and weighs the limits as the reported shortfall does.
        let sizes = Prices { time: extent.time / 10.0, money: self.route.totals.cost.max(extent.money), ..extent };
        for walls in walls.into_iter().chain([sizes.map(|size| 1e6 / size)]) {
            self.merit.walls = Some(walls);
            self.last_merit = f64::NEG_INFINITY;
            for _ in 0..WALLED_ROUNDS {
                if !self.round()? {
                    break;
                }
            }
            if self.is_feasible()? {
                break;
            }
        }
        Some(())
    }

    /// Raises the prices of limits that are passed and lowers the others. Returns whether a limit is well passed.
    fn adjust_prices(&mut self) -> bool {
        let terrain = self.route.instance.terrain();
        let excess = self.merit.excess(self.route.totals, &self.route.loads);
        let strides = excess.zip(terrain.stride, |excess, stride| excess / stride);
        let loss = self.route.loss();
        let adjusted = self.merit.prices.zip(strides, |price, strides| price * (1.0 + strides / 2.0).clamp(0.6, 2.0));
        self.merit.prices = adjusted
            .zip(terrain.extent, |price, extent| price.clamp(0.01 * loss / extent, 1e3 * (loss + 1.0) / extent));
        strides.time.max(strides.money).max(strides.volume) > 1.0
    }

    /// Lists the moves and makes those that pay. Returns whether any did.
    fn round(&mut self) -> Option<bool> {
        let rough = self.guide.survey(&mut self.route, self.halt)?;
        self.route.totals.volume = match self.merit.walls {
            Some(_) => self.gauge.refined(&self.route, rough)?,
            None => rough + self.gauge.bias,
        };
        let merit = self.merit.with_loads(self.route.totals, &self.route.loads);
        if self.merit.walls.is_some() && merit <= std::mem::replace(&mut self.last_merit, merit) {
            // Predicted volumes have misled the last round. If measured ones do too, it is a cycle.
            if std::mem::replace(&mut self.is_wary, true) {
                return Some(false);
            }
        }
        self.moves.list(&mut self.route, &self.guide, &self.merit, self.rng, self.halt)?;
        self.is_spent.fill(false);
        self.trial.start_round(&self.route);
        // Moves that are predicted to lose a little are worth a try, as predictions are not exact.
        let least = if self.merit.walls.is_some() { -0.2 * self.route.loss() } else { 0.0 };
        let singles = (0..self.moves.all.len()).map(|index| self.moves.combine(&self.route, &self.merit, [index]));
        self.candidates.clear();
        self.candidates.extend(singles.filter(|single| single.rise > least));
        if self.merit.walls.is_some() {
            self.moves.add_combinations(&self.route, &self.merit, least, &mut self.candidates);
        }
        let best_first =
            |a: &Combination, b: &Combination| b.rise.total_cmp(&a.rise).then_with(|| a.members().cmp(b.members()));
        let kept = 200 + self.route.services.len();
        if self.candidates.len() > kept {
            self.candidates.select_nth_unstable_by(kept, best_first);
            self.candidates.truncate(kept);
        }
        self.candidates.sort_unstable_by(best_first);
        let has_moved = self.try_candidates()?;
        if !self.verifies() {
            self.route.follow(self.route.order.clone());
        }
        Some(has_moved)
    }

    fn verifies(&self) -> bool {
        self.route.services.len() <= VERIFIED_UNITS
    }

    fn try_candidates(&mut self) -> Option<bool> {
        let (mut has_moved, mut failures) = (false, (0, 0));
        for index in 0..self.candidates.len() {
            let candidate = self.candidates[index];
            let is_long_shot = candidate.rise <= 0.0;
            if failures.0 >= FAILURES.0 || failures.1 >= FAILURES.1 || (is_long_shot && (has_moved || !self.verifies()))
            {
                break;
            }
            let members = || candidate.members().iter().map(|index| &self.moves.all[*index]);
            if members().flat_map(|one| one.units).any(|unit| self.is_spent[unit]) {
                continue;
            }
            if has_moved && self.moves.predict(&self.route, &self.merit, &candidate) <= 0.0 {
                continue;
            }
            (!(self.halt)()).then(|| self.trial.lay_out(&self.route, members()))?;
            match !self.verifies() || self.pays()? {
                true => {
                    self.accept(&candidate);
                    has_moved = true;
                }
                false if is_long_shot => failures.1 += 1,
                false => failures.0 += 1,
            }
        }
        Some(has_moved)
    }

    fn accept(&mut self, combination: &Combination) {
        std::mem::swap(&mut self.route.order, &mut self.trial.order);
        std::mem::swap(&mut self.route.loads, &mut self.trial.loads);
        let (model, verifies) = (self.route.model, self.verifies());
        for one in combination.members().iter().map(|index| &self.moves.all[*index]) {
            for unit in one.units {
                // Predictions no longer hold for the units that a new or dropped repair stands in for.
                let siblings = model.subsystems[model.units[unit].subsystem].clone();
                self.is_spent[if verifies || one.only_reorders { unit..unit + 1 } else { siblings }].fill(true);
            }
            if !verifies {
                self.route.totals = self.route.totals + one.effect;
            }
        }
    }

    /// Puts the trial's services in place if they truly raise the merit.
    fn pays(&mut self) -> Option<bool> {
        let (route, trial) = (&self.route, &self.trial);
        let to_beat = self.merit.with_loads(route.totals, &route.loads);
        let to_beat = to_beat + LEAST_RISE * (1.0 + to_beat.abs());
        let shift = |new: &Service| {
            self.guide.of(*new).volume - self.guide.of(route.services[route.model.choices[new.choice].unit]).volume
        };
        let (net, gross) =
            trial.changes.iter().map(shift).fold((0.0, 0.0), |(net, gross), shift| (net + shift, gross + shift.abs()));
        let (predicted, doubt) = (route.totals.volume + net, 0.3 * gross + 1e-3 * route.model.mission.min_volume);

        self.route.set(&self.trial.changes);
        let pays = |this: &Self, volume: f64| {
            this.merit.with_loads(Effect { volume, ..this.route.totals }, &this.trial.loads) > to_beat
        };
        // Volume is the dear figure, so it is worked out only if it could change the decision.
        let is_decided = !pays(self, predicted + doubt) || (!self.is_wary && pays(self, predicted - doubt));
        let volume = match is_decided || self.merit.walls.is_none() {
            true => predicted,
            false => {
                let rough = self.gauge.rough(&self.route);
                self.gauge.refined(&self.route, rough)?
            }
        };
        let is_better = pays(self, volume);
        if is_better {
            self.route.totals.volume = volume;
        } else {
            self.route.unset();
            self.trial.abandon();
        }
        Some(is_better)
    }

    /// Whether the plan keeps every limit.
    fn is_feasible(&mut self) -> Option<bool> {
        let excess = self.merit.excess(self.route.totals, &self.route.loads);
        let keeps_others = excess.time <= 0.0 && excess.money <= 0.0;
        if self.route.model.mission.min_volume > 0.0 {
            self.route.totals.volume = self.gauge.settled(&self.route, keeps_others)?;
        }
        Some(keeps_others && self.route.totals.volume >= self.merit.min_volume)
    }

    /// The ant's report, or `None` if halted.
    pub fn walk(mut self, best: &Figures) -> Option<Walk> {
        let is_feasible = match self.merit.walls {
            Some(_) => {
                self.merit.with_loads(self.route.totals, &self.route.loads) == self.merit.unpenalised(self.route.totals)
            }
            None => self.is_feasible()?,
        };
        let (terrain, route) = (self.route.instance.terrain(), &mut self.route);
        let running = route.totals;
        route.follow(route.order.clone());
        debug_assert!((running.gain - route.totals.gain).abs() < 1e-6 * (1.0 + running.gain.abs()));
        debug_assert!((running.cost - route.totals.cost).abs() < 1e-6 * (terrain.extent.money + running.cost));

        // All ants are ranked on the same terms.
        let walls = Some(terrain.first_prices.map(|price| 20.0 * price));
        let common = Merit { gain_weight: 1.0, cost_weight: 1e-9 / terrain.extent.money, walls, ..self.merit };
        let merit =
            if is_feasible { common.unpenalised(route.totals) } else { common.with_loads(route.totals, &route.loads) };
        let lesson = Lesson { merit, prices: self.merit.prices, volume_bias: self.gauge.bias };
        let walk =
            Walk { is_feasible, lesson, ..Walk::new(route.order.clone(), route.reliability(), route.totals.cost) };
        walk.confirm(route.instance, best, &mut self.gauge.integrator, self.halt)
    }
}
