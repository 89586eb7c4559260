//! The knapsack's depth-first search, with iterative deepening.
//!
//! The optimum is nearly always just above the root's bound, and a search that knows no plan that
//! good wanders. So the tree is searched in passes, each for plans whose loss is under a cutoff
//! further from that bound than the last. The first pass to end with such a plan is a proof, and each
//! that ends with none raises the bound.

use super::columns::{Column, Usage};
use super::dual::Knapsack;
use crate::model::{Model, TOLERANCE};
use crate::scenario::ChoiceId;
use crate::search::exact::cursor::{Cursor, SearchPath};
use crate::search::exact::effort::Effort;
use crate::search::exact::loads::Row;
use crate::search::exact::meter::{Meter, Stop};
use crate::search::exact::packing::{Leaf, Packing, pack};
use crate::search::exact::primal::Primal;
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// The work of an iteration. In the first there are no ants to wait, and it gets enough to finish.
const EFFORT: usize = 60_000_000;
const FIRST_EFFORT: usize = 300_000_000;
/// In a work list, this share of the ants' work.
const LIST_SHARE: f64 = 0.5;
/// The first cutoff is above the root's bound by this share of it.
const FIRST_GAP: f64 = 1e-6;
/// Where that bound is zero, by this share of the most loss.
const LEAST_GAP: f64 = 1e-12;
/// Each pass looks this many times as far. The leaves of a work list take far more work than the way to them,
/// so its passes are close together and meet them nearly best first.
const WIDENING: f64 = 2.0;
const LIST_WIDENING: f64 = 1.05;
const FIRST_LIST_GAP: f64 = 1e-3;
/// In rough nanoseconds.
const WORK_PER_NODE: usize = 80;

/// Goes on from a path. Returns where it has stopped, or `None` once the tree is exhausted, and a bound on
/// the plans that are left.
pub fn explore(
    instance: &Instance,
    knapsack: &Knapsack,
    rows: &[Row],
    path: &[u32],
    effort: Effort,
    primal: &mut Primal,
    meter: &mut Meter,
) -> Result<(Option<SearchPath>, f64), Halted> {
    let effort = match instance.lanes {
        // Its leaves are also the best plans to try, so it gets a share even while its bound stands still.
        None => (LIST_SHARE * effort.per_item) as usize,
        Some(_) if effort.is_first => FIRST_EFFORT,
        Some(_) => EFFORT,
    };
    let mut tree = Tree {
        instance,
        model: &instance.model,
        knapsack,
        rows,
        taken: Vec::new(),
        loads: vec![0.0; rows.len() * (knapsack.stages.len() + 1)],
        searched: f64::NEG_INFINITY,
        cutoff: 0.0,
        cursor: Cursor::new(path, effort, meter),
        primal,
    };
    let outcome = tree.deepen();
    let bound = knapsack.bound_above(&instance.model, tree.searched);
    match outcome {
        Ok(()) => Ok((None, bound)),
        Err(Stop::OutOfWork) => Ok((Some(tree.cursor.into_path()), bound)),
        Err(Stop::Halted) => Err(Halted),
    }
}

struct Tree<'a, 'b, 'c> {
    instance: &'a Instance,
    model: &'a Model,
    knapsack: &'a Knapsack,
    /// The column of each stage so far.
    taken: Vec<usize>,
    rows: &'a [Row],
    /// Of each row, by depth.
    loads: Vec<f64>,
    /// The cutoff of the pass before.
    searched: f64,
    /// No plan with more loss is looked at.
    cutoff: f64,
    cursor: Cursor<'a, 'b>,
    primal: &'a mut Primal<'c>,
}

impl Tree<'_, '_, '_> {
    fn deepen(&mut self) -> Result<(), Stop> {
        let root = self.knapsack.root_loss();
        let most_loss = self.knapsack.most_loss;
        if !root.is_finite() {
            return Ok(());
        }
        let (first_gap, widening) = match self.instance.lanes {
            None => (FIRST_LIST_GAP, LIST_WIDENING),
            Some(_) => (FIRST_GAP, WIDENING),
        };
        let first_gap = (first_gap * root)
            .max(LEAST_GAP * most_loss)
            .max(f64::MIN_POSITIVE);
        let first = self.cursor.first_child();
        for pass in first.. {
            let cutoff = root + first_gap * widening.powi(pass as i32);
            if pass > 0 {
                self.searched = root + first_gap * widening.powi(pass as i32 - 1);
            }
            self.cursor.descend(pass, pass == first)?;
            self.cutoff = cutoff.min(self.primal.loss_cutoff());
            self.branch(root, 0.0, Usage::zeros())?;
            self.cursor.ascend();
            if cutoff >= self.primal.loss_cutoff().min(most_loss) {
                break;
            }
        }
        Ok(())
    }

    /// `reduced` is the root's bound plus the reduced costs of the columns taken.
    fn branch(&mut self, reduced: f64, loss: f64, usage: Usage) -> Result<(), Stop> {
        let knapsack = self.knapsack;
        let depth = self.taken.len();
        let Some(stage) = knapsack.stages.get(depth) else {
            return self.reach_leaf(loss, usage);
        };
        let least_index = if stage.is_like_previous {
            self.taken[depth - 1]
        } else {
            0
        };
        let first = self.cursor.first_child().max(least_index);
        for (index, column) in stage.columns.iter().enumerate().skip(first) {
            let reduced = reduced + stage.reduced_costs[index];
            if reduced > self.cutoff {
                break;
            }
            self.cursor.descend(index, index == first)?;
            self.cursor.meter.charge(WORK_PER_NODE)?;
            let loss = loss + column.loss;
            let usage = usage + column.usage;
            if self.allow_improvement(depth + 1, loss, usage) && self.has_room(depth, column) {
                self.taken.push(index);
                self.branch(reduced, loss, usage)?;
                self.taken.pop();
            }
            self.cursor.ascend();
        }
        Ok(())
    }

    #[inline]
    fn allow_improvement(&self, depth: usize, loss: f64, usage: Usage) -> bool {
        let knapsack = self.knapsack;
        let least_usage = usage + knapsack.rests[depth].usage;
        if least_usage[0] > knapsack.limits[0] || least_usage[1] > knapsack.limits[1] {
            return false;
        }
        let least_loss = knapsack.least_loss(depth, loss, usage);
        least_loss <= self.cutoff
            && self
                .primal
                .would_improve(Knapsack::score(self.model, least_loss, least_usage[1]))
    }

    /// Notes the loads with one more column, and returns whether each keeps its limit.
    #[inline]
    fn has_room(&mut self, depth: usize, column: &Column) -> bool {
        let count = self.rows.len();
        self.rows.iter().enumerate().all(|(index, row)| {
            let load = self.loads[depth * count + index] + column.load(row);
            self.loads[(depth + 1) * count + index] = load;
            load <= row.limit
        })
    }

    fn reach_leaf(&mut self, loss: f64, usage: Usage) -> Result<(), Stop> {
        // Well below the last cutoff, rounding cannot have kept it from the pass before.
        if loss < self.searched - TOLERANCE * self.searched.abs() {
            return Ok(());
        }
        let stages = self.knapsack.stages.iter().zip(&self.taken);
        let repairs: Vec<ChoiceId> = stages
            .flat_map(|(stage, index)| &stage.columns[*index].jobs)
            .copied()
            .filter(|job| !self.model.work.is_task(*job))
            .collect();
        let deadline = self.model.constraints.deadline;
        let packing = match Leaf::new(self.instance, self.rows, &repairs, deadline) {
            Some(mut leaf) => leaf.decide(&mut self.cursor)?,
            None => pack(self.instance, &[], repairs, deadline, self.cursor.meter)?,
        };
        match packing {
            Packing::Found(plan) => self.primal.evaluate(&plan, self.cursor.meter)?,
            Packing::Impossible => {}
            Packing::Undecided => self
                .primal
                .leave_open(Some(Knapsack::score(self.model, loss, usage[1]).value)),
        }
        self.cutoff = self.cutoff.min(self.primal.loss_cutoff());
        Ok(())
    }
}
