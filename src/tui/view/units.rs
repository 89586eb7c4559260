//! Every unit's condition by subsystem, as closely packed as the pane needs.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use typed_index_collections::{TiVec, ti_vec};

use super::pane::{framed_with_legend, line_width, reveal, scrolling, span, widest};
use crate::model::Evaluation;
use crate::report::phrases::{FAILED, HELD, LOST, OVERHAULED, RESTORED, pips};
use crate::scenario::{Section, Subsystem, Unit, UnitId};
use crate::support::text::{abridged, amount, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SELECTED, STRONG};

/// Names are given up only if they would take more pages than this.
const MOST_PAGES_OF_NAMES: usize = 2;
/// Where each unit is one symbol, a subsystem's column holds at most so many, beside a name this wide.
const MOST_SYMBOLS_IN_COLUMN: usize = 12;
const MOST_HEADING_WIDTH: usize = 8;

/// A unit's pips, each in the colour of what it means.
pub fn condition(unit: &Unit, target: Option<usize>) -> Vec<Span<'static>> {
    let style = |pip: char| match pip {
        HELD => GOOD,
        FAILED => BAD,
        RESTORED | OVERHAULED => ACCENT.bold(),
        _ => PLAIN,
    };
    let pips: Vec<char> = pips(unit, target).chars().collect();
    let runs = pips.chunk_by(|first, second| first == second);
    runs.map(|run| span(String::from_iter(run), style(run[0])))
        .collect()
}

fn legend() -> [Span<'static>; 4] {
    [
        span(format!("{FAILED} failed"), BAD),
        span(format!("{LOST} worn"), PLAIN),
        span(format!("{RESTORED} planned"), ACCENT.bold()),
        span(format!("{HELD} sound"), GOOD),
    ]
}

/// A unit in one symbol.
fn symbol(unit: &Unit, target: Option<usize>) -> (char, Style) {
    match target {
        Some(_) => (RESTORED, ACCENT.bold()),
        None if unit.is_failed() => (FAILED, BAD),
        None if unit.state == unit.top_state() => (HELD, GOOD),
        None => (LOST, PLAIN),
    }
}

/// Rows that are filled from left to right.
struct Page {
    rows: Vec<Line<'static>>,
    columns: usize,
    selected_row: Option<usize>,
}

impl Page {
    fn used(&self) -> usize {
        self.rows.last().map_or(usize::MAX / 2, line_width)
    }

    fn start_row(&mut self, indent: usize) {
        self.rows.push(span(" ".repeat(indent), PLAIN).into());
    }

    /// Goes on in a new row, after `indent`, if the spans do not fit.
    fn add(&mut self, spans: Vec<Span<'static>>, indent: usize, is_selected: bool) {
        let size: usize = spans.iter().map(|span| width(&span.content)).sum();
        if self.used() + size > self.columns && self.used() > indent {
            self.start_row(indent);
        }
        let last = self.rows.len() - 1;
        self.rows[last].extend(spans);
        self.selected_row = self.selected_row.or(is_selected.then_some(last));
    }
}

struct Plant<'a> {
    subsystems: Vec<&'a Subsystem>,
    evaluation: &'a Evaluation,
    targets: TiVec<UnitId, Option<usize>>,
    selected: Option<UnitId>,
    columns: usize,
}

impl<'a> Plant<'a> {
    fn page(&self) -> Page {
        Page {
            rows: Vec::new(),
            columns: self.columns,
            selected_row: None,
        }
    }

    fn units(&self) -> impl Iterator<Item = &'a Unit> {
        self.subsystems
            .iter()
            .flat_map(|subsystem| subsystem.all_units())
    }

    fn subsystem_width(&self) -> usize {
        widest(self.subsystems.iter().map(|subsystem| &subsystem.name)).min(self.columns / 3)
    }

    fn heading(&self, index: usize, text: String) -> Span<'static> {
        if index == self.evaluation.weakest() {
            span(text + "◀", BAD)
        } else {
            span(text + " ", STRONG)
        }
    }

    /// Names and pips: a row for each unit if `is_roomy`, and otherwise several in a row.
    fn named(&self, is_roomy: bool) -> Page {
        let mut page = self.page();
        let subsystem_width = self.subsystem_width();
        let name_width = widest(self.units().map(|unit| &unit.name)).min(self.columns / 2);
        let each_width = self
            .units()
            .zip(&self.targets)
            .map(|(unit, target)| width(&pips(unit, *target)));
        let pips_width = each_width.max().unwrap_or(0);
        let mut ids = self.targets.keys();
        for (index, subsystem) in self.subsystems.iter().enumerate() {
            // The reserve's subsystems face no demand of their own that a probability could be for.
            let reliability = self.evaluation.subsystems.get(index);
            let figure = reliability.map_or("spare".to_owned(), |reliability| {
                probability(*reliability, 3)
            });
            let heading = self.heading(
                index,
                format!("{} {figure}", abridged(&subsystem.name, subsystem_width)),
            );
            // Further rows line up under the first if that leaves room for two units.
            let heading_width = width(&heading.content);
            let can_indent = self.columns >= heading_width + 2 * (name_width + pips_width + 2);
            let indent = if can_indent { heading_width } else { 0 };
            page.rows.push(heading.into());
            for (unit, id) in subsystem.all_units().zip(&mut ids) {
                let target = self.targets[id];
                let style = match target {
                    _ if self.selected == Some(id) => SELECTED,
                    Some(_) => ACCENT.bold(),
                    None if unit.is_failed() => BAD,
                    None => PLAIN,
                };
                let name = abridged(&unit.name, name_width);
                let name = name.trim_end();
                let gap = |columns: usize| span(" ".repeat(columns), PLAIN);
                let mut spans = vec![gap(1 + name_width - width(name)), span(name, style), gap(1)];
                spans.extend(condition(unit, target));
                spans.push(gap(pips_width - width(&pips(unit, target))));
                if is_roomy {
                    spans.push(span(format!("  {}", capacities(unit, target)), PLAIN));
                    page.start_row(1);
                }
                page.add(
                    spans,
                    indent.max(is_roomy.into()),
                    self.selected == Some(id),
                );
            }
        }
        page
    }

    /// One symbol for each unit, with the subsystems in columns.
    fn dense(&self) -> Page {
        let mut page = self.page();
        let name_width = self.subsystem_width().min(MOST_HEADING_WIDTH);
        let sizes = self
            .subsystems
            .iter()
            .map(|subsystem| subsystem.all_units().count());
        let column_width = name_width + 2 + sizes.max().unwrap_or(0).min(MOST_SYMBOLS_IN_COLUMN);
        let mut ids = self.targets.keys();
        for (index, subsystem) in self.subsystems.iter().enumerate() {
            let start = page.used().next_multiple_of(column_width);
            let mut gap = start - page.used();
            if start + name_width + 1 + subsystem.all_units().count() > self.columns {
                page.start_row(0);
                gap = 0;
            }
            let heading = self.heading(index, abridged(&subsystem.name, name_width));
            page.add(vec![span(" ".repeat(gap), PLAIN), heading], 0, false);
            for (unit, id) in subsystem.all_units().zip(&mut ids) {
                let (symbol, style) = symbol(unit, self.targets[id]);
                page.add(vec![span(symbol.to_string(), style)], name_width + 1, false);
            }
            if page.used() < self.columns {
                page.add(vec![span(" ", PLAIN)], 0, false);
            }
        }
        page
    }
}

/// Such as `carries 40→80 of 120`.
fn capacities(unit: &Unit, target: Option<usize>) -> String {
    let of = |state: usize| amount(unit.capacity[state]);
    let raised = target
        .filter(|to| *to != unit.state)
        .map_or(String::new(), |to| format!("→{}", of(to)));
    format!(
        "carries {}{raised} of {}",
        of(unit.state),
        of(unit.top_state())
    )
}

pub fn draw(app: &App, evaluation: &Evaluation, title: &str, frame: &mut Buffer, area: Rect) {
    let scenario = app.scenario();
    let mut plant = Plant {
        subsystems: Section::ALL
            .into_iter()
            .flat_map(|section| scenario.section(section))
            .collect(),
        evaluation,
        targets: ti_vec![None; scenario.units().count()],
        selected: app.places.unit,
        columns: area.width.saturating_sub(2).into(),
    };
    for job in evaluation.plan.jobs() {
        if let Some(unit) = job.id.unit() {
            plant.targets[unit] = Some(job.to);
        }
    }
    let height = usize::from(area.height.saturating_sub(2));
    // Whoever goes from unit to unit needs their names.
    let most_rows = if plant.selected.is_some() {
        usize::MAX
    } else {
        MOST_PAGES_OF_NAMES * height
    };
    let is_roomy = plant.targets.len() + plant.subsystems.len() <= height;
    let named = (plant.subsystems.len() <= most_rows).then(|| plant.named(is_roomy));
    let mut page = named
        .filter(|page| page.rows.len() <= most_rows)
        .unwrap_or_else(|| plant.dense());

    let title = format!(
        "{title}: weakest ◀ {}",
        plant.subsystems[evaluation.weakest()].name
    );
    let inner = framed_with_legend(frame, area, &title, legend());
    if let Some(row) = page.selected_row {
        reveal(&app.places.units, row, inner);
    }
    scrolling(frame, inner, &app.places.units, page.rows.len(), |row| {
        std::mem::take(&mut page.rows[row])
    });
}
