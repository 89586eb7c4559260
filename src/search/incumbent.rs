//! The best plan so far.

use crate::model::{Evaluation, Objective, Score};

/// A plan that ties with the incumbent may be worth a little less. So that a chain of such ties cannot
/// give away more than the accuracy, each is held against the best value that any incumbent has had.
#[derive(Clone, Copy)]
pub struct Incumbent<'a> {
    pub plan: &'a Evaluation,
    /// `None` while no plan is feasible.
    pub best_value: Option<f64>,
}

impl<'a> Incumbent<'a> {
    pub fn new(objective: Objective, plan: &'a Evaluation) -> Self {
        Self {
            plan,
            best_value: plan.is_feasible().then(|| objective.value(plan)),
        }
    }

    #[inline]
    fn allows(self, objective: Objective, value: f64) -> bool {
        self.best_value
            .is_none_or(|best| !objective.is_better(best, value))
    }

    /// Whether a feasible plan with this score would take its place, whenever that ends.
    #[inline]
    pub fn would_yield_to(self, objective: Objective, score: Score) -> bool {
        objective.would_improve(score, self.plan) && self.allows(objective, score.value)
    }

    pub fn yields_to(self, objective: Objective, candidate: &Evaluation) -> bool {
        objective.prefers(candidate, self.plan)
            && self.allows(objective, objective.value(candidate))
    }

    /// After it has met each of some plans. Of equals, the earliest stays.
    pub fn after(
        mut self,
        objective: Objective,
        candidates: impl IntoIterator<Item = &'a Evaluation>,
    ) -> Self {
        for candidate in candidates {
            if self.yields_to(objective, candidate) {
                let own = Self::new(objective, candidate).best_value;
                self = Self {
                    plan: candidate,
                    best_value: objective.looser(self.best_value, own),
                };
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::model::samples::example;
    use crate::scenario::Plan;

    #[test]
    fn a_chain_of_ties_gives_away_no_more_than_the_accuracy() {
        let model = Model::new(example("three-unit").into());
        let unrepaired = model.evaluate(&Plan::default());
        let plan = |step: u8| Evaluation {
            reliability: 0.9 - 0.6e-9 * f64::from(step),
            repair_cost: 50.0 - f64::from(step),
            violations: Vec::new(),
            ..unrepaired.clone()
        };
        let plans: Vec<Evaluation> = (0..20).map(plan).collect();
        let best = Incumbent::new(model.objective, &plans[0]).after(model.objective, &plans);
        assert_eq!(best.plan, &plans[1]);
    }
}
