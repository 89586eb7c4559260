//! The scenario as the user has edited it, with the document that it came from and the way back.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use crate::model::{Evaluation, Model, ScheduledJob};
use crate::scenario::{
    Document, JobId, Mark, Method, Names, Parameter, Plan, Scenario, SearchSettings,
};
use crate::search::Tuning;

/// Each step holds a whole scenario, so they are limited.
const MOST_UNDO: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Undo,
    Redo,
}

/// A changed scenario. The rest stays as it is unless it is given.
pub struct Edit {
    pub scenario: Scenario,
    /// The plan for a new search to start from.
    pub start: Option<Plan>,
    pub shows_own_plan: Option<bool>,
}

impl From<Scenario> for Edit {
    fn from(scenario: Scenario) -> Self {
        Self {
            scenario,
            start: None,
            shows_own_plan: None,
        }
    }
}

/// What an undo or a redo returns to.
struct Step {
    scenario: Arc<Scenario>,
    earlier_best: Option<Rc<Evaluation>>,
    outlook: Outlook,
}

/// What goes with a scenario when an undo returns to it.
#[derive(Default)]
pub struct Outlook {
    /// The best plan that was known.
    pub best: Option<Plan>,
    pub shows_own_plan: bool,
}

pub struct Draft {
    document: Arc<Document>,
    /// The document's scenario with the flags, the edits, the tuning and the user's own plan.
    scenario: Arc<Scenario>,
    /// That of the scenario, once it is asked for.
    model: OnceCell<Arc<Model>>,
    /// The last that was asked for, since a key and the frame after it ask several times.
    schedule: RefCell<Option<(Plan, Rc<[ScheduledJob]>)>>,
    /// The scenario's saved plan, if it applies.
    own_plan: Option<Plan>,
    /// The scenario as last opened or saved.
    saved: Arc<Scenario>,
    /// The scenario's progress, by job.
    pub marks: BTreeMap<JobId, Mark>,
    /// The best plan before the last edit of the problem, to show what that edit did.
    pub earlier_best: Option<Rc<Evaluation>>,
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// The other colony's settings, for when the user switches back.
    other_settings: Option<SearchSettings>,
}

fn marks_of(scenario: &Scenario) -> BTreeMap<JobId, Mark> {
    let names = std::cell::LazyCell::new(|| Names::of(scenario));
    let by_job = |mark: &Mark| Some((mark.id(names.find(&mark.job)?), mark.clone()));
    scenario.progress.iter().filter_map(by_job).collect()
}

impl Draft {
    pub fn new(scenario: Arc<Scenario>, document: Option<Arc<Document>>) -> Self {
        Self {
            model: OnceCell::new(),
            schedule: RefCell::default(),
            document: document.unwrap_or_else(|| Document::unsaved(&scenario).into()),
            own_plan: scenario.saved_plan(),
            saved: scenario.clone(),
            marks: marks_of(&scenario),
            earlier_best: None,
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

    /// The step that is in force, or would be first tried under `online`.
    pub fn step_length(&self) -> f64 {
        let steps = self.model().work.steps;
        steps.map_or_else(
            || self.scenario.mission.longest_default_step(),
            |steps| steps.length,
        )
    }

    /// Its search settings and saved plan may be out of date.
    pub fn model(&self) -> &Arc<Model> {
        self.model
            .get_or_init(|| Model::new(self.scenario.clone()).into())
    }

    pub fn schedule(&self, plan: &Plan) -> Rc<[ScheduledJob]> {
        let mut last = self.schedule.borrow_mut();
        last.take_if(|(own, _)| own != plan);
        let (_, schedule) =
            last.get_or_insert_with(|| (plan.clone(), self.model().schedule(plan).into()));
        schedule.clone()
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
        if parameter == Parameter::Step {
            return self.step_length().to_string();
        }
        self.tuning()
            .value_in_force(parameter, &self.scenario.mission)
    }

    pub fn is_changed(&self) -> bool {
        self.scenario != self.saved
    }

    pub fn is_plan_changed(&self) -> bool {
        self.scenario.plan != self.saved.plan || self.scenario.progress != self.saved.progress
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
        // Reading a long plan's text takes a good part of the time that a key has.
        if scenario.plan != self.scenario.plan || !scenario.same_jobs(&self.scenario) {
            self.own_plan = scenario.saved_plan();
        }
        self.marks = marks_of(&scenario);
        if !scenario.same_problem(&self.scenario) {
            self.model.take();
            self.schedule.take();
        }
        std::mem::replace(&mut self.scenario, scenario)
    }

    /// Takes on settings that another viewer has made.
    pub fn follow(&mut self, settings: SearchSettings) {
        Arc::make_mut(&mut self.scenario).search = settings;
    }

    fn present(&self, outlook: Outlook) -> Step {
        Step {
            scenario: self.scenario.clone(),
            earlier_best: self.earlier_best.clone(),
            outlook,
        }
    }

    /// Makes the present what the next undo returns to.
    pub fn remember(&mut self, outlook: Outlook) {
        if self.undo.len() == MOST_UNDO {
            self.undo.remove(0);
        }
        self.undo.push(self.present(outlook));
        self.redo.clear();
    }

    pub fn take_undo_of(&mut self, other: &mut Self) {
        self.undo = std::mem::take(&mut other.undo);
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

    /// Notes that step as taken, and returns the outlook there. The caller then replaces
    /// the scenario.
    pub fn step(&mut self, direction: Direction, outlook: Outlook) -> Option<Outlook> {
        let present = self.present(outlook);
        let (from, to) = match direction {
            Direction::Undo => (&mut self.undo, &mut self.redo),
            Direction::Redo => (&mut self.redo, &mut self.undo),
        };
        let step = from.pop()?;
        to.push(present);
        self.earlier_best = step.earlier_best;
        Some(step.outlook)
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
