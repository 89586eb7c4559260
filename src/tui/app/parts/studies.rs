//! The plans that have been evaluated, explained and simulated in the background.

use crate::scenario::Plan;
use crate::support::order::Order;
use crate::tui::study::{Study, StudyRequest};

/// The user's plan and the best one.
const MOST_KEPT: usize = 2;

#[derive(Default)]
pub struct Studies {
    /// The user's own plan first, and then the newest.
    kept: Vec<Study>,
    /// The last explained plan that was the best when it was asked for.
    pub recent_best: Option<Study>,
    last_request: Option<StudyRequest>,
}

impl Studies {
    pub fn of(&self, plan: &Plan) -> Option<&Study> {
        self.kept
            .iter()
            .chain(&self.recent_best)
            .find(|study| study.plan == *plan)
    }

    /// That of the user's plan, or until that is evaluated the newest.
    pub fn latest(&self) -> Option<&Study> {
        self.kept.first()
    }

    pub fn is_complete(&self, plan: &Plan) -> bool {
        self.of(plan).is_some_and(|study| study.is_complete)
    }

    /// Whether a deep study is under way.
    pub fn is_busy(&self) -> bool {
        self.last_request
            .as_ref()
            .is_some_and(|request| request.is_deep && !self.is_complete(&request.plan))
    }

    /// Notes a request, and returns whether it asks for anything but what the last one did.
    pub fn note(&mut self, request: &StudyRequest) -> bool {
        let is_repeat = self
            .last_request
            .as_ref()
            .is_some_and(|last| last.plan == request.plan && last.is_deep == request.is_deep);
        self.last_request = Some(request.clone());
        !is_repeat
    }

    pub fn keep(&mut self, study: Study, own_plan: Option<&Plan>) {
        // Half a study does not replace a whole one, or the simulation would come and go.
        let has_whole = self.recent_best.as_ref().is_some_and(|old| old.is_complete);
        if study.was_best && study.explanation.is_some() && (study.is_complete || !has_whole) {
            self.recent_best = Some(study.clone());
        }
        self.kept.retain(|older| older.plan != study.plan);
        self.kept.insert(0, study);
        // The user's plan is always on show in the Plan view, so its study is the last to go.
        self.kept
            .order_by_key(|study| Some(&study.plan) != own_plan);
        self.kept.truncate(MOST_KEPT);
    }
}
