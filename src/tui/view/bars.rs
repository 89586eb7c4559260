//! The header, the tabs and the footer.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::pane::{line, lines, span, wrapped};
use crate::report::phrases;
use crate::run::Phase;
use crate::scenario::Knob;
use crate::search::Status;
use crate::support::text::{fitted, width};
use crate::tui::app::{Access, App, Notice, View};
use crate::tui::keys;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SELECTED, STRONG};

pub fn header(app: &App, frame: &mut Buffer, area: Rect) {
    let mut status = vec![span("starting ", PLAIN)];
    if let Some(snapshot) = &app.snapshot {
        let style = match snapshot.status {
            Status::Optimal => GOOD.bold(),
            Status::Feasible => PLAIN,
            Status::Infeasible | Status::Unknown => BAD,
        };
        let phase = if app.is_live || snapshot.phase == Phase::Finished { snapshot.phase } else { Phase::Stopped };
        let limit = snapshot.limits.iterations.map_or(String::new(), |limit| format!("/{limit}"));
        status = vec![
            span(phrases::verdict(snapshot), style),
            span(" · ", PLAIN),
            span(phase.name(), if phase == Phase::Running { PLAIN } else { STRONG }),
            span(format!(" · iteration {}{limit} ", snapshot.iteration), PLAIN),
        ];
    }
    let status = Line::from(status).right_aligned();
    let access = match app.access {
        Access::Attached => " (attached)",
        Access::ReadOnly => " (read-only)",
        Access::Own | Access::Kept => "",
    };
    let marks = format!("{}{access}", if app.has_unsaved_changes() { " *" } else { "" });
    let room = usize::from(area.width).saturating_sub(status.width() + marks.len() + 2);
    lines(frame, area, [line(format!(" {}{marks}", fitted(&app.scenario.name, room).trim_end()), STRONG)]);
    status.render(area, frame);
}

/// Covers the tabs, and as much of the view as a long notice needs.
pub fn notice(notice: &Notice, frame: &mut Buffer, area: Rect) {
    let (columns, style) = (usize::from(area.width), if notice.is_trouble { BAD } else { ACCENT }.reversed());
    let rows = wrapped(&notice.text, columns - 2).into_iter().take(3);
    for (area, text) in area.rows().zip(rows) {
        Clear.render(area, frame);
        lines(frame, area, [line(fitted(&format!(" {text}"), columns), style)]);
    }
}

pub fn tabs(app: &App, frame: &mut Buffer, area: Rect) {
    let padding = if area.width < 72 { "" } else { " " };
    let tab = |view: View| {
        span(
            format!(" {}{padding}{view:?}{padding}", view as usize + 1),
            if view == app.view { SELECTED } else { PLAIN },
        )
    };
    Line::from_iter(View::ALL.map(tab)).render(area, frame);
}

/// The keys that apply, as many as fit; help and quit always do.
pub fn footer(app: &App, frame: &mut Buffer, area: Rect) {
    let can_steer = app.is_live && app.access != Access::ReadOnly;
    let phase = app.snapshot.as_ref().map(|snapshot| snapshot.phase);
    let applies =
        |binding: &&keys::Binding| !binding.brief.is_empty() && (can_steer || !binding.keys[0].1.steers_run());
    let entry = |binding: &keys::Binding| match (binding.keys[0].1, phase) {
        // Spelt out, three entries would crowd out the rest.
        (keys::Action::Nudge(Knob::Alpha, _), _) if app.theme.has_few_glyphs() => ("a/A b/B e/E", "tune"),
        (keys::Action::Nudge(..), _) if app.theme.has_few_glyphs() => ("", ""),
        (keys::Action::Pause, Some(Phase::Paused)) => (binding.label, "go on"),
        (keys::Action::Pause, Some(Phase::Finished)) => ("f", "further"),
        (keys::Action::RunFurther, Some(Phase::Finished)) => ("", ""),
        _ => (binding.label, binding.brief),
    };
    let mut entries: Vec<(&str, &str)> = match &app.dialog {
        Some(dialog) => dialog.keys().to_vec(),
        None => {
            let mut bindings: Vec<&keys::Binding> = keys::bindings(app.view).filter(applies).collect();
            // Where the search is out of sight, its keys give way to the others.
            let is_about_search = matches!(app.view, View::Overview | View::Runs | View::Trails);
            bindings.sort_by_key(|binding| match binding.keys[0].1 {
                keys::Action::Help | keys::Action::Quit => 2,
                keys::Action::Open => u8::from(!is_about_search),
                action => u8::from(action.steers_run() && !is_about_search),
            });
            let offer = app.offers_interrupted_run().then_some(("R", "restore"));
            offer.into_iter().chain(bindings.into_iter().map(entry)).filter(|(label, _)| !label.is_empty()).collect()
        }
    };
    let size = |(label, brief): &(&str, &str)| width(label) + width(brief) + 3;
    while entries.len() > 2 && entries.iter().map(size).sum::<usize>() > usize::from(area.width) + 1 {
        entries.remove(entries.len() - 3);
    }
    let spans = entries.iter().flat_map(|(label, brief)| -> [Span; 2] {
        [span(format!(" {label}"), ACCENT.bold()), span(format!(" {brief} "), PLAIN)]
    });
    Line::from_iter(spans).render(area, frame);
}
