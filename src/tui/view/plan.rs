//! The Plan view: the user's plan beside the best, and what each repair is worth.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::pane::{
    WORKING, framed, framed_height, headed, line, lines, message, paragraph, selecting, widest,
};
use super::{detail, gantt, time};
use crate::model::Evaluation;
use crate::report::{Table, explanation, phrases};
use crate::scenario::{Figure, Job, Offer, Plan, Rules, Unit, UnitId};
use crate::support::text::{abridged, amount, fitted, probability};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN, SECOND, STRONG};

/// The rows for what binds or is missed. There are always as many, so that the list stays in place.
const REMARK_HEIGHT: usize = 2;
const COMPARISON_COLUMNS: [&str; 7] = [
    "",
    "reliability",
    "availability",
    "cost (repairs)",
    "volume",
    "done by",
    "feasible",
];
const DELAY_IN_BRIEF: &str =
    "Beyond itself, a repair just keeps later units off and unworn. Try online (p).";
const LIST_WIDTH: u16 = 80;
/// The Gantt chart and the unit join the list on a screen this wide, or else in a space this tall.
const WIDTH_FOR_CHART: u16 = 130;
const HEIGHT_FOR_CHART: u16 = 26;
/// The rows left under a short list that are worth filling with the course of the mission.
const HEIGHT_FOR_COURSE: u16 = 8;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, plan)) = app.snapshot().zip(app.shown_plan()) else {
        return message(frame, area, WORKING);
    };
    let is_wide = area.width >= WIDTH_FOR_CHART;
    let area = if is_wide {
        area
    } else {
        detail::below(app, frame, area)
    };
    let below = comparison(app, &snapshot.best, frame, area);
    let [mut list, mut chart] = if is_wide {
        Layout::horizontal([Length(LIST_WIDTH), Fill(1)]).areas(below)
    } else {
        let chart_height = if below.height >= HEIGHT_FOR_CHART {
            below.height * 2 / 5
        } else {
            0
        };
        Layout::vertical([Fill(1), Length(chart_height)]).areas(below)
    };
    let rows = app.unit_rows();
    let spare = list.height.saturating_sub(framed_height(rows.len() + 1));
    if let Some(why) = app
        .shown_explanation()
        .filter(|_| spare >= HEIGHT_FOR_COURSE)
    {
        let [above, course] = Layout::vertical([Fill(1), Length(spare)]).areas(list);
        time::course(app, why, frame, course);
        list = above;
    }
    repairs(app, plan, &rows, frame, list);
    if let Some(unit) = app.selected_unit().filter(|_| is_wide) {
        chart = detail::at_foot(app, unit, chart.height / 2, frame, chart);
    }
    if let Some(evaluation) = app.shown_evaluation().filter(|_| !chart.is_empty()) {
        gantt::draw(app, evaluation, &gantt::title(app), None, frame, chart);
    }
}

/// Takes the top of an area, and returns the rest.
fn comparison(app: &App, best: &Evaluation, frame: &mut Buffer, area: Rect) -> Rect {
    let shows_own = app.places.shows_own_plan;
    let mut rows = vec![comparison_row("best", !shows_own, Some(best))];
    let mut caption = "change a repair below to try a plan of your own";
    if let Some(own_plan) = app.draft.own_plan() {
        let evaluation = app.studies.of(own_plan).map(|study| &study.evaluation);
        rows.push(comparison_row("yours", shows_own, evaluation));
        caption = "v shows the other plan  = takes the best as yours  u undoes";
    }
    let height = framed_height(1 + rows.len() + REMARK_HEIGHT);
    let [top, below] = Layout::vertical([Length(height), Fill(1)]).areas(area);
    let inner = framed(frame, top, "Figures", caption);
    let rest = lines(frame, inner, headed(&Table::new(&COMPARISON_COLUMNS, rows)));

    let columns = usize::from(rest.width);
    let remark = match (app.shown_evaluation(), app.shown_explanation()) {
        (Some(evaluation), _) if !evaluation.is_feasible() => {
            let missed = phrases::violations(app.draft.model(), evaluation);
            paragraph(&format!("Missed: {missed}."), columns, BAD)
        }
        (_, Some(why)) => {
            let mut rows = paragraph(&explanation::binding(why), columns, PLAIN);
            rows.extend(explanation::delay_meaning(why).map(|_| line(DELAY_IN_BRIEF, SECOND)));
            rows
        }
        _ => paragraph(WORKING, columns, PLAIN),
    };
    lines(frame, rest, remark);
    below
}

fn comparison_row(name: &str, is_shown: bool, evaluation: Option<&Evaluation>) -> Vec<String> {
    let title = format!("{} {name}", if is_shown { '▶' } else { ' ' });
    let Some(evaluation) = evaluation else {
        return vec![title, "…".to_owned()];
    };
    let [cost, repairs] = [evaluation.cost(), evaluation.repair_cost].map(amount);
    vec![
        title,
        probability(evaluation.reliability, 6),
        probability(evaluation.availability, 6),
        format!("{cost} ({repairs})"),
        amount(evaluation.volume),
        amount(evaluation.makespan),
        if evaluation.is_feasible() {
            "yes"
        } else {
            "NO"
        }
        .to_owned(),
    ]
}

/// The columns of the list of repairs.
struct Columns {
    name_width: usize,
    crew_width: usize,
    figures: [Figure; 3],
}

impl Columns {
    fn row(&self, name: &str, states: &str, rest: &str) -> String {
        format!(
            "{} {} {rest}",
            abridged(name, self.name_width),
            fitted(states, 5)
        )
    }

    fn figures(&self, crew: &str, ends: &str, [first, second, third]: [String; 3]) -> String {
        let [first_width, _, third_width] = self.figures.map(|figure| figure.name().len().max(7));
        format!(
            "{}{ends:<6} {first:>first_width$} {second:>7} {third:>third_width$} ",
            fitted(crew, self.crew_width)
        )
    }

    fn header(&self) -> Line<'static> {
        let figures = self.figures(
            "crew",
            "ends",
            self.figures.map(|figure| figure.name().to_owned()),
        );
        line(self.row("unit", "state", &figures), STRONG)
    }

    /// The repair at `index` in the plan shown. Its figures may be still to come.
    fn planned(
        &self,
        app: &App,
        unit: &Unit,
        job: Job,
        index: usize,
        marks: &str,
    ) -> Line<'static> {
        let scheduled = app.shown_evaluation().and_then(|evaluation| {
            evaluation
                .schedule
                .iter()
                .filter(|job| job.id.unit().is_some())
                .nth(index)
        });
        let worth = app.shown_explanation().map(|why| &why.worth[index]);
        let crew = scheduled
            .and_then(|job| job.crew)
            .map_or(String::new(), |crew| crew.number().to_string());
        let ends = scheduled.map_or(String::new(), |job| amount(job.end));
        let changes = worth.map_or(["…"; 3].map(str::to_owned), |worth| {
            self.figures
                .map(|figure| explanation::change(worth, figure))
        });
        let note = worth
            .and_then(explanation::delay_note)
            .map_or(String::new(), |note| note + " ");
        let name = unit.repair_name(job.named).unwrap_or_default();
        let rest = format!(
            "{} {marks}{note}{name}",
            self.figures(&crew, &ends, changes)
        );
        line(
            self.row(&unit.name, &format!("{}→{}", unit.state, job.to), &rest),
            ACCENT.bold(),
        )
    }

    fn unplanned(&self, unit: &Unit, marks: &str) -> Line<'static> {
        let offer = |repair: Offer| phrases::offer(unit, repair);
        let offers: Vec<String> = unit.offers().into_iter().map(offer).collect();
        let offers = if offers.is_empty() {
            "no repair is on offer".to_owned()
        } else {
            offers.join("; ")
        };
        let rest = format!("{marks}{offers}");
        line(
            self.row(&unit.name, &unit.state.to_string(), &rest),
            if unit.is_failed() { BAD } else { PLAIN },
        )
    }
}

fn repairs(app: &App, plan: &Plan, rows: &[UnitId], frame: &mut Buffer, area: Rect) {
    let title = match app.recent_best() {
        _ if app.places.shows_own_plan => "Your plan",
        Some(_) => "A recent best plan",
        None => "The best plan",
    };
    let inner = framed(
        frame,
        area,
        &format!("{title}, and the change if a repair is dropped"),
        "",
    );
    if rows.is_empty() {
        return message(
            frame,
            inner,
            "No unit has a repair on offer from its present state.",
        );
    }
    let units = app.scenario().units_by_id();
    let columns = Columns {
        figures: explanation::leading_figures(app.scenario()),
        name_width: widest(rows.iter().map(|unit| &units[*unit].name)).clamp(4, 20),
        crew_width: if app.scenario().lanes() > 1 { 5 } else { 0 },
    };
    let body = lines(frame, inner, [columns.header()]);
    let rules = Rules::of(app.scenario());
    let jobs: Vec<Job> = plan.jobs().filter(|job| job.id.unit().is_some()).collect();
    selecting(
        frame,
        body,
        app.places.selected_row(rows).or(Some(0)),
        rows.len(),
        |index| {
            let unit = units[rows[index]];
            let marks = detail::rule_marks(&rules, rows[index]);
            match jobs.get(index) {
                Some(job) => columns.planned(app, unit, *job, index, &marks),
                None => columns.unplanned(unit, &marks),
            }
        },
    );
}
