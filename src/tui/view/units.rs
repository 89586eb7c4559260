//! Every unit's condition by subsystem, as closely packed as the pane needs.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use typed_index_collections::{TiVec, ti_vec};

use super::pane::{framed_height, framed_with_legend, line_width, reveal, scrolling, span, widest};
use crate::model::Evaluation;
use crate::report::phrases::{FAILED, HELD, LOST, RESTORED, pips};
use crate::scenario::{Section, Subsystem, Unit, UnitId};
use crate::support::text::{abridged, amount, fitted, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, DECISIVE, GOOD, PLAIN, SELECTED, STRONG};

/// Names are given up only if they would take more pages than this.
const MOST_PAGES_OF_NAMES: usize = 2;
/// Where each unit is one symbol, a subsystem's column holds at most so many, beside a name this wide.
const MOST_SYMBOLS_IN_COLUMN: usize = 12;
const MOST_HEADING_WIDTH: usize = 8;
/// What follows a subsystem's name: ` 0.999◀`.
const HEADING_FIGURE_WIDTH: usize = 7;
/// The legend needs this.
const LEAST_WIDTH: u16 = 40;

/// Text in a style, with the pips in it in the colours of what they mean.
pub fn with_pips(text: &str, style: Style) -> Vec<Span<'static>> {
    let style = |symbol: char| match symbol {
        HELD => GOOD,
        LOST => PLAIN,
        FAILED => BAD,
        RESTORED => ACCENT.bold(),
        _ => style,
    };
    let symbols: Vec<char> = text.chars().collect();
    let runs = symbols.chunk_by(|first, second| style(*first) == style(*second));
    runs.map(|run| span(String::from_iter(run), style(run[0])))
        .collect()
}

pub fn legend() -> [Span<'static>; 4] {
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

/// How closely units with their names are set.
#[derive(Clone, Copy, PartialEq)]
enum Packing {
    /// A row for each.
    Roomy,
    /// Several in a row, beside their subsystem's name.
    Indented,
    /// Under that name too.
    Tight,
}

/// Rows that are filled from left to right.
struct Page {
    rows: Vec<Line<'static>>,
    columns: usize,
    selected_row: Option<usize>,
}

impl Page {
    fn new(columns: usize) -> Self {
        Self {
            rows: Vec::new(),
            columns,
            selected_row: None,
        }
    }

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

pub struct Units<'a> {
    app: &'a App,
    subsystems: Vec<&'a Subsystem>,
    evaluation: &'a Evaluation,
    targets: TiVec<UnitId, Option<usize>>,
    selected: Option<UnitId>,
    subsystem_width: usize,
    name_width: usize,
    pips_width: usize,
}

impl<'a> Units<'a> {
    pub fn new(app: &'a App, evaluation: &'a Evaluation) -> Self {
        let scenario = app.scenario();
        let subsystems: Vec<&Subsystem> = Section::ALL
            .into_iter()
            .flat_map(|section| scenario.section(section))
            .collect();
        let mut targets: TiVec<UnitId, Option<usize>> = ti_vec![None; scenario.units().count()];
        for job in evaluation.plan.jobs() {
            if let Some(unit) = job.id.unit() {
                targets[unit] = Some(job.to);
            }
        }
        let each_width = scenario
            .units()
            .zip(&targets)
            .map(|(unit, target)| pips(unit, *target).chars().count());
        Self {
            subsystem_width: widest(subsystems.iter().map(|subsystem| &subsystem.name)),
            name_width: widest(scenario.units().map(|unit| &unit.name)),
            pips_width: each_width.max().unwrap_or(0),
            selected: app.places.unit(),
            app,
            subsystems,
            evaluation,
            targets,
        }
    }

    fn sizes(&self) -> impl Iterator<Item = usize> + Clone {
        self.subsystems
            .iter()
            .map(|subsystem| subsystem.all_units().count())
    }

    fn width_for(&self, per_row: usize) -> usize {
        let heading = self.subsystem_width + HEADING_FIGURE_WIDTH;
        2 + heading + per_row * (self.name_width + self.pips_width + 2)
    }

    fn height_for(&self, per_row: usize) -> u16 {
        framed_height(self.sizes().map(|size| size.div_ceil(per_row)).sum())
    }

    /// The narrowest part of an area that shows every unit by name. If none does, it is the most that the pane
    /// may take.
    pub fn size(&self, area: Rect) -> Size {
        let most = (area.width * 2 / 5).max(LEAST_WIDTH).min(area.width / 2);
        let mut forms = (1..).take_while(|per_row| self.width_for(*per_row) <= most.into());
        match forms.find(|per_row| self.height_for(*per_row) <= area.height) {
            Some(per_row) => {
                let width = (self.width_for(per_row) as u16).max(LEAST_WIDTH).min(most);
                Size::new(width, self.height_for(per_row))
            }
            None => Size::new(most, area.height),
        }
    }

    fn heading(&self, index: usize, text: String) -> Span<'static> {
        if index == self.evaluation.weakest() {
            span(text + "◀", DECISIVE)
        } else {
            span(text + " ", STRONG)
        }
    }

    /// Names and pips.
    fn named(&self, columns: usize, packing: Packing) -> Page {
        let is_roomy = packing == Packing::Roomy;
        let mut page = Page::new(columns);
        let subsystem_width = self.subsystem_width.min(columns / 3);
        let name_width = self.name_width.min(columns / 2);
        let pips_width = self.pips_width;
        let units = self
            .app
            .scenario()
            .units()
            .zip(&self.targets)
            .filter(|_| is_roomy);
        let carried_width = units
            .map(|(unit, target)| width(&capacities(unit, *target)))
            .max()
            .unwrap_or(0);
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
            // Further rows line up under the first if that leaves room for two units, or each has its own.
            let heading_width = width(&heading.content);
            let per_row = if is_roomy { 1 } else { 2 };
            let can_indent = columns >= heading_width + per_row * (name_width + pips_width + 2);
            let indent = if can_indent && packing != Packing::Tight {
                heading_width
            } else {
                0
            };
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
                spans.extend(with_pips(
                    &pips(unit, target),
                    if target.is_some() {
                        ACCENT.bold()
                    } else {
                        PLAIN
                    },
                ));
                spans.push(gap(pips_width - width(&pips(unit, target))));
                if is_roomy {
                    let room = columns.saturating_sub(indent + name_width + pips_width + 2);
                    let carried = (carried_width <= room).then(|| capacities(unit, target));
                    spans.push(span(fitted(&carried.unwrap_or_default(), room), PLAIN));
                }
                page.add(spans, indent, self.selected == Some(id));
            }
        }
        page
    }

    /// One symbol for each unit, with the subsystems in columns.
    fn dense(&self, columns: usize) -> Page {
        let mut page = Page::new(columns);
        let name_width = self.subsystem_width.min(MOST_HEADING_WIDTH);
        let column_width =
            name_width + 2 + self.sizes().max().unwrap_or(0).min(MOST_SYMBOLS_IN_COLUMN);
        let mut ids = self.targets.keys();
        for (index, subsystem) in self.subsystems.iter().enumerate() {
            let start = page.used().next_multiple_of(column_width);
            let mut gap = start - page.used();
            if start + name_width + 1 + subsystem.all_units().count() > columns {
                page.start_row(0);
                gap = 0;
            }
            let heading = self.heading(index, abridged(&subsystem.name, name_width));
            page.add(vec![span(" ".repeat(gap), PLAIN), heading], 0, false);
            for (unit, id) in subsystem.all_units().zip(&mut ids) {
                let (symbol, style) = symbol(unit, self.targets[id]);
                page.add(vec![span(symbol.to_string(), style)], name_width + 1, false);
            }
            if page.used() < columns {
                page.add(vec![span(" ", PLAIN)], 0, false);
            }
        }
        page
    }

    pub fn draw(&self, frame: &mut Buffer, area: Rect) {
        let [columns, height] =
            [area.width, area.height].map(|size| usize::from(size.saturating_sub(2)));
        // Whoever goes from unit to unit needs their names.
        let most_rows = if self.selected.is_some() {
            usize::MAX
        } else {
            MOST_PAGES_OF_NAMES * height
        };
        let named = |packing: Packing, most_rows: usize| {
            let least_rows = if packing == Packing::Roomy {
                self.targets.len()
            } else {
                self.subsystems.len()
            };
            let page = (least_rows <= most_rows).then(|| self.named(columns, packing));
            page.filter(|page| page.rows.len() <= most_rows)
        };
        let page = named(Packing::Roomy, height)
            .or_else(|| named(Packing::Indented, most_rows))
            .or_else(|| named(Packing::Tight, most_rows));
        let mut page = page.unwrap_or_else(|| self.dense(columns));

        let places = &self.app.places;
        let focus = if places.is_on_gantt { "" } else { "▶ " };
        let title = format!(
            "{focus}Units: weakest ◀ {}",
            self.subsystems[self.evaluation.weakest()].name
        );
        let inner = framed_with_legend(frame, area, &title, legend());
        if let Some(row) = page.selected_row {
            reveal(&places.units, row, inner);
        }
        scrolling(frame, inner, &places.units, page.rows.len(), |row| {
            std::mem::take(&mut page.rows[row])
        });
    }
}

/// What a unit carries, such as ` 40→80 of 120`.
fn capacities(unit: &Unit, target: Option<usize>) -> String {
    let of = |state: usize| amount(unit.capacity[state]);
    let raised = target
        .filter(|to| *to != unit.state)
        .map_or(String::new(), |to| format!("→{}", of(to)));
    format!(" {}{raised} of {}", of(unit.state), of(unit.top_state()))
}
