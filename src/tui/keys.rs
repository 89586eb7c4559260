//! The key table, which also feeds the help, the footer and `docs/dashboard.md`.

use crossterm::event::KeyCode::{
    self, BackTab, Char, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};

use super::action::Action as A;
use super::action::PlanEdit::{Level, MakeRoom, Move, NextCrew, Slide, Toggle};
use super::action::RuleKind::{Forbid, Pin, Require};
use super::tabs::Pane;
use crate::scenario::Parameter::{Alpha, Beta, Objective, Policy, Rho};

/// A key as it is shown, and a word for what it does.
pub type Hint = (&'static str, &'static str);

/// Keys that belong together.
pub struct Binding {
    /// The panes that they apply in; none for all.
    pub panes: &'static [Pane],
    pub label: &'static str,
    pub keys: &'static [(KeyCode, A)],
    /// For the footer.
    pub hints: &'static [Hint],
    pub help: &'static str,
}

const ALL: &[Pane] = &[];
const OVERVIEW: &[Pane] = &[Pane::Overview];
const JOBS: &[Pane] = &[Pane::Jobs];
const RESOURCES: &[Pane] = &[Pane::Resources];
const TIME: &[Pane] = &[Pane::Time];
const EDIT: &[Pane] = &[Pane::Edit];
const SWEEP: &[Pane] = &[Pane::Sweep];
const TUNE: &[Pane] = &[Pane::Tune];
const PAGE: isize = 10;

const fn show(pane: Pane) -> (KeyCode, A) {
    (Char(pane.key()), A::Show(pane))
}

/// A pane's own keys come first, in the footer and when two bindings share a key.
pub const BINDINGS: &[Binding] = &[
    Binding {
        panes: JOBS,
        label: "←/→ @",
        keys: &[
            (Left, A::EditPlan(Slide(-1))),
            (Right, A::EditPlan(Slide(1))),
            (Char('@'), A::TypeStart),
        ],
        hints: &[("←/→", "slide")],
        help: "Slide the job through working time, or type its start",
    },
    Binding {
        panes: JOBS,
        label: "enter -/+",
        keys: &[
            (Enter, A::EditPlan(Toggle)),
            (Char('-'), A::EditPlan(Level(-1))),
            (Char('+'), A::EditPlan(Level(1))),
        ],
        hints: &[("enter", "add/drop")],
        help: "Add or drop it, or take a lower or higher repair",
    },
    Binding {
        panes: JOBS,
        label: "P ! x",
        keys: &[
            (Char('P'), A::ToggleRule(Pin)),
            (Char('!'), A::ToggleRule(Require)),
            (Char('x'), A::ToggleRule(Forbid)),
        ],
        hints: &[("P", "pin")],
        help: "Pin, require or forbid it, or lift that",
    },
    Binding {
        panes: JOBS,
        label: "L",
        keys: &[(Char('L'), A::SwitchLanes)],
        hints: &[("L", "lanes")],
        help: "Go to the lanes of the resources; L or esc comes back",
    },
    Binding {
        panes: JOBS,
        label: "d l n",
        keys: &[
            (Char('d'), A::MarkDone),
            (Char('l'), A::MarkLate),
            (Char('n'), A::Replan),
        ],
        hints: &[("d/l", "done/late"), ("n", "replan")],
        help: "Mark it done or late, and replan from a moment",
    },
    Binding {
        panes: JOBS,
        label: "g </> c",
        keys: &[
            (Char('g'), A::EditPlan(MakeRoom)),
            (Char('<'), A::EditPlan(Move(-1))),
            (Char('>'), A::EditPlan(Move(1))),
            (Char('c'), A::EditPlan(NextCrew)),
        ],
        hints: &[("g", "give way"), ("</>", "swap")],
        help: "Make the others give way, swap it or go to its next time, or change crew",
    },
    Binding {
        panes: RESOURCES,
        label: "-/+ ←/→ enter",
        keys: &[
            (Char('-'), A::StepAmount(-1)),
            (Char('+'), A::StepAmount(1)),
            (Left, A::Across(-1)),
            (Right, A::Across(1)),
            (Enter, A::EditField),
            (Char('L'), A::SwitchLanes),
        ],
        hints: &[
            ("-/+", "fewer/more"),
            ("←/→", "earlier/later"),
            ("enter", "dates"),
            ("L", "jobs"),
        ],
        help: "Have one fewer or more; move or type its deliveries or leave",
    },
    Binding {
        panes: TIME,
        label: "←/→ </>",
        keys: &[
            (Left, A::Across(-1)),
            (Right, A::Across(1)),
            (Char('<'), A::Jump(-1)),
            (Char('>'), A::Jump(1)),
        ],
        hints: &[("←/→", "time"), ("</>", "jump")],
        help: "Move the cursor, or jump to the end of a job",
    },
    Binding {
        panes: EDIT,
        label: "enter ←/→",
        keys: &[
            (Enter, A::EditField),
            (Left, A::Across(-1)),
            (Right, A::Across(1)),
            (Char('-'), A::Across(-1)),
            (Char('+'), A::Across(1)),
        ],
        hints: &[("enter", "type"), ("←/→", "change")],
        help: "Type the value, or lower or raise it",
    },
    Binding {
        panes: SWEEP,
        label: "n enter x",
        keys: &[
            (Char('n'), A::NewSweep),
            (Enter, A::OpenPoint),
            (Char('x'), A::StopSweep),
        ],
        hints: &[("n", "new sweep"), ("enter", "open point"), ("x", "stop")],
        help: "Start a sweep, open its point as a mission, or stop it",
    },
    Binding {
        panes: TUNE,
        label: "n/N enter x",
        keys: &[
            (Char('n'), A::NewComparison(Rho)),
            (Char('N'), A::NewComparison(Beta)),
            (Enter, A::AdoptWinner),
            (Char('x'), A::StopComparison),
        ],
        hints: &[
            ("n/N", "compare"),
            ("enter", "adopt the best"),
            ("x", "stop"),
        ],
        help: "Compare α against ρ or β, adopt the best setting, or stop",
    },
    Binding {
        panes: OVERVIEW,
        label: "←/→",
        keys: &[(Left, A::Across(-1)), (Right, A::Across(1))],
        hints: &[],
        help: "Select among the units, or in the Gantt chart",
    },
    Binding {
        panes: ALL,
        label: "a/A b/B e/E",
        keys: &[
            (Char('a'), A::Nudge(Alpha, -1)),
            (Char('A'), A::Nudge(Alpha, 1)),
            (Char('b'), A::Nudge(Beta, -1)),
            (Char('B'), A::Nudge(Beta, 1)),
            (Char('e'), A::Nudge(Rho, -1)),
            (Char('E'), A::Nudge(Rho, 1)),
        ],
        hints: &[("a/A", "α"), ("b/B", "β"), ("e/E", "ρ")],
        help: "Lower or raise α (pheromone), β (own gain), ρ (evaporation)",
    },
    Binding {
        panes: ALL,
        label: "space . f r",
        keys: &[
            (Char(' '), A::Pause),
            (Char('.'), A::Step),
            (Char('f'), A::RunFurther),
            (Char('r'), A::Restart),
        ],
        hints: &[("space", "pause"), ("r", "restart")],
        help: "Pause, make one iteration, run further, or restart",
    },
    Binding {
        panes: ALL,
        label: "u/U",
        keys: &[(Char('u'), A::Undo), (Char('U'), A::Redo)],
        hints: &[("u", "undo")],
        help: "Undo or redo an edit",
    },
    Binding {
        panes: ALL,
        label: "o s S X",
        keys: &[
            (Char('o'), A::Open),
            (Char('s'), A::Save),
            (Char('S'), A::SaveAs),
            (Char('X'), A::Editor),
        ],
        hints: &[("o", "open"), ("s", "save")],
        help: "Open, save, save as, or edit the file in $EDITOR",
    },
    Binding {
        panes: ALL,
        label: "/ i esc",
        keys: &[
            (Char('/'), A::Find),
            (Char('i'), A::Inspect),
            (Esc, A::Deselect),
        ],
        hints: &[("/", "find")],
        help: "Find a unit or task, show all of it, or select none",
    },
    Binding {
        panes: ALL,
        label: "z/Z",
        keys: &[(Char('z'), A::Zoom(1)), (Char('Z'), A::Zoom(-1))],
        hints: &[("z/Z", "zoom")],
        help: "Zoom the Gantt chart in on the selected job, or out",
    },
    Binding {
        panes: ALL,
        label: "v =",
        keys: &[(Char('v'), A::SwitchPlan), (Char('='), A::KeepBest)],
        hints: &[],
        help: "Show the best plan or your own; make the best your own",
    },
    Binding {
        panes: ALL,
        label: "p O m",
        keys: &[
            (Char('p'), A::NextWord(Policy)),
            (Char('O'), A::NextWord(Objective)),
            (Char('m'), A::NextMethod),
        ],
        hints: &[("p", "policy"), ("O", "objective"), ("m", "method")],
        help: "Switch to the next policy, objective or method",
    },
    Binding {
        panes: ALL,
        label: "t",
        keys: &[(Char('t'), A::Type)],
        hints: &[("t", "type")],
        help: "Type settings, such as rho=0.25 budget=600",
    },
    Binding {
        panes: ALL,
        label: "[/]",
        keys: &[(Char('['), A::Pace(-1)), (Char(']'), A::Pace(1))],
        hints: &[("[/]", "pace")],
        help: "Slow the search down or speed it up",
    },
    Binding {
        panes: ALL,
        label: "w W",
        keys: &[(Char('w'), A::WriteReport), (Char('W'), A::WriteCsv)],
        hints: &[("w", "report"), ("W", "schedule")],
        help: "Write an HTML report; write the schedule, or the sweep",
    },
    Binding {
        panes: ALL,
        label: "R/D",
        keys: &[(Char('R'), A::Restore), (Char('D'), A::DiscardInterrupted)],
        hints: &[],
        help: "Restore or discard an interrupted dashboard's run",
    },
    Binding {
        panes: ALL,
        label: "tab 0-9",
        keys: &[
            (Tab, A::NextView(1)),
            (BackTab, A::NextView(-1)),
            show(Pane::Overview),
            show(Pane::Jobs),
            show(Pane::Time),
            show(Pane::Risk),
            show(Pane::Runs),
            show(Pane::Trails),
            show(Pane::Edit),
            show(Pane::Sweep),
            show(Pane::Plant),
            show(Pane::Tune),
        ],
        hints: &[("tab", "view")],
        help: "Go to the next view, or to the pane with that digit",
    },
    Binding {
        panes: ALL,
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
        hints: &[],
        help: "Select or scroll; also k/j, page keys, home and end",
    },
    Binding {
        panes: ALL,
        label: "? q",
        keys: &[(Char('?'), A::Help), (Char('q'), A::Quit)],
        hints: &[("?", "help"), ("q", "quit")],
        help: "Show this help, or quit; an attached run goes on",
    },
];

impl Binding {
    /// The action of its first key, which stands for them all.
    pub fn action(&self) -> A {
        let (_, action) = self.keys[0];
        action
    }

    /// Where it applies.
    pub fn place(&self) -> String {
        let names: Vec<String> = self.panes.iter().map(|pane| format!("{pane:?}")).collect();
        if names.is_empty() {
            "Everywhere".to_owned()
        } else {
            names.join(", ")
        }
    }

    fn action_of(&self, pressed: KeyCode) -> Option<A> {
        let (_, action) = self.keys.iter().find(|(key, _)| *key == pressed)?;
        Some(*action)
    }
}

pub fn bindings(pane: Pane) -> impl Iterator<Item = &'static Binding> {
    BINDINGS
        .iter()
        .filter(move |binding| binding.panes.is_empty() || binding.panes.contains(&pane))
}

pub fn action(pane: Pane, pressed: KeyCode) -> Option<A> {
    bindings(pane).find_map(|binding| binding.action_of(pressed))
}
