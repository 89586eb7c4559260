//! The main view: the plan above, the search below.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::pane::{WORKING, framed, line, lines, message, span};
use super::plot::{Pen, Plot};
use super::{convergence, gantt, gauges, units};
use crate::run::Snapshot;
use crate::support::text::{amount, percent, rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, PLAIN, SECOND, STRONG};

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, figures)) = app.snapshot.as_ref().zip(app.shown_figures()) else {
        return message(frame, area, WORKING);
    };
    let [top, middle, bottom] =
        Layout::vertical([Length(3), Fill(1), Length((area.height * 2 / 5).max(6))]).areas(area);
    gauges::draw(app, figures, &snapshot.unrepaired, frame, top);

    let [left, right] = Layout::horizontal([Length((area.width * 9 / 20).min(60)), Fill(1)]).areas(middle);
    let focused = |title: &str, has_focus: bool| if has_focus { format!("▶ {title}") } else { title.to_owned() };
    units::draw(app, figures, &focused("Units: now→after", !app.places.is_on_gantt), frame, left);
    let title = if app.shows_own_plan { "Your own maintenance order" } else { "Maintenance order" };
    gantt::draw(app, figures, &focused(title, app.places.is_on_gantt), None, frame, right);

    let side = (area.width / 5).clamp(19, 32);
    let [left, centre, right] = Layout::horizontal([Length(side), Fill(1), Length(side + 1)]).areas(bottom);
    tuning(app, snapshot, frame, left);
    convergence::chart(app, snapshot, frame, centre);
    pheromone(app, snapshot, frame, right);
}

fn tuning(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let (asked, used) = (app.tuning(), &snapshot.tuning);
    let is_pending = [asked.alpha, asked.beta, asked.rho] != [used.alpha, used.beta, used.rho];
    let inner = framed(frame, area, "Tuning", if is_pending { "next iteration" } else { "" });
    let slider = |symbol: &str, value: f64, most: f64| {
        let label = format!(
            "{:<1$} {2:<4} ",
            app.theme.spelt(symbol),
            if app.theme.has_few_glyphs() { 5 } else { 1 },
            rounded(value, 3)
        );
        let cells = usize::from(inner.width).saturating_sub(width(&label) + 1);
        let before = ((value / most * cells as f64).round() as usize).min(cells);
        Line::from_iter([
            span(label, STRONG),
            span("─".repeat(before), PLAIN),
            span("●", ACCENT),
            span("─".repeat(cells - before), PLAIN),
        ])
    };
    let pace = app.pace.map_or("full speed".to_owned(), |pace| format!("{}/s", amount(pace)));
    let settings = [
        format!("method {}", asked.method),
        format!("ants {}, seed {}", asked.ants, asked.seed),
        format!("pace {pace}"),
    ];
    let sliders = [slider("α", asked.alpha, 5.0), slider("β", asked.beta, 5.0), slider("ρ", asked.rho, 1.0)];
    lines(frame, inner, sliders.into_iter().chain(settings.map(|text| line(text, PLAIN))));
}

fn pheromone(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, "Pheromone", "");
    if snapshot.latest.mean.is_none() {
        return message(
            frame,
            inner,
            if snapshot.iteration == 0 { "No ant is home yet." } else { "The proof works without ants." },
        );
    }
    let (latest, tau) = (&snapshot.latest, &snapshot.latest.pheromone);
    let figures = [
        ("min", rounded(tau.min, 3)),
        ("mean", rounded(tau.mean, 3)),
        ("max", rounded(tau.max, 3)),
        ("feasible ants", percent((latest.feasible_share * 100.0).round() / 100.0).replace(' ', "")),
        ("entropy", format!("{:.2}", tau.entropy)),
    ];
    let row = |(name, value): (&str, String)| {
        line(format!("{name}{value:>0$}", usize::from(inner.width).saturating_sub(name.len())), PLAIN)
    };
    let rest = lines(frame, inner, figures.map(row));
    let entropies = snapshot.history.samples.iter().map(|sample| (sample.iteration as f64, sample.entropy));
    if rest.height > 1 {
        Plot::new(frame, app.theme, rest, [0.0, snapshot.iteration.max(10).next_power_of_two() as f64], [0.0, 1.0])
            .draw(entropies, Pen::Line, SECOND);
    } else {
        let recent = snapshot.history.samples.iter().rev().take(inner.width.into()).rev();
        let spark: String = recent
            .map(|sample| ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][((sample.entropy * 8.0) as usize).min(7)])
            .collect();
        lines(frame, rest, [line(spark, SECOND)]);
    }
}
