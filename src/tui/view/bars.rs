//! The header, the tabs and the footer.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};

use super::pane::{line, lines, span, wrapped};
use crate::report::phrases;
use crate::run::Phase;
use crate::scenario::Parameter;
use crate::search::Status;
use crate::support::order::Order;
use crate::support::text::{fitted, width};
use crate::tui::action::Action;
use crate::tui::app::{Access, App, Notice};
use crate::tui::keys::{self, Binding};
use crate::tui::tabs::View;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SELECTED, STRONG};

const MOST_NOTICE_ROWS: usize = 3;
/// Help and quit, which stay in the footer however narrow it is.
const KEPT_HINTS: usize = 2;
/// In a narrower header they would leave no room for the name.
const WIDTH_FOR_BOTH_GAPS: u16 = 110;

pub fn header(app: &App, frame: &mut Buffer, area: Rect) {
    let status = status(app, area.width).right_aligned();
    let unsaved = if app.has_unsaved_changes() { " *" } else { "" };
    let access = match app.run.access {
        Access::Attached => " (attached)",
        Access::ReadOnly => " (read-only)",
        Access::Own | Access::Kept => "",
    };
    let marks = format!("{unsaved}{access}");
    let room = usize::from(area.width).saturating_sub(status.width() + marks.len() + 2);
    let name = fitted(&app.scenario().name, room);
    lines(
        frame,
        area,
        [line(format!(" {}{marks}", name.trim_end()), STRONG)],
    );
    status.render(area, frame);
}

fn status(app: &App, columns: u16) -> Line<'static> {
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
    let verdict = if columns < WIDTH_FOR_BOTH_GAPS {
        phrases::short_verdict(snapshot)
    } else {
        phrases::verdict(snapshot)
    };
    Line::from_iter([
        span(verdict, style),
        span(" · ", PLAIN),
        span(
            phase.name(),
            if phase == Phase::Running {
                PLAIN
            } else {
                STRONG
            },
        ),
        span(
            format!(" · iteration {}{limit} ", snapshot.iteration),
            PLAIN,
        ),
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
    let laid_out = |gap: &str, padding: &str, is_cut: bool| {
        let tab = |view: View| {
            let style = if view == app.places.view {
                SELECTED
            } else {
                PLAIN
            };
            let name = match view {
                View::Overview if is_cut => "Main".to_owned(),
                View::Trails if is_cut => "Trl".to_owned(),
                View::Sweep if is_cut => "Swp".to_owned(),
                _ => format!("{view:?}"),
            };
            span(format!(" {}{gap}{name}{padding}", view.digit()), style)
        };
        Line::from_iter(View::ALL.map(tab))
    };
    let mut forms = [(" ", " "), (" ", ""), ("", "")]
        .into_iter()
        .map(|(gap, padding)| laid_out(gap, padding, false));
    let fitting = forms.find(|tabs| tabs.width() <= area.width.into());
    fitting
        .unwrap_or_else(|| laid_out("", "", true))
        .render(area, frame);
}

/// A key and what it does.
type Hint = (&'static str, &'static str);

/// The keys that apply, as many as fit.
pub fn footer(app: &App, frame: &mut Buffer, area: Rect) {
    let mut hints: Vec<Hint> = match &app.overlay.dialog {
        Some(dialog) => dialog.keys().to_vec(),
        None => view_hints(app),
    };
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

/// The view's keys, the most useful first, and help and quit last.
fn view_hints(app: &App) -> Vec<Hint> {
    let view = app.places.view;
    let can_steer = app.run.why_not_steerable().is_none();
    let applies = |binding: &&Binding| {
        !binding.brief.is_empty() && (can_steer || !binding.action().steers_run())
    };
    let mut bindings: Vec<&Binding> = keys::bindings(view).filter(applies).collect();
    // Where the search is out of sight, its keys give way to the others.
    bindings.order_by_key(|binding| match binding.action() {
        Action::Help | Action::Quit => 2,
        Action::Open => u8::from(!view.shows_search()),
        action => u8::from(action.steers_run() && !view.shows_search()),
    });
    let mut hints: Vec<Hint> = Vec::new();
    if app.interrupted.is_some() {
        hints.push(("R", "restore"));
    }
    hints.extend(
        bindings
            .into_iter()
            .filter_map(|binding| hint(app, binding)),
    );
    hints
}

fn hint(app: &App, binding: &Binding) -> Option<Hint> {
    let has_few_glyphs = app.theme.has_few_glyphs();
    match (binding.action(), app.run.phase()) {
        // Spelt out, three hints would crowd out the rest.
        (Action::Nudge(Parameter::Alpha, _), _) if has_few_glyphs => Some(("a/A b/B e/E", "tune")),
        (Action::Nudge(..), _) if has_few_glyphs => None,
        (Action::Pause, Some(Phase::Paused)) => Some((binding.label, "go on")),
        (Action::Pause, Some(Phase::Finished)) => Some(("f", "further")),
        (Action::RunFurther, Some(Phase::Finished)) => None,
        _ => Some((binding.label, binding.brief)),
    }
}
