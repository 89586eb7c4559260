//! Simulated annealing with delayed acceptance: a move is evaluated only if its prediction, taken at
//! its most hopeful, would be accepted.

use std::ops::Range;

use rand::RngExt;
use typed_index_collections::TiVec;

use super::energy::{Energy, Standing, State};
use super::moves::Mover;
use super::roster::{Booking, Roster};
use super::tables::AnnealingTables;
use crate::model::{CrewId, Figures, Prediction, SubsystemId, Timeline, Tracker, meets_demand};
use crate::scenario::Figure;
use crate::search::instance::Instance;
use crate::search::pheromone::Rng;
use crate::support::halt::{Halt, Halted, poll};

/// An ant's work, in rough nanoseconds, is this times the root of the repairs on offer times those
/// in a whole plan, which is about how many moves there are.
const WORK_PER_ROOT_MOVE: f64 = 1.75e5;
/// An ant with no trails to go by works this many times as long. The colony seldom leaves the
/// outline that those ants find, so that is where time pays most.
const EXPLORER_EFFORT: f64 = 6.0;
/// No ant works for longer, so that a large plant soon has a plan and its colony learns.
const MOST_WORK: f64 = 6e7;
/// Drawing a move and laying it out.
const WORK_PER_MOVE: usize = 150;
const WORK_PER_BOOKING: usize = 10;
/// The shares of the work for the first descent and for the last.
const FIRST_DESCENT: f64 = 0.1;
const LAST_DESCENT: f64 = 0.1;
/// The temperature falls in this many stages, and predictions are made afresh at each.
const STAGES: i32 = 8;
/// The first temperature, as a share of the median change that a move makes in the objective. Ants
/// draw it evenly in its logarithm, since no one value suits every plant.
const HEATS: Range<f64> = 0.01..0.6;
/// With no trails there is no outline to keep.
const EXPLORER_HEATS: Range<f64> = 0.2..0.6;
/// The last temperature, as a share of the first.
const COOLING: f64 = 0.003;
/// The width, in mean repairs, over which an ant rounds off the limits. A third of them draw none.
const ROUNDING_OFF: Range<f64> = -0.5..1.0;
/// A prediction is trusted to this share of all the changes that it sums.
const PREDICTION_ERROR: f64 = 0.02;
/// A smaller relative change of the objective is rounding.
const ROUNDING: f64 = 1e-9;
const MOVES_PER_POLL: usize = 8;

pub fn whole_work(tables: &AnnealingTables) -> f64 {
    let moves = tables.repairs.len() as f64 * tables.plan_length;
    (WORK_PER_ROOT_MOVE * moves.sqrt()).min(MOST_WORK)
}

pub struct Annealer<'a> {
    instance: &'a Instance,
    tables: &'a AnnealingTables,
    pub roster: Roster<'a>,
    pub energy: Energy,
    tracker: Tracker<'a>,
    state: State,
    standing: Standing,
    overruns: TiVec<CrewId, f64>,
    /// What each subsystem carries at best under the plan.
    capacities: TiVec<SubsystemId, f64>,
    best_roster: Roster<'a>,
    best_standing: Standing,
    /// The roster with the move under way, the crews that it touched, and its new timelines.
    trial: Roster<'a>,
    touched: Vec<CrewId>,
    changes: Vec<Timeline>,
    /// The first so many changes are to other choices, and the rest only to other times.
    reselections: usize,
    /// The size of each move's change in the objective, while that is being noted.
    sizes: Option<Vec<f64>>,
    rng: &'a mut Rng,
    halt: Halt<'a>,
    worths: Figures,
}

impl<'a> Annealer<'a> {
    pub fn new(
        instance: &'a Instance,
        tables: &'a AnnealingTables,
        roster: Roster<'a>,
        energy: Energy,
        rng: &'a mut Rng,
        halt: Halt<'a>,
    ) -> Result<Self, Halted> {
        let model = &instance.model;
        let tracker = Tracker::new(model, &tables.surrogate, roster.timelines(model), halt)?;
        let state = State {
            figures: tracker.figures(),
            overrun: 0.0,
            missing_capacity: 0.0,
        };
        let standing = energy.standing(&state);
        let mut annealer = Self {
            instance,
            tables,
            best_roster: roster.clone(),
            trial: roster.clone(),
            roster,
            energy,
            tracker,
            state,
            standing,
            best_standing: standing,
            overruns: TiVec::new(),
            capacities: TiVec::new(),
            touched: Vec::new(),
            changes: Vec::new(),
            reselections: 0,
            sizes: None,
            rng,
            halt,
            worths: Figures::default(),
        };
        annealer.take_stock();
        Ok(annealer)
    }

    pub fn standing(&self) -> Standing {
        self.standing
    }

    pub fn figures(&self) -> Figures {
        self.state.figures
    }

    /// Takes in the true figures of the present plan.
    pub fn calibrate(&mut self, truth: Figures) {
        self.energy.calibrate(self.state.figures, truth);
        self.take_stock();
    }

    /// Works out the state afresh, and makes the present plan the best.
    fn take_stock(&mut self) {
        let subsystems = self.instance.model.equipment.subsystems.keys();
        self.capacities = subsystems
            .map(|subsystem| self.capacity(subsystem))
            .collect();
        self.overruns = self
            .roster
            .crews
            .keys()
            .map(|crew| self.roster.overrun(crew))
            .collect();
        self.state = State {
            figures: self.tracker.figures(),
            overrun: self.overruns.iter().sum(),
            missing_capacity: self.missing_capacity(),
        };
        self.standing = self.energy.standing(&self.state);
        self.best_standing = self.standing;
        self.best_roster.crews.clone_from(&self.roster.crews);
    }

    fn capacity(&self, subsystem: SubsystemId) -> f64 {
        let equipment = &self.instance.model.equipment;
        let timelines = self.tracker.timelines();
        equipment.subsystem_capacity(subsystem, |unit| {
            equipment.capacity_of(timelines[unit].choice)
        })
    }

    fn missing_capacity(&self) -> f64 {
        let equipment = &self.instance.model.equipment;
        let needed = self.tables.least_useful_capacity;
        let supply = equipment
            .reserve()
            .map_or(0.0, |reserve| self.capacities[reserve]);
        let main = self
            .capacities
            .iter()
            .take(equipment.diagram.subsystems.len());
        let lacking = main
            .map(|own| own + supply)
            .filter(|capacity| !meets_demand(*capacity, needed));
        lacking.fold(0.0, |sum, capacity| sum + (1.0 - capacity / needed))
    }

    /// Leaves the best plan that it met as the present one. An explorer has no trails to go by.
    pub fn anneal(&mut self, is_explorer: bool) -> Result<(), Halted> {
        if self.tables.repairs.is_empty() {
            return Ok(());
        }
        let (effort, heats) = if is_explorer {
            (EXPLORER_EFFORT, EXPLORER_HEATS)
        } else {
            (1.0, HEATS)
        };
        let work = (effort * whole_work(self.tables)).min(MOST_WORK);
        // Ants differ in this too: rounding off finds better sets of repairs, and none fits closer.
        let width = self.rng.random_range(ROUNDING_OFF).max(0.0);
        self.energy.round_off(width / self.tables.plan_length);
        self.sizes = Some(Vec::new());
        self.run(FIRST_DESCENT * work, 0.0)?;
        let mut sizes = self.sizes.take().unwrap_or_default();
        sizes.sort_by(f64::total_cmp);
        let typical_size = sizes.get(sizes.len() / 2).copied().unwrap_or(0.0);

        let heat = heats.start * (heats.end / heats.start).powf(self.rng.random());
        let stage_work = (1.0 - FIRST_DESCENT - LAST_DESCENT) * work / f64::from(STAGES);
        for stage in 0..STAGES {
            let cooled = COOLING.powf(f64::from(stage) / f64::from(STAGES - 1));
            self.run(stage_work, typical_size * heat * cooled)?;
        }
        self.polish()
    }

    /// Descends from the best plan without passing a limit that it keeps.
    pub fn polish(&mut self) -> Result<(), Halted> {
        self.return_to_best()?;
        self.energy.harden();
        self.run(LAST_DESCENT * whole_work(self.tables), 0.0)?;
        self.return_to_best()
    }

    fn return_to_best(&mut self) -> Result<(), Halted> {
        if self.roster.crews != self.best_roster.crews {
            let model = &self.instance.model;
            self.roster.crews.clone_from(&self.best_roster.crews);
            self.trial.crews.clone_from(&self.best_roster.crews);
            self.tracker = Tracker::new(
                model,
                &self.tables.surrogate,
                self.roster.timelines(model),
                self.halt,
            )?;
            self.take_stock();
        }
        Ok(())
    }

    fn run(&mut self, work: f64, temperature: f64) -> Result<(), Halted> {
        self.tracker.forget_predictions();
        let mut done = 0;
        while (done as f64) < work {
            poll(self.halt)?;
            self.worths = self.energy.worths(self.state.figures);
            for _ in 0..MOVES_PER_POLL {
                done += self.try_move(temperature) + self.tracker.take_work();
            }
        }
        Ok(())
    }

    /// Returns its work, apart from the tracker's.
    fn try_move(&mut self, temperature: f64) -> usize {
        let Some(is_additive) = self.draw_move() else {
            return WORK_PER_MOVE / 4;
        };
        // The Metropolis rule, with the draw made first.
        let allowed_rise = -temperature * (1.0 - self.rng.random::<f64>()).ln();
        let is_accepted = self.judge(allowed_rise, is_additive);
        let mut bookings = 0;
        for &crew in &self.touched {
            bookings += self.trial.crews[crew].len();
            if is_accepted {
                self.roster.crews[crew].clone_from(&self.trial.crews[crew]);
                self.overruns[crew] = self.roster.overrun(crew);
            } else {
                self.trial.crews[crew].clone_from(&self.roster.crews[crew]);
            }
        }
        if is_accepted && self.standing.is_better_than(&self.best_standing) {
            self.best_standing = self.standing;
            self.best_roster.crews.clone_from(&self.roster.crews);
        }
        WORK_PER_MOVE + WORK_PER_BOOKING * bookings
    }

    /// Makes a move in the trial roster and lists its changes. Returns whether they add up.
    fn draw_move(&mut self) -> Option<bool> {
        let model = &self.instance.model;
        self.touched.clear();
        let mut mover = Mover {
            instance: self.instance,
            tables: self.tables,
            tracker: &mut self.tracker,
            worths: self.worths,
            roster: &mut self.trial,
            touched: &mut self.touched,
            rng: self.rng,
            dropped: [None; 2],
            exchanges_siblings: false,
        };
        mover.make_any()?;
        let Mover {
            dropped,
            exchanges_siblings,
            ..
        } = mover;
        let timelines = self.tracker.timelines();
        self.changes.clear();
        self.changes.extend(
            dropped
                .into_iter()
                .flatten()
                .map(|unit| model.untouched(unit)),
        );
        self.reselections = self.changes.len();
        for &crew in &self.touched {
            for &Booking { repair, start } in &self.trial.crews[crew] {
                let timeline = self.tables.timeline(model, repair, start);
                let present = timelines[model.equipment.unit_of(repair)];
                if timeline == present {
                    continue;
                }
                self.changes.push(timeline);
                if repair != present.choice {
                    let last = self.changes.len() - 1;
                    self.changes.swap(self.reselections, last);
                    self.reselections += 1;
                }
            }
        }
        Some(!exchanges_siblings)
    }

    /// Whether the trial is accepted. If it is, the tracker and the state have taken it on.
    fn judge(&mut self, allowed_rise: f64, is_additive: bool) -> bool {
        let overrun_of = |crew: CrewId| {
            if self.touched.contains(&crew) {
                self.trial.overrun(crew)
            } else {
                self.overruns[crew]
            }
        };
        let mut state = State {
            overrun: self.overruns.keys().map(overrun_of).sum(),
            ..self.state
        };
        let limit = self.energy.of(&self.standing) + allowed_rise;

        // On the plateau every prediction is zero.
        if self.state.missing_capacity == 0.0
            && let Some(figures) = self.hope(is_additive)
        {
            state.figures = figures;
            let standing = self.energy.standing(&state);
            if self.energy.of(&standing) > limit {
                self.note(&standing);
                return false;
            }
        }

        self.tracker.change(&self.changes);
        state.figures = self.tracker.figures();
        state.missing_capacity = self.update_capacities();
        let standing = self.energy.standing(&state);
        let is_accepted = self.energy.of(&standing) <= limit;
        self.note(&standing);
        if is_accepted {
            self.tracker.keep();
            self.state = state;
            self.standing = standing;
        } else {
            self.tracker.undo();
            self.update_capacities();
        }
        is_accepted
    }

    /// The trial's figures at their most hopeful, if there is a cheaper way than to try it.
    fn hope(&mut self, is_additive: bool) -> Option<Figures> {
        let (tried, predicted) =
            self.changes
                .split_at(if is_additive { 0 } else { self.reselections });
        if predicted.is_empty() {
            return None;
        }
        let change = hopeful(self.tracker.predict(predicted)?);
        if tried.is_empty() {
            return Some(self.state.figures + change);
        }
        self.tracker.change(tried);
        let figures = self.tracker.figures();
        self.tracker.undo();
        Some(figures + change)
    }

    /// Brings the subsystems that the move touches into line with the tracker, and returns what is missing.
    fn update_capacities(&mut self) -> f64 {
        let equipment = &self.instance.model.equipment;
        let mut has_changed = false;
        for index in 0..self.reselections {
            let subsystem = equipment.subsystem_of(self.changes[index].choice);
            let capacity = self.capacity(subsystem);
            has_changed |= capacity != std::mem::replace(&mut self.capacities[subsystem], capacity);
        }
        if has_changed {
            self.missing_capacity()
        } else {
            self.state.missing_capacity
        }
    }

    fn note(&mut self, trial: &Standing) {
        self.energy.adapt(&self.standing, trial);
        let size = (trial.objective - self.standing.objective).abs();
        if let Some(sizes) = self
            .sizes
            .as_mut()
            .filter(|_| size > ROUNDING * trial.objective.abs())
        {
            sizes.push(size);
        }
    }
}

/// A predicted change, with its error in the move's favour. Cost has none to speak of.
#[inline]
fn hopeful(prediction: Prediction) -> Figures {
    Figures::from_fn(|figure| {
        let error = PREDICTION_ERROR * prediction.gross[figure];
        let change = prediction.change[figure];
        match figure {
            Figure::Reliability | Figure::Availability | Figure::Volume => change + error,
            Figure::Shortfall => change - error,
            Figure::Cost => change,
        }
    })
}
