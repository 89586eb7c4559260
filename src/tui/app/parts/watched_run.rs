//! What the dashboard knows of the run that it shows.

use std::sync::Arc;

use super::places::stepped;
use crate::run::{Command, Phase, Snapshot, Update};
use crate::scenario::{Plan, Scenario, SearchSettings};

/// Iterations a second; `None` is full speed.
const PACES: [Option<f64>; 8] = [
    Some(1.0),
    Some(2.0),
    Some(5.0),
    Some(10.0),
    Some(20.0),
    Some(50.0),
    Some(100.0),
    None,
];
/// With no more repairs on offer than this, a search is over before a person can follow it. It then
/// starts at a pace that shows what a change of tuning does.
const SMALL_SEARCH: usize = 30;
const SMALL_SEARCH_PACE: f64 = 5.0;

/// Whose run it is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Access {
    Own,
    /// The dashboard's own, kept in a checkpoint that the user named.
    Kept,
    Attached,
    ReadOnly,
}

/// What an update brings beside its figures.
#[derive(Default)]
pub struct News {
    /// Settings that another viewer has made.
    pub settings: Option<SearchSettings>,
    pub warning: Option<String>,
}

pub struct WatchedRun {
    pub access: Access,
    /// The run's latest, once it has taken on the present scenario.
    pub snapshot: Option<Arc<Snapshot>>,
    pub is_live: bool,
    /// Iterations a second; `None` is full speed.
    pub pace: Option<f64>,
    /// The best plan of this scenario or of the one before the last edit, for a new search to
    /// start from.
    pub best_known: Option<Plan>,
    /// Whether the user has agreed to give up a kept run's search.
    pub may_discard_search: bool,
    /// Settings sent to a shared run and not yet seen in its updates.
    unechoed: Vec<SearchSettings>,
}

impl WatchedRun {
    pub fn new(first: &Update, access: Access) -> Self {
        let mut run = Self::starting(&first.scenario, Some(first.snapshot.best.plan.clone()));
        run.access = access;
        run.snapshot = Some(first.snapshot.clone());
        if access != Access::Own {
            run.pace = first.snapshot.pace;
        }
        run
    }

    /// A run of the dashboard's own, from which nothing has been heard.
    pub fn starting(scenario: &Scenario, best_known: Option<Plan>) -> Self {
        let is_small = scenario.repairs_on_offer() <= SMALL_SEARCH;
        Self {
            access: Access::Own,
            snapshot: None,
            is_live: true,
            pace: is_small.then_some(SMALL_SEARCH_PACE),
            best_known,
            may_discard_search: false,
            unechoed: Vec::new(),
        }
    }

    /// Whether it belongs to another process.
    pub fn is_attached(&self) -> bool {
        matches!(self.access, Access::Attached | Access::ReadOnly)
    }

    /// Whether it has a checkpoint of the user's, and so perhaps other viewers.
    pub fn is_shared(&self) -> bool {
        self.access != Access::Own
    }

    /// Whether a change that starts its search again would cost the user a checkpoint that they have not given up.
    pub fn needs_consent_to_restart(&self) -> bool {
        self.access == Access::Kept && !self.may_discard_search
    }

    /// Why commands do not reach it, if they do not.
    pub fn why_not_steerable(&self) -> Option<&'static str> {
        if !self.is_live {
            return Some("This run has ended. `antmend resume` continues it.");
        }
        (self.access == Access::ReadOnly).then_some("This view is read-only.")
    }

    pub fn phase(&self) -> Option<Phase> {
        self.snapshot.as_ref().map(|snapshot| snapshot.phase)
    }

    pub fn take(&mut self, snapshot: Arc<Snapshot>) -> News {
        self.best_known = Some(snapshot.best.plan.clone());
        let mut news = News {
            settings: None,
            warning: snapshot.warning.clone(),
        };
        if let Some(before) = self.snapshot.replace(snapshot.clone()) {
            if before.settings != snapshot.settings
                && !self.take_echo(snapshot.settings)
                && self.is_shared()
            {
                self.unechoed.clear();
                news.settings = Some(snapshot.settings);
            }
            if before.pace != snapshot.pace {
                self.pace = snapshot.pace;
            }
            if before.warning == snapshot.warning {
                news.warning = None;
            }
        }
        news
    }

    /// Notes settings that are on their way to the run, so as not to take them for another
    /// viewer's.
    pub fn expect_echo(&mut self, settings: SearchSettings) {
        if self.is_shared() {
            self.unechoed.push(settings);
        }
    }

    /// Whether settings are the echo of this dashboard's own. Those sent before them will not come.
    fn take_echo(&mut self, settings: SearchSettings) -> bool {
        let echo = self.unechoed.iter().position(|sent| *sent == settings);
        if let Some(echo) = echo {
            self.unechoed.drain(..=echo);
        }
        echo.is_some()
    }

    /// The command that pauses it or lets it go on. The screen changes at once, so a second press
    /// undoes the first however soon it comes.
    pub fn toggle_pause(&mut self) -> Command {
        let was_paused = self.phase() == Some(Phase::Paused);
        if let Some(snapshot) = &mut self.snapshot {
            Arc::make_mut(snapshot).phase = if was_paused {
                Phase::Running
            } else {
                Phase::Paused
            };
        }
        if was_paused {
            Command::Resume
        } else {
            Command::Pause
        }
    }

    /// The command that makes it so many steps faster.
    pub fn change_pace(&mut self, by: isize) -> Command {
        let present = PACES
            .iter()
            .position(|pace| *pace == self.pace)
            .unwrap_or(PACES.len() - 1);
        self.pace = PACES[stepped(present, by, PACES.len())];
        Command::Pace(self.pace)
    }
}
