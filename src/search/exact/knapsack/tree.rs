//! The knapsack's depth-first search, with iterative deepening.
//!
//! The optimum is nearly always just above the root's bound, and a search that knows no plan that
//! good wanders. So the tree is searched in passes, each for plans whose loss is under a cutoff
//! twice as far from that bound as the last. The first pass to end with such a plan is a proof.

use super::columns::Usage;
use super::cursor::{Cursor, SearchPath};
use super::dual::Knapsack;
use crate::model::{ChoiceId, Model};
use crate::search::exact::meter::{Meter, Stop};
use crate::search::exact::packing::{Packing, pack};
use crate::search::exact::primal::Primal;
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// The work of an iteration. In the first there are no ants to wait, and it gets enough to finish.
const EFFORT: usize = 60_000_000;
const FIRST_EFFORT: usize = 300_000_000;
/// The first cutoff is above the root's bound by this share of it.
const FIRST_GAP: f64 = 1e-6;
/// Where that bound is zero, by this share of the most loss.
const LEAST_GAP: f64 = 1e-12;
/// In rough nanoseconds.
const WORK_PER_NODE: usize = 80;

/// Goes on from a path. Returns where it has stopped, or `None` once the tree is exhausted.
pub fn explore(
    instance: &Instance,
    knapsack: &Knapsack,
    path: &[u32],
    is_first: bool,
    primal: &mut Primal,
    meter: &mut Meter,
) -> Result<Option<SearchPath>, Halted> {
    let mut tree = Tree {
        instance,
        model: &instance.model,
        knapsack,
        taken: Vec::new(),
        cutoff: 0.0,
        cursor: Cursor::new(path, if is_first { FIRST_EFFORT } else { EFFORT }, meter),
        primal,
    };
    match tree.deepen() {
        Ok(()) => Ok(None),
        Err(Stop::OutOfWork) => Ok(Some(tree.cursor.into_path())),
        Err(Stop::Halted) => Err(Halted),
    }
}

struct Tree<'a, 'b, 'c> {
    instance: &'a Instance,
    model: &'a Model,
    knapsack: &'a Knapsack,
    /// The column of each stage so far.
    taken: Vec<usize>,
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
        let first_gap = (FIRST_GAP * root)
            .max(LEAST_GAP * most_loss)
            .max(f64::MIN_POSITIVE);
        let first = self.cursor.first_child();
        for pass in first.. {
            let cutoff = root + first_gap * 2f64.powi(pass as i32);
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
            if self.allow_improvement(depth + 1, loss, usage) {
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

    fn reach_leaf(&mut self, loss: f64, usage: Usage) -> Result<(), Stop> {
        let stages = self.knapsack.stages.iter().zip(&self.taken);
        let repairs: Vec<ChoiceId> = stages
            .flat_map(|(stage, index)| &stage.columns[*index].repairs)
            .copied()
            .collect();
        match pack(
            self.instance,
            repairs,
            self.model.constraints.deadline,
            self.cursor.meter,
        )? {
            Packing::Found(sequences) => self
                .primal
                .evaluate(&self.instance.plan(&sequences), self.cursor.meter)?,
            Packing::Impossible => {}
            Packing::Undecided => self
                .primal
                .leave_open(Some(Knapsack::score(self.model, loss, usage[1]).value)),
        }
        self.cutoff = self.cutoff.min(self.primal.loss_cutoff());
        Ok(())
    }
}
