//! What a key can ask for.

use super::tabs::View;
use crate::scenario::Parameter;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Quit,
    Help,
    Show(View),
    NextView(isize),
    /// Up or down by so many rows.
    Scroll(isize),
    /// Left or right, which each view has its own use for.
    Across(isize),
    Nudge(Parameter, isize),
    Type,
    NextMethod,
    /// The next policy or objective.
    NextWord(Parameter),
    Pause,
    Step,
    Restart,
    RunFurther,
    Pace(isize),
    Open,
    Save,
    SaveAs,
    Editor,
    Undo,
    Redo,
    WriteReport,
    WriteCsv,
    Restore,
    DiscardInterrupted,
    SwitchPlan,
    KeepBest,
    EditPlan(PlanEdit),
    ToggleRule(RuleKind),
    Jump(isize),
    EditField,
    NewSweep,
    StopSweep,
    OpenPoint,
    /// Of α against this parameter.
    NewComparison(Parameter),
    StopComparison,
    AdoptWinner,
    Find,
    Inspect,
    Deselect,
    /// Halves the Gantt chart's period so many times.
    Zoom(isize),
}

/// A change by hand to the selected unit's repair.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PlanEdit {
    Toggle,
    Level(isize),
    Move(isize),
    /// By so many steps of time.
    Slide(isize),
    NextCrew,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RuleKind {
    Require,
    Forbid,
}

impl Action {
    /// Whether it reaches the run, and so is not for a viewer who only watches.
    pub fn steers_run(self) -> bool {
        matches!(
            self,
            Self::Nudge(..)
                | Self::Type
                | Self::NextMethod
                | Self::NextWord(_)
                | Self::Pause
                | Self::Step
                | Self::Restart
                | Self::RunFurther
                | Self::Pace(_)
                | Self::AdoptWinner
        )
    }
}
