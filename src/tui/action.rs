//! What a key can ask for.

use super::tabs::Pane;
use crate::scenario::Parameter;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Quit,
    Help,
    Show(Pane),
    NextView(isize),
    /// Up or down by so many rows.
    Scroll(isize),
    /// Left or right, which each pane has its own use for.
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
    TypeStart,
    /// Goes between the jobs and the resources' lanes.
    SwitchLanes,
    /// By so many more of the selected resource.
    StepAmount(isize),
    MarkDone,
    MarkLate,
    Replan,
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

/// A change by hand to the selected job.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PlanEdit {
    Toggle,
    Level(isize),
    Move(isize),
    /// By so many steps of time.
    Slide(isize),
    StartAt(f64),
    /// The others give way to it.
    MakeRoom,
    NextCrew,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RuleKind {
    Require,
    Forbid,
    Pin,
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
