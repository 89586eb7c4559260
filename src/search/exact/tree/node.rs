//! The node that the search stands on: the best case under the decisions so far, and the tests that
//! every stage of the tree prunes by. One value is changed on the way down and restored on the way
//! up.

use typed_index_collections::{TiVec, ti_vec};

use super::volume_cut::VolumeCut;
use crate::model::{
    Block, Evaluation, Model, Score, Structure, SubsystemId, Timeline, Timelines,
    series_reliability,
};
use crate::search::exact::best_case;
use crate::search::exact::cursor::{Cursor, Stop};
use crate::search::exact::progress::unresolved_bound;
use crate::search::instance::{Instance, Sequences};

/// The work of each step, in rough nanoseconds.
const WORK_PER_RATING: usize = 20;
const WORK_PER_DIAGRAM_NODE: usize = 2;
const WORK_PER_TRANSITION: usize = 2;
const WORK_PER_EVALUATION: usize = 2000;

pub struct Node<'a> {
    pub instance: &'a Instance,
    pub model: &'a Model,
    pub cursor: Cursor<'a>,
    structure: &'a Structure,
    /// Each unit's best case, and its probabilities at the end of the mission.
    pub timelines: Timelines,
    probabilities: Vec<Block>,
    /// As last rated.
    reliabilities: TiVec<SubsystemId, f64>,
    is_stale: TiVec<SubsystemId, bool>,
    scratch: Vec<f64>,
    volume_cut: VolumeCut,
    /// The best plan when the iteration began, and a better one that this search has found.
    incumbent: &'a Evaluation,
    pub improvement: Option<Evaluation>,
    pub unresolved_bound: Option<f64>,
}

impl<'a> Node<'a> {
    pub fn root(instance: &'a Instance, incumbent: &'a Evaluation, cursor: Cursor<'a>) -> Self {
        let model = &instance.model;
        let equipment = &model.equipment;
        Self {
            instance,
            model,
            cursor,
            structure: model.optimistic_structure(),
            timelines: equipment
                .units
                .keys()
                .map(|unit| best_case::of_unit(instance, unit))
                .collect(),
            probabilities: best_case::probabilities(instance),
            reliabilities: ti_vec![1.0; equipment.subsystems.len()],
            is_stale: ti_vec![false; equipment.subsystems.len()],
            scratch: Vec::new(),
            volume_cut: VolumeCut::default(),
            incumbent,
            improvement: None,
            unresolved_bound: None,
        }
    }

    /// Visits the children of this node that are still to be searched.
    #[inline]
    pub fn branch(
        &mut self,
        children: usize,
        mut visit: impl FnMut(&mut Self, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let first = self.cursor.first_child();
        for child in first..children {
            self.cursor.descend(child, child == first)?;
            visit(self, child)?;
            self.cursor.ascend();
        }
        Ok(())
    }

    /// Sets a unit's best case. Its subsystem is left for the caller to rate.
    #[inline]
    pub fn set(&mut self, timeline: Timeline) {
        let equipment = &self.model.equipment;
        self.timelines[equipment.unit_of(timeline.choice)] = timeline;
        timeline.write_final_probabilities(equipment, &mut self.probabilities);
    }

    /// Sets the best case of a unit whose choice stays, for [`Self::reliability`] to rate.
    #[inline]
    pub fn retime(&mut self, timeline: Timeline) {
        let equipment = &self.model.equipment;
        let present = &mut self.timelines[equipment.unit_of(timeline.choice)];
        if present.finish() == timeline.finish() {
            *present = timeline;
        } else {
            self.set(timeline);
            self.is_stale[equipment.subsystem_of(timeline.choice)] = true;
        }
    }

    /// A bound on a subsystem's reliability.
    pub fn rate(&mut self, subsystem: SubsystemId) -> f64 {
        let adequacy = self.structure.adequacy(subsystem);
        self.cursor
            .charge(WORK_PER_RATING + WORK_PER_DIAGRAM_NODE * adequacy.size());
        self.reliabilities[subsystem] =
            adequacy.reliability(&self.probabilities, &mut self.scratch);
        self.reliabilities[subsystem]
    }

    /// A bound on the plant's reliability, once every subsystem is decided.
    pub fn reliability(&mut self) -> f64 {
        self.cursor.charge(self.reliabilities.len());
        for subsystem in self.model.equipment.subsystems.keys() {
            if self.is_stale[subsystem] {
                self.is_stale[subsystem] = false;
                self.rate(subsystem);
            }
        }
        series_reliability(&self.reliabilities)
    }

    fn best(&self) -> &Evaluation {
        self.improvement.as_ref().unwrap_or(self.incumbent)
    }

    /// Whether a plan could be feasible and the best yet, given bounds on its value and its cost.
    #[inline]
    pub fn could_improve(&self, value: f64, cost: f64) -> bool {
        self.model.constraints.allows_cost(cost)
            && self.model.objective.would_improve(
                Score {
                    value,
                    tie_break: cost,
                },
                self.best(),
            )
    }

    /// Whether no plan below moves enough. At a leaf this is always checked, since it is cheaper
    /// than the evaluation that would follow.
    pub fn lacks_volume(&mut self, is_leaf: bool) -> Result<bool, Stop> {
        if !self.model.constraints.limits_volume() {
            return Ok(false);
        }
        let depth = self.cursor.depth();
        let is_due = self.volume_cut.is_due(depth) && !self.cursor.is_on_way_back();
        if !is_leaf && !is_due {
            return Ok(false);
        }
        let prunes =
            self.volume_cut
                .prunes(self.model, &self.timelines, depth, self.cursor.halt)?;
        self.charge_integration();
        Ok(prunes)
    }

    /// Hands a whole plan that the bounds could not rule out to the full evaluator.
    pub fn evaluate(&mut self, sequences: &Sequences) -> Result<(), Stop> {
        let plan = self.instance.plan(sequences);
        let evaluation =
            self.model
                .try_evaluate(&plan, &mut self.volume_cut.integrator, self.cursor.halt)?;
        self.cursor.charge(WORK_PER_EVALUATION);
        self.charge_integration();
        self.unresolved_bound = self.model.objective.looser(
            self.unresolved_bound,
            unresolved_bound(self.model, &evaluation),
        );
        if self.model.objective.prefers(&evaluation, self.best()) {
            self.improvement = Some(evaluation);
        }
        Ok(())
    }

    fn charge_integration(&mut self) {
        self.cursor
            .charge(WORK_PER_TRANSITION * self.volume_cut.integrator.take_work());
    }
}
