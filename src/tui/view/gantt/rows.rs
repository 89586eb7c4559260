//! The chart's rows in their colours, with what is said beside the bars.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::Chart;
use super::columns::Column;
use super::tags::{self, Tag};
use crate::model::ScheduledJob;
use crate::report::gantt::Row;
use crate::report::gantt::glyphs::{
    CLASH, CRITICAL, DELIVERY, IN_NEXT_REPAIR, IN_REPAIR, LIKELY_END, PAUSED, RUNNING, SPARKS,
    WAITING, WAS,
};
use crate::support::text::{abridged, counted, fitted, width};
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, BAD, DECISIVE, FAINT, GOOD, PLAIN, SECOND, SELECTED, STRONG};
use crate::tui::view::facts;
use crate::tui::view::pane::{line, span};

use crate::scenario::{JobId, Policy, SeriesId};

const MOST_TAG_WIDTH: usize = 20;
/// The selected job, on its crew's lane or among its series.
const MARKED: char = '▒';
const CURSOR: char = '┃';

impl Chart<'_> {
    fn style_of(&self, glyph: char, row: Option<Row>) -> Style {
        let is_critical = matches!(row, Some(Row::Job(id)) if self.gantt.entries[id].is_critical());
        match glyph {
            CLASH => BAD,
            CRITICAL | LIKELY_END | MARKED | CURSOR => DECISIVE,
            DELIVERY | WAS => STRONG,
            IN_REPAIR | IN_NEXT_REPAIR | PAUSED if is_critical => SECOND,
            IN_REPAIR | IN_NEXT_REPAIR | PAUSED => ACCENT,
            _ if glyph == RUNNING || SPARKS.contains(&glyph) => GOOD,
            WAITING if self.gantt.model.policy != Policy::Isolate => FAINT,
            _ => PLAIN,
        }
    }

    pub(super) fn line(&mut self, row: Row) -> Line<'static> {
        let (app, gantt) = (self.app, &self.gantt);
        let style = match row {
            Row::Job(id) if Some(id) == self.selected => SELECTED,
            Row::Resource(resource) if Some(resource) == app.selected_resource() => SELECTED,
            Row::Resource(resource) if gantt.is_overdrawn(resource) => BAD,
            Row::Job(
                id @ JobId {
                    series: SeriesId::Unit(unit),
                    ..
                },
            ) if gantt.entries[id].now.is_none() => {
                if gantt.model.equipment.description(unit).is_failed() {
                    BAD
                } else {
                    FAINT
                }
            }
            Row::Job(_) => PLAIN,
            Row::Crew(_) | Row::Resource(_) | Row::Demand => STRONG,
        };
        let mut line = line(gantt.label(row), style);
        let mut bar: Vec<char> = gantt.bar(row).chars().collect();
        match row {
            Row::Job(id) if bar.is_empty() && app.places.pane != Pane::Time => {
                let standing = facts::standing(app, gantt, id);
                line.extend(standing.map(|standing| span(standing + "; ", SECOND)));
                line.push_span(span(facts::offers(gantt.model, id), FAINT));
                return line;
            }
            Row::Job(id) => {
                line.push_span(self.gap());
                line.extend(
                    self.columns
                        .iter()
                        .map(|column| column.cell(app, gantt, id)),
                );
            }
            _ => line.push_span(span(" ".repeat(self.table_width()), PLAIN)),
        }
        self.drawn.push((row, bar.iter().collect()));
        bar.resize(gantt.scale.cells, ' ');
        if let Row::Crew(crew) = row {
            let job = gantt
                .jobs_of(crew)
                .find(|job| Some(job.id) == self.selected);
            bar[gantt.cells_of(job.map(ScheduledJob::slot))].fill(MARKED);
        }
        if let Row::Job(id) = row
            && Some(id) == self.selected
            && gantt.series_of(id).nth(1).is_some()
            && gantt.clash(id).is_none()
        {
            bar[gantt.cells_of(gantt.entries[id].now.map(ScheduledJob::slot))].fill(MARKED);
        }
        if let Some(time) = self.cursor() {
            bar[gantt.scale.cell(time)] = CURSOR;
        }
        let styled = |glyphs: &[char]| -> Vec<Span<'static>> {
            let runs = glyphs.chunk_by(|first, second| first == second);
            runs.map(|run| span(String::from_iter(run), self.style_of(run[0], Some(row))))
                .collect()
        };
        match self.note(row).and_then(|note| placed(note, &bar)) {
            Some((at, note)) => {
                let end = at + width(&note.content);
                line.extend(
                    styled(&bar[..at])
                        .into_iter()
                        .chain([note])
                        .chain(styled(&bar[end..])),
                );
            }
            None => line.extend(styled(&bar)),
        }
        line
    }

    /// What is most worth saying beside a job's bar.
    fn note(&self, row: Row) -> Option<Span<'static>> {
        let Row::Job(id) = row else { return None };
        let entry = self.gantt.entries[id];
        if let Some(clash) = self.gantt.clash(id).or_else(|| {
            self.gantt
                .series_of(id)
                .find_map(|own| self.gantt.clash(own))
        }) {
            return Some(span(clash.cause, BAD));
        }
        let (text, style) = match facts::standing(self.app, &self.gantt, id) {
            Some(standing) => (standing, SECOND),
            None if entry.now.is_none() && entry.was.is_some() => ("dropped".to_owned(), SECOND),
            None if !self.is_desk || self.gantt.series_of(id).nth(1).is_some() => return None,
            None => (self.links.relation(id)?.to_owned(), PLAIN),
        };
        Some(span(text, style))
    }

    /// Each crew's lane over the names of its repairs, in so many rows. Where not even the lanes fit,
    /// they are those around the selected repair's.
    pub(super) fn crew_lanes(&mut self, room: usize) -> Vec<Line<'static>> {
        let crews = self.rows.len();
        let selected = self.selected.and_then(|id| self.gantt.entries[id].now);
        let own_crew = selected
            .and_then(|job| job.crew)
            .map_or(0, |crew| crew.index());
        let first = own_crew
            .saturating_sub(room / 2)
            .min(crews.saturating_sub(room));
        let mut rows: Vec<Line> = Vec::new();
        for crew in (first..crews).take(room) {
            rows.push(self.line(Row::Crew(crew)));
            let gantt = &self.gantt;
            let tag = |job: &ScheduledJob| Tag {
                cell: gantt.scale.extent(job.slot()).start,
                name: abridged(gantt.model.equipment.name_of(job.id), MOST_TAG_WIDTH)
                    .trim_end()
                    .to_owned(),
                is_selected: Some(job.id) == self.selected,
            };
            let jobs = gantt
                .jobs_of(crew)
                .filter(|job| gantt.scale.holds(job.slot()));
            let depth = (room / crews).saturating_sub(1)
                + usize::from(crews < room && crew == own_crew) * (room % crews);
            rows.extend(tags::staggered(
                jobs.map(tag).collect(),
                gantt.label_width(),
                gantt.scale.cells,
                depth,
            ));
        }
        rows
    }

    pub(super) fn legend(&self, has_crew_lanes: bool) -> Vec<Span<'static>> {
        let mut keys: Vec<(char, &str)> = if has_crew_lanes {
            vec![(IN_REPAIR, "repair"), (IN_NEXT_REPAIR, "the next")]
        } else {
            self.gantt.legend(&self.drawn)
        };
        let has_crews = self
            .drawn
            .iter()
            .any(|(row, _)| matches!(row, Row::Crew(_)));
        keys.extend(
            ((has_crews || self.gantt.model.work.recurs) && self.selected.is_some())
                .then_some((MARKED, "selected")),
        );
        let entry = |(glyph, meaning): (char, &str)| {
            span(format!("{glyph} {meaning}"), self.style_of(glyph, None))
        };
        let states = self
            .columns
            .contains(&Column::States)
            .then(|| span("state:% chance", GOOD));
        let hidden = (self.hidden_lanes > 0 && self.app.places.pane == Pane::Jobs).then(|| {
            span(
                format!("L: {}", counted(self.hidden_lanes, "more lane")),
                STRONG,
            )
        });
        let mut entries: Vec<Span> = states
            .into_iter()
            .chain(hidden)
            .chain(keys.into_iter().map(entry))
            .collect();
        entries
            .extend((has_crew_lanes || self.app.places.zoom > 0).then(|| span("z/Z zoom", PLAIN)));
        entries
    }
}

/// A note and its first cell: after the job's bar if that leaves its old place in sight, or else after or before
/// both. It is cut to the wider of those two if neither has room.
fn placed(note: Span<'static>, bar: &[char]) -> Option<(usize, Span<'static>)> {
    let is_of_job = |glyph: &char| [IN_REPAIR, IN_NEXT_REPAIR, CLASH, WAS].contains(glyph);
    let before = bar.iter().position(is_of_job)?;
    let size = width(&note.content) + 2;
    let own = bar
        .iter()
        .rposition(|glyph| is_of_job(glyph) && *glyph != WAS);
    let has_room = |own: &usize| !bar[own + 1..].iter().take(size).any(is_of_job);
    let end = own.filter(has_room).or(bar.iter().rposition(is_of_job))? + 1;
    let after = bar.len() - end;
    let text = |columns: usize| {
        span(
            fitted(&format!(" {} ", note.content), size.min(columns)),
            note.style,
        )
    };
    Some(if size <= after || after >= before {
        (end, text(after))
    } else {
        (before.saturating_sub(size), text(before))
    })
}
