//! The key table, which also feeds the help, the footer and `docs/dashboard.md`.

use crossterm::event::KeyCode::{
    self, BackTab, Char, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};

use super::action::{Action as A, PlanEdit, RuleKind};
use super::tabs::View;
use crate::scenario::Parameter::{Alpha, Beta, Objective, Policy, Rho};

pub struct Binding {
    /// The views it applies in; none for all.
    pub views: &'static [View],
    /// The keys as they are shown.
    pub label: &'static str,
    pub keys: &'static [(KeyCode, A)],
    /// Its word in the footer, if it has a place there.
    pub brief: &'static str,
    pub help: &'static str,
}

const ALL: &[View] = &[];
const OVERVIEW: &[View] = &[View::Overview];
const PLAN: &[View] = &[View::Plan];
const TIME: &[View] = &[View::Time];
const EDIT: &[View] = &[View::Edit];
const SWEEP: &[View] = &[View::Sweep];
const TUNE: &[View] = &[View::Tune];
const OF_A_GANTT_CHART: &[View] = &[View::Overview, View::Plan, View::Time];
const OF_A_PLAN: &[View] = &[
    View::Overview,
    View::Plan,
    View::Time,
    View::Risk,
    View::Plant,
];
const PAGE: isize = 10;

/// A view's own keys come first, in the footer and when two bindings share a key.
pub const BINDINGS: &[Binding] = &[
    Binding {
        views: PLAN,
        label: "enter",
        keys: &[(Enter, A::EditPlan(PlanEdit::Toggle))],
        brief: "add/drop",
        help: "Add or drop the repair in your own plan",
    },
    Binding {
        views: PLAN,
        label: "-/+",
        keys: &[
            (Char('-'), A::EditPlan(PlanEdit::Level(-1))),
            (Char('+'), A::EditPlan(PlanEdit::Level(1))),
        ],
        brief: "level",
        help: "Lower or raise its target state",
    },
    Binding {
        views: PLAN,
        label: "</>",
        keys: &[
            (Char('<'), A::EditPlan(PlanEdit::Move(-1))),
            (Char('>'), A::EditPlan(PlanEdit::Move(1))),
        ],
        brief: "move",
        help: "Move it earlier or later",
    },
    Binding {
        views: PLAN,
        label: "←/→",
        keys: &[
            (Left, A::EditPlan(PlanEdit::Slide(-1))),
            (Right, A::EditPlan(PlanEdit::Slide(1))),
        ],
        brief: "",
        help: "Slide it a step in time, under the online policy",
    },
    Binding {
        views: PLAN,
        label: "c",
        keys: &[(Char('c'), A::EditPlan(PlanEdit::NextCrew))],
        brief: "",
        help: "Hand it to the next crew",
    },
    Binding {
        views: PLAN,
        label: "!",
        keys: &[(Char('!'), A::ToggleRule(RuleKind::Require))],
        brief: "require",
        help: "Require the repair, or lift that",
    },
    Binding {
        views: PLAN,
        label: "x",
        keys: &[(Char('x'), A::ToggleRule(RuleKind::Forbid))],
        brief: "forbid",
        help: "Forbid the repair, or lift that",
    },
    Binding {
        views: TIME,
        label: "←/→",
        keys: &[(Left, A::Across(-1)), (Right, A::Across(1))],
        brief: "time",
        help: "Move the time cursor",
    },
    Binding {
        views: TIME,
        label: "</>",
        keys: &[(Char('<'), A::Jump(-1)), (Char('>'), A::Jump(1))],
        brief: "jump",
        help: "Jump to the end of the previous or next repair",
    },
    Binding {
        views: EDIT,
        label: "enter",
        keys: &[(Enter, A::EditField)],
        brief: "type",
        help: "Type the value",
    },
    Binding {
        views: EDIT,
        label: "←/→",
        keys: &[
            (Left, A::Across(-1)),
            (Right, A::Across(1)),
            (Char('-'), A::Across(-1)),
            (Char('+'), A::Across(1)),
        ],
        brief: "change",
        help: "Lower or raise the value or the unit's state",
    },
    Binding {
        views: SWEEP,
        label: "n",
        keys: &[(Char('n'), A::NewSweep)],
        brief: "new sweep",
        help: "Start a sweep",
    },
    Binding {
        views: SWEEP,
        label: "enter",
        keys: &[(Enter, A::OpenPoint)],
        brief: "open point",
        help: "Open the point as a mission and plan",
    },
    Binding {
        views: SWEEP,
        label: "x",
        keys: &[(Char('x'), A::StopSweep)],
        brief: "stop",
        help: "Stop the sweep, keeping its finished points",
    },
    Binding {
        views: TUNE,
        label: "n/N",
        keys: &[
            (Char('n'), A::NewComparison(Rho)),
            (Char('N'), A::NewComparison(Beta)),
        ],
        brief: "compare",
        help: "Compare settings: α against ρ, or against β",
    },
    Binding {
        views: TUNE,
        label: "enter",
        keys: &[(Enter, A::AdoptWinner)],
        brief: "adopt the best",
        help: "Adopt the best setting",
    },
    Binding {
        views: TUNE,
        label: "x",
        keys: &[(Char('x'), A::StopComparison)],
        brief: "stop",
        help: "Stop the comparison, keeping its finished runs",
    },
    Binding {
        views: OVERVIEW,
        label: "←/→",
        keys: &[(Left, A::Across(-1)), (Right, A::Across(1))],
        brief: "",
        help: "Choose the pane to select in",
    },
    Binding {
        views: OF_A_PLAN,
        label: "v",
        keys: &[(Char('v'), A::SwitchPlan)],
        brief: "",
        help: "Show the best plan or your own",
    },
    Binding {
        views: OF_A_PLAN,
        label: "=",
        keys: &[(Char('='), A::KeepBest)],
        brief: "",
        help: "Make the best plan your own, to save with the scenario",
    },
    Binding {
        views: ALL,
        label: "u/U",
        keys: &[(Char('u'), A::Undo), (Char('U'), A::Redo)],
        brief: "",
        help: "Undo or redo an edit",
    },
    Binding {
        views: ALL,
        label: "a/A",
        keys: &[
            (Char('a'), A::Nudge(Alpha, -1)),
            (Char('A'), A::Nudge(Alpha, 1)),
        ],
        brief: "α",
        help: "Lower or raise α, the weight of pheromone",
    },
    Binding {
        views: ALL,
        label: "b/B",
        keys: &[
            (Char('b'), A::Nudge(Beta, -1)),
            (Char('B'), A::Nudge(Beta, 1)),
        ],
        brief: "β",
        help: "Lower or raise β, the weight of a repair's own gain",
    },
    Binding {
        views: ALL,
        label: "e/E",
        keys: &[
            (Char('e'), A::Nudge(Rho, -1)),
            (Char('E'), A::Nudge(Rho, 1)),
        ],
        brief: "ρ",
        help: "Lower or raise ρ, the evaporation",
    },
    Binding {
        views: ALL,
        label: "space",
        keys: &[(Char(' '), A::Pause)],
        brief: "pause",
        help: "Pause or go on",
    },
    Binding {
        views: ALL,
        label: "r",
        keys: &[(Char('r'), A::Restart)],
        brief: "restart",
        help: "Restart, keeping this run's curve to compare",
    },
    Binding {
        views: ALL,
        label: "o",
        keys: &[(Char('o'), A::Open)],
        brief: "open",
        help: "Open a file or an example",
    },
    Binding {
        views: ALL,
        label: "s",
        keys: &[(Char('s'), A::Save)],
        brief: "save",
        help: "Save the scenario with its settings and your plan",
    },
    Binding {
        views: ALL,
        label: "/",
        keys: &[(Char('/'), A::Find)],
        brief: "find",
        help: "Find a unit by name, and select it",
    },
    Binding {
        views: ALL,
        label: "i",
        keys: &[(Char('i'), A::Inspect)],
        brief: "",
        help: "Show all of the selected unit",
    },
    Binding {
        views: ALL,
        label: "esc",
        keys: &[(Esc, A::Deselect)],
        brief: "",
        help: "Select no unit",
    },
    Binding {
        views: OF_A_GANTT_CHART,
        label: "z/Z",
        keys: &[(Char('z'), A::Zoom(1)), (Char('Z'), A::Zoom(-1))],
        brief: "zoom",
        help: "Zoom the Gantt chart in on the selected repair, or out",
    },
    Binding {
        views: ALL,
        label: "S",
        keys: &[(Char('S'), A::SaveAs)],
        brief: "",
        help: "Save as another file",
    },
    Binding {
        views: ALL,
        label: "p",
        keys: &[(Char('p'), A::NextWord(Policy))],
        brief: "policy",
        help: "Switch to the next policy: isolate, online or shutdown",
    },
    Binding {
        views: ALL,
        label: "O",
        keys: &[(Char('O'), A::NextWord(Objective))],
        brief: "objective",
        help: "Switch to the next objective",
    },
    Binding {
        views: ALL,
        label: "t",
        keys: &[(Char('t'), A::Type)],
        brief: "type",
        help: "Type settings, such as rho=0.25 ants=20",
    },
    Binding {
        views: ALL,
        label: "m",
        keys: &[(Char('m'), A::NextMethod)],
        brief: "method",
        help: "Switch to the next method",
    },
    Binding {
        views: ALL,
        label: ".",
        keys: &[(Char('.'), A::Step)],
        brief: "step",
        help: "Make one iteration and pause",
    },
    Binding {
        views: ALL,
        label: "f",
        keys: &[(Char('f'), A::RunFurther)],
        brief: "further",
        help: "Run further",
    },
    Binding {
        views: ALL,
        label: "[/]",
        keys: &[(Char('['), A::Pace(-1)), (Char(']'), A::Pace(1))],
        brief: "pace",
        help: "Slow the search down or speed it up",
    },
    Binding {
        views: ALL,
        label: "w",
        keys: &[(Char('w'), A::WriteReport)],
        brief: "report",
        help: "Write an HTML report of the plan shown",
    },
    Binding {
        views: ALL,
        label: "W",
        keys: &[(Char('W'), A::WriteCsv)],
        brief: "",
        help: "Write its schedule, or the sweep shown, to a file",
    },
    Binding {
        views: ALL,
        label: "X",
        keys: &[(Char('X'), A::Editor)],
        brief: "",
        help: "Edit the file in $EDITOR and reload it",
    },
    Binding {
        views: ALL,
        label: "R/D",
        keys: &[(Char('R'), A::Restore), (Char('D'), A::DiscardInterrupted)],
        brief: "",
        help: "Restore or discard an interrupted dashboard's run",
    },
    Binding {
        views: ALL,
        label: "1-9, 0",
        keys: &[
            (Char('1'), A::Show(View::Overview)),
            (Char('2'), A::Show(View::Plan)),
            (Char('3'), A::Show(View::Time)),
            (Char('4'), A::Show(View::Risk)),
            (Char('5'), A::Show(View::Runs)),
            (Char('6'), A::Show(View::Trails)),
            (Char('7'), A::Show(View::Edit)),
            (Char('8'), A::Show(View::Sweep)),
            (Char('9'), A::Show(View::Plant)),
            (Char('0'), A::Show(View::Tune)),
        ],
        brief: "",
        help: "Show a view",
    },
    Binding {
        views: ALL,
        label: "tab",
        keys: &[(Tab, A::NextView(1)), (BackTab, A::NextView(-1))],
        brief: "view",
        help: "Show the next view, or with shift the previous",
    },
    Binding {
        views: ALL,
        label: "↑/↓",
        keys: &[
            (Up, A::Scroll(-1)),
            (Down, A::Scroll(1)),
            (Char('k'), A::Scroll(-1)),
            (Char('j'), A::Scroll(1)),
            (PageUp, A::Scroll(-PAGE)),
            (PageDown, A::Scroll(PAGE)),
            (Home, A::Scroll(isize::MIN)),
            (End, A::Scroll(isize::MAX)),
        ],
        brief: "scroll",
        help: "Scroll or select; also k/j, page keys, home and end",
    },
    Binding {
        views: ALL,
        label: "?",
        keys: &[(Char('?'), A::Help)],
        brief: "help",
        help: "Show this help",
    },
    Binding {
        views: ALL,
        label: "q",
        keys: &[(Char('q'), A::Quit)],
        brief: "quit",
        help: "Quit; an attached run goes on",
    },
];

impl Binding {
    /// The action of its first key, which stands for them all.
    pub fn action(&self) -> A {
        let (_, action) = self.keys[0];
        action
    }

    fn action_of(&self, pressed: KeyCode) -> Option<A> {
        let (_, action) = self.keys.iter().find(|(key, _)| *key == pressed)?;
        Some(*action)
    }
}

pub fn bindings(view: View) -> impl Iterator<Item = &'static Binding> {
    BINDINGS
        .iter()
        .filter(move |binding| binding.views.is_empty() || binding.views.contains(&view))
}

pub fn action(view: View, pressed: KeyCode) -> Option<A> {
    bindings(view).find_map(|binding| binding.action_of(pressed))
}
