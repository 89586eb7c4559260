//! A plain depth-first search, for the lists that are no knapsack and for the earliest end of a shutdown.
//!
//! ```text
//! give each unit one of its options                          (this module)
//! in a list, decide the starts that matter, and fit the rest (starts)
//! with lanes, pack the repairs to ever sooner ends           (packing)
//! ```
//!
//! Every node is bounded by its best case, which holds for any model but is seldom close. So this proves
//! small plants, and bounds larger ones only at its root.

mod starts;

use std::ops::Range;

use typed_index_collections::TiVec;

use super::cursor::{Cursor, SearchPath};
use super::fitting::{Fitting, MOST_JOBS, Wanted};
use super::loads::Row;
use super::meter::{Meter, Stop};
use super::primal::Primal;
use super::space::best_case;
use crate::model::{Features, Figures, Model, Segment, TimeWindow, Timelines, makespan};
use crate::scenario::{BySeries, ChoiceId, Figure, Policy, UnitId};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

use super::packing::{Packing, pack};

pub const SUPPORTS: Features = Features::ANY_SCHEDULE;

/// The earliest end is bounded by halving, to within a millionth of the deadline.
const HALVINGS: usize = 20;
/// An end is sooner if it is so by this share, which is beyond the objective's accuracy.
const SOONER: f64 = 2e-9;
/// A search that gets through soon has pruned whole branches near the root. Counting a node's children
/// alike, such searches had most of the tree behind them within seconds, and the others under 10⁻⁴.
const LEAST_SHARE: f64 = 1e-3;

/// What one turn of the search leaves.
#[derive(Default)]
pub struct Turn {
    /// Where it has stopped, or `None` once the tree is exhausted.
    pub path: Option<SearchPath>,
    /// The root's, if it has worked that out.
    pub bound: Option<f64>,
    /// Whether so little of the tree is behind it that it will not get through.
    pub is_out_of_reach: bool,
}

/// Goes on from a path.
pub fn explore(
    instance: &Instance,
    rows: &[Row],
    path: &[u32],
    effort: usize,
    primal: &mut Primal,
    meter: &mut Meter,
) -> Result<Turn, Halted> {
    let mut tree = Tree::new(instance, rows, Cursor::new(path, effort, meter), primal);
    let mut bound: Option<f64> = None;
    if path.is_empty() {
        let Some(root) = tree.root_bound()? else {
            return Ok(Turn::default());
        };
        bound = Some(root);
    }
    let model = &instance.model;
    // Elsewhere most of the work is in fitting jobs, which the shares do not cover.
    let is_measured = model.scheduler.may_wait() && model.objective.figure != Figure::Makespan;
    let (path, is_out_of_reach) =
        if instance.repairable_units.len() + instance.tasks.len() > MOST_JOBS {
            (Some(vec![0]), true)
        } else {
            match tree.choose(0) {
                Ok(()) => (None, false),
                Err(Stop::OutOfWork) => (
                    Some(tree.cursor.into_path()),
                    is_measured && tree.shares.start < LEAST_SHARE,
                ),
                Err(Stop::Halted) => return Err(Halted),
            }
        };
    Ok(Turn {
        path,
        bound,
        is_out_of_reach,
    })
}

/// What is sure of a unit or a task in all plans below a node.
#[derive(Clone, Copy, Default)]
struct Least {
    /// It is in them all.
    job: Option<ChoiceId>,
    /// Its start, if that is decided.
    start: Option<f64>,
    cost: f64,
    end: f64,
    is_changed: bool,
}

struct Tree<'a, 'b, 'c> {
    instance: &'a Instance,
    model: &'a Model,
    rows: &'a [Row],
    /// No plan below the node has a better one for any unit.
    timelines: Timelines,
    least: BySeries<Least>,
    /// Each job's first and last slot.
    windows: TiVec<ChoiceId, TimeWindow>,
    /// The node's part of the whole tree.
    shares: Range<f64>,
    cursor: Cursor<'a, 'b>,
    primal: &'a mut Primal<'c>,
}

impl<'a, 'b, 'c> Tree<'a, 'b, 'c> {
    fn new(
        instance: &'a Instance,
        rows: &'a [Row],
        cursor: Cursor<'a, 'b>,
        primal: &'a mut Primal<'c>,
    ) -> Self {
        let model = &instance.model;
        let window = |job: ChoiceId| {
            let known = model.time_windows().of_job[job].ok();
            known.unwrap_or_else(|| {
                let first = model.scheduler.first_from(job, 0.0);
                let last = model.scheduler.last_until(job, model.constraints.deadline);
                TimeWindow::new(first, last)
            })
        };
        let mut tree = Self {
            timelines: model.untouched_timelines(),
            least: model.work.by_series(Least::default()),
            windows: model.work.jobs().map(window).collect(),
            shares: 0.0..1.0,
            instance,
            model,
            rows,
            cursor,
            primal,
        };
        for unit in model.equipment.units.keys() {
            tree.leave_open(unit);
        }
        for &task in &instance.tasks {
            let id = model.work.series_of(task);
            if model.time_windows().certain[id].is_some() {
                tree.least[id] = tree.least_of(task, tree.windows[task]);
            }
        }
        tree
    }

    /// Of a choice that has some slot in a window.
    fn least_of(&self, choice: ChoiceId, window: TimeWindow) -> Least {
        let Model {
            equipment,
            policy,
            work,
            ..
        } = self.model;
        let id = work.series_of(choice);
        let is_in_baseline = work.is_in_baseline[id.first()];
        let cost = match id.unit() {
            Some(unit) if !equipment.is_repair(choice) => {
                let cost = self.model.untouched(unit).cost(equipment);
                return Least {
                    cost,
                    is_changed: is_in_baseline,
                    ..Least::default()
                };
            }
            Some(_) => policy.least_cost(equipment, choice, window.first.slot, window.last.slot),
            None => work.terms[choice].cost,
        };
        let terms = &work.terms[choice];
        let is_moved =
            window.first == window.last && !work.keeps_baseline(choice, window.first.slot.start);
        let is_changed = work.baseline.is_some()
            && !terms.is_underway
            && (terms.baseline_starts.is_empty() || is_moved);
        Least {
            job: Some(choice),
            start: None,
            cost,
            end: window.first.slot.end,
            is_changed,
        }
    }

    fn decide(&mut self, choice: ChoiceId, window: TimeWindow) {
        let Model {
            work,
            equipment,
            policy,
            ..
        } = self.model;
        let id = work.series_of(choice);
        self.least[id] = self.least_of(choice, window);
        if let Some(unit) = id.unit() {
            self.timelines[unit] = match equipment.is_repair(choice) {
                true => policy.envelope(equipment, choice, window.first.slot, window.last.slot),
                false => self.model.untouched(unit),
            }
            .into();
        }
    }

    fn leave_open(&mut self, unit: UnitId) {
        let options: Vec<ChoiceId> = self.instance.options(unit).collect();
        if let [only] = options[..] {
            return self.decide(only, self.windows[only]);
        }
        let each = options
            .iter()
            .map(|choice| self.least_of(*choice, self.windows[*choice]));
        let least = each.reduce(|one, other| Least {
            cost: one.cost.min(other.cost),
            end: one.end.min(other.end),
            is_changed: one.is_changed && other.is_changed,
            ..Least::default()
        });
        self.least[unit.into()] = least.unwrap_or_default();
        let repairs = &self.instance.repairs[unit];
        let first_end = repairs
            .iter()
            .map(|repair| self.windows[*repair].first.slot.end)
            .fold(f64::INFINITY, f64::min);
        let connects = if self.model.policy == Policy::Shutdown {
            0.0
        } else {
            first_end
        };
        if let Some(&highest) = repairs.last() {
            self.timelines[unit] = Segment::flawless_from(highest, connects).into();
        }
    }

    /// The jobs of all plans below the node.
    fn wanted(&self) -> Vec<Wanted> {
        let sure = self.least.ids().map(|id| self.least[id]);
        sure.filter_map(|least| Some((least.job?, least.start)))
            .collect()
    }

    /// The best that each figure can be below the node. `None` if no plan there can be the best.
    fn bounds(&mut self) -> Result<Option<Figures>, Halted> {
        let model = self.model;
        let mut known = best_case::ideal(model);
        let mut time: f64 = 0.0;
        for least in self.least.ids().map(|id| self.least[id]) {
            known[Figure::Cost] += least.cost;
            known[Figure::Makespan] = known[Figure::Makespan].max(least.end);
            known[Figure::Changes] += f64::from(least.is_changed);
            known[Figure::RepairCost] += least.job.map_or(0.0, |job| model.work.terms[job].cost);
            time += least.job.map_or(0.0, |job| model.work.terms[job].time);
        }
        if let Some(crews) = model.alike_crews {
            known[Figure::Makespan] = known[Figure::Makespan].max(time / crews as f64);
        }
        let wanted = self.wanted();
        let has_room =
            |row: &Row| wanted.iter().map(|(job, _)| row.loads[*job]).sum::<f64>() <= row.limit;
        if !model.constraints.allows_finish(known[Figure::Makespan])
            || !self.rows.iter().all(has_room)
        {
            return Ok(None);
        }
        best_case::figures(
            model,
            &self.timelines,
            known,
            self.primal,
            self.cursor.meter,
        )
    }

    /// The time by which a plan with these bounds must end, to be the best. `None` if it cannot be.
    fn deadline(model: &Model, primal: &Primal, mut bounds: Figures) -> Option<f64> {
        if !best_case::allow_improvement(model, bounds, primal) {
            return None;
        }
        let best = primal.best();
        if model.objective.figure != Figure::Makespan || !best.is_feasible() {
            return Some(model.constraints.deadline);
        }
        bounds[Figure::Makespan] = best.makespan;
        let may_tie = best_case::allow_improvement(model, bounds, primal);
        Some(best.makespan * if may_tie { 1.0 } else { 1.0 - SOONER })
    }

    /// The same for other schedules of the jobs of one that has this end. They differ only in their ends,
    /// whatever the bounds say of a tie.
    fn sooner_deadline(model: &Model, primal: &Primal, bounds: Figures, end: f64) -> Option<f64> {
        let deadline = Self::deadline(model, primal, bounds)?;
        (model.objective.figure == Figure::Makespan && end > 0.0)
            .then(|| deadline.min(end * (1.0 - SOONER)))
    }

    fn root_bound(&mut self) -> Result<Option<f64>, Halted> {
        let model = self.model;
        let Some(bounds) = self.bounds()? else {
            return Ok(None);
        };
        let mut bound = bounds[model.objective.figure];
        let wanted = self.wanted();
        if self.instance.lanes.is_none() && wanted.len() <= MOST_JOBS {
            let mut fitting = Fitting::new(model, self.rows, &wanted);
            let mut enough = model.constraints.deadline;
            if fitting.is_hopeless(enough) {
                return Ok(None);
            }
            for _ in (0..HALVINGS).filter(|_| model.objective.figure == Figure::Makespan) {
                let middle = bound.midpoint(enough);
                *(if fitting.is_hopeless(middle) {
                    &mut bound
                } else {
                    &mut enough
                }) = middle;
            }
        }
        Ok(Some(bound))
    }

    /// Searches each child of a node in turn.
    fn each_child<T>(
        &mut self,
        children: impl IntoIterator<Item = T>,
        mut visit: impl FnMut(&mut Self, T) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let first = self.cursor.first_child();
        let children: Vec<T> = children.into_iter().collect();
        let whole = self.shares.clone();
        let width = (whole.end - whole.start) / children.len() as f64;
        for (index, child) in children.into_iter().enumerate().skip(first) {
            let start = whole.start + index as f64 * width;
            self.shares = start..start + width;

            self.cursor.descend(index, index == first)?;
            visit(self, child)?;
            self.cursor.ascend();
        }
        self.shares = whole;
        Ok(())
    }

    /// In a shutdown. The tree takes all other lanes.
    fn pack_lanes(&mut self) -> Result<(), Stop> {
        let model = self.model;
        let repairs: Vec<ChoiceId> = self.wanted().iter().map(|(job, _)| *job).collect();
        let Some(bounds) = self.bounds()? else {
            return Ok(());
        };
        let mut next = Self::deadline(model, self.primal, bounds);
        while let Some(deadline) = next.take() {
            match pack(
                self.instance,
                &[],
                repairs.clone(),
                deadline,
                self.cursor.meter,
            )? {
                Packing::Found(plan) => {
                    self.primal.evaluate(&plan, self.cursor.meter)?;
                    next = Self::sooner_deadline(
                        model,
                        self.primal,
                        bounds,
                        makespan(&model.schedule(&plan)),
                    );
                }
                Packing::Impossible => {}
                Packing::Undecided => self.primal.leave_open(Some(bounds[Figure::Makespan])),
            }
        }
        Ok(())
    }

    fn choose(&mut self, depth: usize) -> Result<(), Stop> {
        let instance = self.instance;
        let Some(&unit) = instance.repairable_units.get(depth) else {
            return match instance.lanes {
                Some(_) => self.pack_lanes(),
                None => self.add_tasks(&self.model.work),
            };
        };
        let options: Vec<ChoiceId> = instance.options(unit).collect();
        self.each_child(&options, |tree, &choice| {
            tree.decide(choice, tree.windows[choice]);
            if options.len() > 1 && tree.bounds()?.is_none() {
                return Ok(());
            }
            tree.choose(depth + 1)
        })?;
        self.leave_open(unit);
        Ok(())
    }
}
