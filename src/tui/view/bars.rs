//! The header, the tabs and the footer.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};

use super::pane::{line, lines, span, wrapped};
use crate::model::Constraint;
use crate::report::phrases;
use crate::run::Phase;
use crate::scenario::Policy;
use crate::search::Status;
use crate::support::order::Order;
use crate::support::terminal::Glyphs;
use crate::support::text::{fitted, width};
use crate::tui::action::Action;
use crate::tui::app::{Access, App, Notice};
use crate::tui::keys::{self, Binding, Hint};
use crate::tui::tabs::{Pane, View};
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, SELECTED, STRONG};

const MOST_NOTICE_ROWS: usize = 3;
/// Help and quit, which stay in the footer however narrow it is.
const KEPT_HINTS: usize = 2;

pub fn header(app: &App, frame: &mut Buffer, area: Rect) {
    let unsaved = if app.has_unsaved_changes() { " *" } else { "" };
    let access = match app.run.access {
        _ if app.set_aside.is_some() => " (a copy)",
        Access::Attached => " (attached)",
        Access::ReadOnly => " (read-only)",
        Access::Own | Access::Kept => "",
    };
    let marks = format!("{unsaved}{access}");
    let columns = usize::from(area.width).saturating_sub(marks.len() + 2);
    let [long, short] = ["iteration ", ""].map(|word| status(app, word));
    let status = if long.width() < columns { long } else { short }.right_aligned();
    let room = columns.saturating_sub(status.width());
    let name = fitted(&app.scenario().name, room);
    lines(
        frame,
        area,
        [line(format!(" {}{marks}", name.trim_end()), STRONG)],
    );
    status.render(area, frame);
}

/// `word` stands before the count of iterations.
fn status(app: &App, word: &str) -> Line<'static> {
    let Some(snapshot) = app.snapshot() else {
        return line("starting ", PLAIN);
    };
    let style = match snapshot.status {
        Status::Optimal => GOOD.bold(),
        Status::Feasible => PLAIN,
        Status::Infeasible | Status::Unknown => BAD,
    };
    let was_cut_off = !app.run.is_live && snapshot.phase != Phase::Finished;
    let phase = if was_cut_off {
        Phase::Stopped
    } else {
        snapshot.phase
    };
    let limit = snapshot
        .limits
        .iterations
        .map_or(String::new(), |limit| format!("/{limit}"));
    Line::from_iter([
        span(phrases::short_verdict(snapshot), style),
        span(" · ", PLAIN),
        span(
            phase.name(),
            if phase == Phase::Running {
                PLAIN
            } else {
                STRONG
            },
        ),
        span(format!(" · {word}{}{limit} ", snapshot.iteration), PLAIN),
    ])
}

/// Covers the tabs, and as much of the view as a long notice needs.
pub fn notice(notice: &Notice, frame: &mut Buffer, area: Rect) {
    let columns = usize::from(area.width);
    let style = if notice.is_trouble { BAD } else { ACCENT };
    let texts = wrapped(&notice.text, columns - 2);
    for (row, text) in area.rows().zip(texts).take(MOST_NOTICE_ROWS) {
        Clear.render(row, frame);
        lines(
            frame,
            row,
            [line(fitted(&format!(" {text}"), columns), style.reversed())],
        );
    }
}

pub fn tabs(app: &App, frame: &mut Buffer, area: Rect) {
    let tab = |view: View| {
        let style = if view == app.places.view() {
            SELECTED
        } else {
            PLAIN
        };
        span(format!(" {} ", view.tab()), style)
    };
    let tabs = Line::from_iter(View::ALL.map(tab));
    let whose = match app.draft.own_plan() {
        Some(_) if app.places.shows_own_plan => "your plan; v: the best ",
        Some(_) => "best plan; v: yours ",
        None => "",
    };
    if tabs.width() + whose.len() <= area.width.into() {
        line(whose, SECOND).right_aligned().render(area, frame);
    }
    tabs.render(area, frame);
}

/// The keys that apply, as many as fit.
pub fn footer(app: &App, frame: &mut Buffer, area: Rect) {
    let mut hints: Vec<Hint> = match &app.overlay.dialog {
        Some(dialog) => dialog.keys().to_vec(),
        None => view_hints(app),
    };
    for (key, _) in &mut hints {
        // In ASCII the arrows would read as the keys < and >.
        if *key == "←/→" && app.theme.glyphs == Glyphs::Ascii {
            *key = "left/right";
        }
    }
    // The last hint's closing space may fall off the edge.
    let room = usize::from(area.width) + 1;
    let size = |(key, meaning): &Hint| width(key) + width(meaning) + 3;
    while hints.len() > KEPT_HINTS && hints.iter().map(size).sum::<usize>() > room {
        hints.remove(hints.len() - KEPT_HINTS - 1);
    }
    let mut footer = Line::default();
    for (key, meaning) in hints {
        footer.push_span(span(format!(" {key}"), ACCENT.bold()));
        footer.push_span(span(format!(" {meaning} "), PLAIN));
    }
    footer.render(area, frame);
}

/// The pane's keys, the most useful first, and help and quit last.
fn view_hints(app: &App) -> Vec<Hint> {
    let can_steer = app.run.why_not_steerable().is_none();
    let applies = |binding: &&Binding| can_steer || !binding.action().steers_run();
    let mut bindings: Vec<&Binding> = keys::bindings(app.places.pane).filter(applies).collect();
    // Where the search is out of sight, its keys give way to the others.
    let shows_search = matches!(app.places.view(), View::Overview | View::Search);
    bindings.order_by_key(|binding| match binding.action() {
        Action::Help => 2,
        Action::Open => u8::from(!shows_search),
        Action::Undo => u8::from(shows_search),
        action => u8::from(action.steers_run() && !shows_search),
    });
    let hints = bindings.into_iter().flat_map(|binding| binding.hints);
    let pressing = pressing_hints(app);
    let others = hints
        .filter_map(|hint| fitting(app, *hint))
        .filter(|hint| !pressing.contains(hint));
    pressing.iter().copied().chain(others).collect()
}

/// The keys that the moment calls for.
fn pressing_hints(app: &App) -> Vec<Hint> {
    let is_on_jobs = app.places.pane == Pane::Jobs;
    let violations = app
        .shown_evaluation()
        .into_iter()
        .flat_map(|evaluation| &evaluation.violations);
    let has_overlap = violations
        .map(|violation| violation.constraint)
        .any(|broken| {
            matches!(
                broken,
                Constraint::Resource(_)
                    | Constraint::Stock(_)
                    | Constraint::Order(..)
                    | Constraint::Crew(_)
            )
        });
    let hints = [
        (app.interrupted.is_some(), ("R", "restore")),
        (is_on_jobs && has_overlap, ("g", "give way")),
        (is_on_jobs && !app.draft.marks.is_empty(), ("n", "replan")),
        (is_on_jobs && app.places.shows_own_plan, ("u", "undo")),
    ];
    hints
        .into_iter()
        .filter_map(|(applies, hint)| applies.then_some(hint))
        .collect()
}

/// A hint as it suits the moment, if it does at all.
fn fitting(app: &App, hint: Hint) -> Option<Hint> {
    let has_few_glyphs = app.theme.has_few_glyphs();
    let scenario = app.scenario();
    match (hint.0, app.run.phase()) {
        // Spelt out, three hints would crowd out the rest.
        ("a/A", _) if has_few_glyphs => Some(("a/A b/B e/E", "tune")),
        ("b/B" | "e/E", _) if has_few_glyphs => None,
        ("space", Some(Phase::Paused)) => Some(("space", "go on")),
        ("space", Some(Phase::Finished)) => Some(("f", "further")),
        ("z/Z", _) if !matches!(app.places.view(), View::Overview | View::Plan) => None,
        ("L", _) if app.draft.model().work.named_crews.is_some() => None,
        // Without starts there is only the order to change.
        (key, _) if app.places.pane == Pane::Jobs && scenario.mission.policy == Policy::Isolate => {
            match key {
                "←/→" | "d/l" | "n" | "g" => None,
                "P" => Some(("!/x", "require/forbid")),
                _ => Some(hint),
            }
        }
        _ => Some(hint),
    }
}
