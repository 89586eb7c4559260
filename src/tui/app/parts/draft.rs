//! The scenario as the user has edited it, with the document that it came from and the way back.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::Model;
use crate::scenario::{Document, JobId, Method, Parameter, Plan, Scenario, SearchSettings};
use crate::search::Tuning;

/// Each step holds a whole scenario, so they are limited.
const MOST_UNDO: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Undo,
    Redo,
}

/// How far the user says that a job has come, until the plan is made anew from there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mark {
    Done,
    /// With the working time that it still takes.
    Started(f64),
    NotStarted,
}

/// A changed scenario. The rest stays as it is unless it is given.
pub struct Edit {
    pub scenario: Scenario,
    pub marks: Option<BTreeMap<JobId, Mark>>,
    /// The plan for a new search to start from.
    pub start: Option<Plan>,
    pub shows_own_plan: Option<bool>,
}

impl From<Scenario> for Edit {
    fn from(scenario: Scenario) -> Self {
        Self {
            scenario,
            marks: None,
            start: None,
            shows_own_plan: None,
        }
    }
}

/// What an undo or a redo returns to.
struct Step {
    scenario: Arc<Scenario>,
    marks: BTreeMap<JobId, Mark>,
    /// The best plan that was known then.
    best: Option<Plan>,
}

pub struct Draft {
    document: Arc<Document>,
    /// The document's scenario with the flags, the edits, the tuning and the user's own plan.
    scenario: Arc<Scenario>,
    /// That of the scenario, once it is asked for.
    model: OnceCell<Model>,
    /// The scenario's saved plan, if it applies.
    own_plan: Option<Plan>,
    /// The scenario as last opened or saved.
    saved: Arc<Scenario>,
    pub marks: BTreeMap<JobId, Mark>,
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// The other colony's settings, for when the user switches back.
    other_settings: Option<SearchSettings>,
}

impl Draft {
    pub fn new(scenario: Arc<Scenario>, document: Option<Arc<Document>>) -> Self {
        Self {
            model: OnceCell::new(),
            document: document.unwrap_or_else(|| Document::unsaved(&scenario).into()),
            own_plan: scenario.saved_plan(),
            saved: scenario.clone(),
            marks: BTreeMap::new(),
            undo: Vec::new(),
            redo: Vec::new(),
            other_settings: None,
            scenario,
        }
    }

    pub fn document(&self) -> &Arc<Document> {
        &self.document
    }

    pub fn scenario(&self) -> &Arc<Scenario> {
        &self.scenario
    }

    /// A copy of the scenario, to change.
    pub fn copy(&self) -> Scenario {
        Scenario::clone(&self.scenario)
    }

    /// Its search settings and saved plan may be out of date.
    pub fn model(&self) -> &Model {
        self.model.get_or_init(|| Model::new(self.scenario.clone()))
    }

    pub fn own_plan(&self) -> Option<&Plan> {
        self.own_plan.as_ref()
    }

    /// The settings as the user has asked for them, which the run takes on at its next iteration.
    pub fn tuning(&self) -> Tuning {
        Tuning::of(&self.scenario.search)
    }

    /// A parameter's value in force, or `none` for no budget.
    pub fn value(&self, parameter: Parameter) -> String {
        self.tuning()
            .value_in_force(parameter, &self.scenario.mission)
    }

    pub fn is_changed(&self) -> bool {
        self.scenario != self.saved
    }

    pub fn is_plan_changed(&self) -> bool {
        self.scenario.plan != self.saved.plan
    }

    /// Takes a document as what is on disk now.
    pub fn mark_saved(&mut self, document: Arc<Document>) {
        // A save may raise the file's version, which is no change to the draft.
        self.saved = Scenario {
            version: self.scenario.version,
            ..document.scenario.clone()
        }
        .into();
        self.document = document;
    }

    /// Takes on a scenario, and returns the one before it.
    pub fn replace(&mut self, scenario: Arc<Scenario>) -> Arc<Scenario> {
        self.own_plan = scenario.saved_plan();
        if !scenario.same_problem(&self.scenario) {
            self.model.take();
        }
        std::mem::replace(&mut self.scenario, scenario)
    }

    /// Takes on settings that another viewer has made.
    pub fn follow(&mut self, settings: SearchSettings) {
        Arc::make_mut(&mut self.scenario).search = settings;
    }

    fn present(&self, best: Option<Plan>) -> Step {
        Step {
            scenario: self.scenario.clone(),
            marks: self.marks.clone(),
            best,
        }
    }

    /// Makes the present, with its best plan, what the next undo returns to.
    pub fn remember(&mut self, best: Option<Plan>) {
        if self.undo.len() == MOST_UNDO {
            self.undo.remove(0);
        }
        self.undo.push(self.present(best));
        self.redo.clear();
    }

    /// Where a step would lead. The search settings stay as they are.
    pub fn peek(&self, direction: Direction) -> Option<Scenario> {
        let other = match direction {
            Direction::Undo => self.undo.last()?,
            Direction::Redo => self.redo.last()?,
        };
        Some(Scenario {
            search: self.scenario.search,
            ..Scenario::clone(&other.scenario)
        })
    }

    /// Notes that step as taken, and returns the best plan that was known there. The caller then replaces
    /// the scenario.
    pub fn step(&mut self, direction: Direction, best: Option<Plan>) -> Option<Plan> {
        let present = self.present(best);
        let (from, to) = match direction {
            Direction::Undo => (&mut self.undo, &mut self.redo),
            Direction::Redo => (&mut self.redo, &mut self.undo),
        };
        let step = from.pop()?;
        to.push(present);
        self.marks = step.marks;
        step.best
    }

    /// Some settings under another method. Each colony gets back the tuning that it last had.
    pub fn settings_for(&mut self, present: SearchSettings, method: Method) -> SearchSettings {
        let is_for_method = |settings: &SearchSettings| {
            settings
                .method
                .unwrap_or_default()
                .shares_tuning_with(method)
        };
        if is_for_method(&present) {
            return present.for_method(method);
        }
        let earlier = self.other_settings.replace(present).filter(is_for_method);
        earlier.unwrap_or(present).for_method(method)
    }
}
