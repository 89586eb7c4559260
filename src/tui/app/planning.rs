//! The plan on show, its study, and the user's own plan and rules.

use super::{App, View, stepped};
use crate::model::{Figures, within};
use crate::run::Phase;
use crate::scenario::{Job, Names, Plan, Rule, Scenario};
use crate::tui::keys::Action;
use crate::tui::work::{Study, Work};

/// The user's plan, the best one, and the last one explained.
const STUDIES_KEPT: usize = 3;

impl App {
    fn is_in_depth(&self) -> bool {
        matches!(self.view, View::Plan | View::Time | View::Risk)
    }

    fn is_own(&self, study: &Study) -> bool {
        Some(&study.figures.plan) == self.own_plan.as_ref()
    }

    /// A large search improves faster than a plan can be explained. Until the best is, the views
    /// that need an explanation stay with the last plan that has one.
    pub fn recent_best(&self) -> Option<&Figures> {
        let best = &self.snapshot.as_ref()?.best.plan;
        let is_behind = self.study_of(best).is_none_or(|study| study.explanation.is_none());
        let recent = self.studies.iter().find(|study| study.explanation.is_some() && study.was_best);
        let is_searching = self.phase() == Some(Phase::Running);
        recent.map(|study| &study.figures).filter(|_| is_behind && is_searching && self.is_in_depth())
    }

    pub fn shown_plan(&self) -> Option<&Plan> {
        if self.shows_own_plan { self.own_plan.as_ref() } else { self.shown_figures().map(|figures| &figures.plan) }
    }

    pub fn study_of(&self, plan: &Plan) -> Option<&Study> {
        self.studies.iter().find(|study| study.figures.plan == *plan)
    }

    pub fn shown_study(&self) -> Option<&Study> {
        self.study_of(self.shown_plan()?)
    }

    pub fn shown_figures(&self) -> Option<&Figures> {
        match self.shows_own_plan {
            true => self.shown_study().map(|study| &study.figures),
            false => self.recent_best().or(self.snapshot.as_ref().map(|snapshot| &snapshot.best)),
        }
    }

    /// Asks for whatever the view lacks: first the figures of the user's plan, then the depths of
    /// the one chosen. A new best plan waits for the study under way, or none would ever finish.
    pub(super) fn ask_for_study(&mut self) {
        let shows_own = self.shows_own_plan || self.view == View::Plan;
        let own = self.own_plan.as_ref().filter(|own| shows_own && self.study_of(own).is_none());
        let is_done = |plan: &Plan| self.study_of(plan).is_some_and(|study| study.simulation.is_some());
        let is_busy = self.asked.as_ref().is_some_and(|(plan, is_deep)| *is_deep && !is_done(plan));
        let best = self.snapshot.as_ref().map(|snapshot| &snapshot.best.plan).filter(|_| !is_busy);
        let chosen = if self.shows_own_plan { self.own_plan.as_ref() } else { best };
        let chosen = chosen.filter(|plan| self.is_in_depth() && !is_done(plan));
        let wanted = own.or(chosen).map(|plan| (plan.clone(), chosen == Some(plan)));
        if let Some((plan, is_deep)) = wanted.clone().filter(|_| wanted != self.asked) {
            self.studied_best = best.filter(|best| **best == plan).cloned();
            self.asked = wanted;
            self.give(Work::Study(self.scenario.clone(), plan, is_deep));
        }
    }

    pub(super) fn take_study(&mut self, mut study: Study) {
        if study.scenario.same_problem(&self.scenario) {
            study.was_best = self.studied_best.as_ref() == Some(&study.figures.plan);
            let mut studies = std::mem::take(&mut self.studies);
            studies.retain(|older| older.figures.plan != study.figures.plan);
            studies.insert(0, study);
            // The user's plan is always on show in the Plan view, so its study is the last to go.
            studies.sort_by_key(|study| !self.is_own(study));
            studies.truncate(STUDIES_KEPT);
            self.studies = studies;
        }
    }

    /// The units of the Plan view: those of the plan in its order, then the others that have a repair on offer.
    pub fn plan_rows(&self) -> Vec<usize> {
        let mut rows: Vec<usize> = self.shown_plan().into_iter().flat_map(Plan::jobs).map(|job| job.unit).collect();
        let mut is_open: Vec<bool> =
            self.scenario.units().map(|unit| unit.repairs.iter().any(|r| r.from == unit.state)).collect();
        rows.iter().for_each(|unit| is_open[*unit] = false);
        rows.extend((0..is_open.len()).filter(|unit| is_open[*unit]));
        rows
    }

    /// The selected row among [`Self::plan_rows`].
    pub fn selected_row(&self, rows: &[usize]) -> usize {
        rows.iter().position(|unit| Some(*unit) == self.places.unit).unwrap_or(0)
    }

    pub(super) fn select_unit(&mut self, by: isize) {
        let rows = self.plan_rows();
        self.places.unit = rows.get(stepped(self.selected_row(&rows), by, rows.len())).copied();
    }

    pub(super) fn switch_plan(&mut self) {
        match self.own_plan {
            Some(_) => self.shows_own_plan = !self.shows_own_plan,
            None => self.tell("You have no plan of your own yet: change the best one in the Plan view."),
        }
    }

    pub(super) fn keep_best(&mut self) {
        if let Some(snapshot) = self.snapshot.clone() {
            self.set_own_plan(&snapshot.best.plan);
            self.tell("The best plan is now your own; s saves it with the scenario.");
        }
    }

    fn set_own_plan(&mut self, plan: &Plan) {
        let plan = Some(Names::of(&self.scenario).plan_text(plan));
        self.change_or_complain(Scenario { plan, ..Scenario::clone(&self.scenario) });
    }

    /// Changes the selected unit's repair in a copy of the plan shown, which becomes the user's own.
    pub(super) fn change_own_plan(&mut self, action: Action) {
        self.select_unit(0);
        let (Some(unit), Some(shown)) = (self.places.unit, self.shown_plan()) else {
            return;
        };
        let (mut plan, offers) = (shown.applicable_to(&self.scenario), Names::of(&self.scenario).units[unit].offers());
        let (before, rows) = (plan.clone(), self.plan_rows());
        let crews = &mut plan.crews;
        match (shown.position(unit), action) {
            (None, Action::ToggleRepair | Action::Level(1)) => {
                let crew = crews.iter_mut().min_by_key(|jobs| jobs.len());
                crew.into_iter().for_each(|jobs| jobs.push(Job { unit, to: offers[0].to }));
            }
            (None, _) => return self.tell("This unit is not in the plan; enter adds it."),
            (Some((crew, place)), Action::Level(by)) => {
                let job = &mut crews[crew][place];
                job.to = offers[stepped(offers.partition_point(|offer| offer.to < job.to), by, offers.len())].to;
            }
            (Some((crew, place)), Action::Move(by)) => {
                let other = stepped(place, by, crews[crew].len());
                crews[crew].swap(place, other);
            }
            (Some((crew, place)), Action::NextCrew) => {
                let (job, next) = (crews[crew].remove(place), (crew + 1) % crews.len());
                let place = place.min(crews[next].len());
                crews[next].insert(place, job);
            }
            (Some((crew, place)), _) => drop(crews[crew].remove(place)),
        }
        if plan == before {
            return self.tell(match action {
                Action::Level(_) => "No further level is on offer.",
                Action::Move(_) => "It is at the end of its crew's order already.",
                _ => "There is only one crew; the Edit view adds more.",
            });
        }
        if plan.position(unit).is_none() {
            // The cursor stays in place rather than following the unit down the list.
            self.places.unit = rows.get(self.selected_row(&rows) + 1).copied().or(Some(unit));
        }
        self.set_own_plan(&plan);
        self.shows_own_plan = true;
    }

    /// Requires or forbids the selected repair, or lifts that. A unit outside the plan is ruled on at every level.
    pub(super) fn toggle_rule(&mut self, requires: bool) {
        self.select_unit(0);
        let Some(unit) = self.places.unit else { return };
        let planned = self.shown_plan().and_then(|plan| plan.jobs().find(|job| job.unit == unit));
        let (names, mut scenario) = (Names::of(&self.scenario), Scenario::clone(&self.scenario));
        let (own, opposite) = if requires {
            (&mut scenario.require, &mut scenario.forbid)
        } else {
            (&mut scenario.forbid, &mut scenario.require)
        };
        let bears_on = |text: &String| {
            names.rule(text).is_ok_and(|rule| planned.map_or(rule.unit == unit, |job| rule.covers(job)))
        };
        if own.iter().any(bears_on) {
            own.retain(|text| !bears_on(text));
        } else {
            opposite.retain(|text| !bears_on(text));
            own.push(names.rule_text(Rule { unit, to: planned.map(|job| job.to) }));
        }
        self.change_or_complain(scenario);
        self.shows_own_plan = false;
    }

    /// Moves the time cursor to the previous or next moment at which a unit connects.
    pub(super) fn jump(&mut self, by: isize) {
        let tasks = self.shown_figures().into_iter().flat_map(|figures| &figures.schedule);
        let (ends, now) = (tasks.map(|task| task.end / self.scenario.mission.duration), self.places.time);
        self.places.time = match by > 0 {
            true => ends.filter(|end| !within(*end, now)).fold(1.0, f64::min),
            false => ends.filter(|end| !within(now, *end)).fold(0.0, f64::max),
        };
    }
}
