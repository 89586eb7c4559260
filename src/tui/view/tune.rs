//! A comparison of settings as a heat map, a verdict and a table.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::convergence::percentage;
use super::layout::{Height, stack};
use super::pane::{
    folds, framed, framed_height, framed_with_legend, keyed, line, lines, message, paragraph,
    scrolling, span,
};
use crate::model::Objective;
use crate::report::tune::{table, verdict};
use crate::run::sweep::Axis;
use crate::run::tune::{Basis, RankedSetting, Ranking};
use crate::scenario::{Method, Parameter};
use crate::support::text::{fitted, rounded, width};
use crate::tui::app::{App, ComparisonResults};
use crate::tui::tabs::Pane;
use crate::tui::theme::{GOOD, PLAIN, SECOND, STRONG};

const INVITATION: &str = "Which settings suit this plant? Press n to compare α against ρ, or N against β. Each \
    setting gets the same work on several seeds, while the search goes on.";
const INVITATION_HEIGHT: u16 = 5;
/// A map of three rows, the verdict, and the best few settings.
const LEAST_HEIGHT: u16 = 16;
const FULL_HEIGHT: u16 = 26;
/// From the best to the worst.
const SHADES: [char; 4] = ['█', '▓', '▒', '░'];
const UNTRIED: char = '·';
const BEST: char = '◆';
const TIED: char = '=';
const LABEL_WIDTH: usize = 11;

pub fn height_wanted(app: &App) -> Height {
    let height_wanted = match app.comparison {
        Some(_) => Height::of(LEAST_HEIGHT, FULL_HEIGHT),
        None if app.places.pane == Pane::Tune => Height::exactly(INVITATION_HEIGHT),
        None => Height::exactly(1),
    };
    height_wanted.folding()
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let title = keyed(app, Pane::Tune, "Tune: compare settings");
    if folds(frame, area, &title) {
        return;
    }
    let Some(comparison) = &app.comparison else {
        let inner = framed(frame, area, &title, "");
        return message(frame, inner, &app.theme.spelt(INVITATION));
    };
    let scenario = &comparison.runs.scenario;
    let tuning = app.draft.tuning();
    let settings: usize = comparison
        .runs
        .axes
        .iter()
        .map(|(_, values)| values.len())
        .product();
    let table_height = framed_height(settings + 1).min(area.height * 2 / 5);
    let is_complete = comparison.runs.points.len() == comparison.runs.total;
    let finding = app
        .theme
        .spelt(&verdict(&comparison.ranking, &tuning, is_complete));
    let finding = paragraph(&finding, area.width.into(), STRONG);
    let heights_wanted = [
        Height::of(1, 1).growing(),
        Height::exactly(finding.len() as u16),
        Height::exactly(table_height),
    ];
    let [top, middle, bottom] = stack(area, heights_wanted);
    heat_map(app, comparison, frame, top);
    lines(frame, middle, finding);

    let dated = if scenario.same_problem(app.scenario()) {
        ""
    } else {
        ", OUT OF DATE: the scenario has changed"
    };
    let inner = framed(
        frame,
        bottom,
        &(comparison.runs.progress("run") + dated),
        "enter adopts the best",
    );
    let mut table = table(
        &comparison.ranking,
        scenario.mission.objective,
        tuning.method == Method::Paper,
    );
    table.header = table
        .header
        .iter()
        .map(|title| app.theme.spelt(title))
        .collect();
    let rows = table.lines();
    let body = lines(frame, inner, [line(&rows[0], STRONG)]);
    scrolling(frame, body, &app.places.ranked, rows.len() - 1, |index| {
        let is_tied: bool = comparison.ranking.ranked[index].is_tied;
        line(&rows[index + 1], if is_tied { PLAIN } else { SECOND })
    });
}

fn style_of(setting: &RankedSetting) -> Style {
    if setting.is_tied { GOOD } else { SECOND }
}

/// What a setting's cell shows, where less is better: its mean's distance from the best value, or the
/// ants that it needed.
fn loss(ranking: &Ranking, objective: Objective, setting: &RankedSetting) -> Option<f64> {
    match ranking.basis {
        Basis::Value => Some(objective.gap(setting.mean?, ranking.best_value?)),
        Basis::Work => Some(setting.ants_to_best),
        Basis::Nothing => None,
    }
}

fn symbol(parameter: Parameter) -> &'static str {
    match parameter {
        Parameter::Alpha => "α",
        Parameter::Beta => "β",
        Parameter::Rho => "ρ",
        Parameter::Omega => "ω",
        other => other.name(),
    }
}

struct Cell {
    text: String,
    shade: char,
    style: Style,
}

/// Row by row. Where there are more than two axes, a cell has the best of its settings.
fn cells(comparison: &ComparisonResults, columns: usize, rows: usize) -> Vec<Cell> {
    let ranking = &comparison.ranking;
    let objective = Objective::from(comparison.runs.scenario.mission.objective);
    let loss = |setting: &RankedSetting| loss(ranking, objective, setting);
    let losses = ranking.ranked.iter().filter_map(loss);
    let least = losses.clone().fold(f64::INFINITY, f64::min);
    let most = losses.fold(0.0, f64::max);
    let per_cell: usize = comparison
        .runs
        .axes
        .iter()
        .skip(2)
        .map(|(_, values)| values.len())
        .product();

    let untried = |_| Cell {
        text: String::new(),
        shade: UNTRIED,
        style: PLAIN,
    };
    let mut cells: Vec<Cell> = (0..columns * rows).map(untried).collect();
    for (place, setting) in ranking.ranked.iter().enumerate().rev() {
        let figure = match loss(setting) {
            Some(ants) if ranking.basis == Basis::Work => rounded(ants, 2),
            Some(distance) => percentage(distance),
            None => "none".to_owned(),
        };
        let mark = match place {
            _ if !setting.is_tied || loss(setting).is_none() => String::new(),
            0 => format!("{BEST} "),
            _ => format!("{TIED} "),
        };
        let share = loss(setting).map_or(1.0, |loss| (loss - least) / (most - least));
        let index = setting.index / per_cell;
        cells[index % rows * columns + index / rows] = Cell {
            text: format!(" {mark}{figure} "),
            shade: SHADES[((share * SHADES.len() as f64) as usize).min(SHADES.len() - 1)],
            style: style_of(setting),
        };
    }
    cells
}

/// Text in the middle of so many columns, with the widths on either side of it.
fn centred(text: &str, columns: usize) -> (usize, String, usize) {
    let text = if width(text) > columns {
        fitted(text.trim(), columns)
    } else {
        text.to_owned()
    };
    let spare = columns - width(&text);
    (spare / 2, text, spare - spare / 2)
}

fn heat_map(app: &App, comparison: &ComparisonResults, frame: &mut Buffer, area: Rect) {
    let title = match comparison.ranking.basis {
        Basis::Work => "Ants needed to reach the best value",
        Basis::Value | Basis::Nothing => "Mean distance from the best value",
    };
    let legend = [
        span(format!("{BEST} best"), GOOD.bold()),
        span(format!("{TIED} tied with it"), GOOD),
        span("░ worse", SECOND),
        span("denser is better", PLAIN),
        span(format!("{UNTRIED} still to run"), PLAIN),
    ];
    let inner = framed_with_legend(frame, area, &keyed(app, Pane::Tune, title), legend);
    let headings = |(parameter, values): &Axis| -> Vec<String> {
        values
            .iter()
            .map(|value| app.theme.spelt(&format!("{} {value}", symbol(*parameter))))
            .collect()
    };
    let axes = &comparison.runs.axes;
    let across = axes.first().map_or(vec![String::new()], headings);
    let down = axes.get(1).map_or(vec![String::new()], headings);
    // Each cell has a gap on its right, and one below if it is tall enough.
    let cell_width =
        (usize::from(inner.width).saturating_sub(LABEL_WIDTH) / across.len()).max(2) - 1;
    let cell_height = (usize::from(inner.height).saturating_sub(1) / down.len()).max(1);
    let filled_height = cell_height - usize::from(cell_height > 1);

    let mut header = line(" ".repeat(LABEL_WIDTH), PLAIN);
    for heading in &across {
        let (left, text, right) = centred(heading, cell_width);
        header.push_span(span(
            format!("{}{text}{} ", " ".repeat(left), " ".repeat(right)),
            STRONG,
        ));
    }
    let mut rows = vec![header];
    let cells = cells(comparison, across.len(), down.len());
    for (heading, cells) in down.iter().zip(cells.chunks(across.len())) {
        for offset in 0..filled_height {
            let is_middle = offset == (filled_height - 1) / 2;
            let mut row = line(
                fitted(if is_middle { heading } else { "" }, LABEL_WIDTH),
                STRONG,
            );
            for cell in cells {
                let (left, text, right) =
                    centred(if is_middle { &cell.text } else { "" }, cell_width);
                let shaded =
                    |columns: usize| span(cell.shade.to_string().repeat(columns), cell.style);
                row.extend([
                    shaded(left),
                    span(text, STRONG),
                    shaded(right),
                    span(" ", PLAIN),
                ]);
            }
            rows.push(row);
        }
        rows.extend((filled_height < cell_height).then(Line::default));
    }
    lines(frame, inner, rows);
}
