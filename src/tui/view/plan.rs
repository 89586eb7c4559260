//! The Plan view: the user's plan beside the best, and what each repair is worth.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::gantt;
use super::pane::{WORKING, framed, headed, line, lines, message, paragraph, selecting, widest};
use crate::model::Evaluation;
use crate::report::{Table, explanation, phrases};
use crate::scenario::{Figure, Job, Offer, Plan, Rules, Unit, UnitId};
use crate::support::text::{abridged, amount, fitted, probability};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN, STRONG};

const COMPARISON_HEIGHT: u16 = 7;
const COMPARISON_COLUMNS: [&str; 7] = [
    "",
    "reliability",
    "availability",
    "cost (repairs)",
    "volume",
    "makespan",
    "feasible",
];
const LIST_WIDTH: u16 = 80;
/// The Gantt chart joins the list on a screen this wide, or else in a space this tall.
const WIDTH_FOR_CHART: u16 = 130;
const HEIGHT_FOR_CHART: u16 = 26;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, plan)) = app.snapshot().zip(app.shown_plan()) else {
        return message(frame, area, WORKING);
    };
    let [top, below] = Layout::vertical([Length(COMPARISON_HEIGHT), Fill(1)]).areas(area);
    comparison(app, &snapshot.best, frame, top);
    let [list, chart] = if area.width >= WIDTH_FOR_CHART {
        Layout::horizontal([Length(LIST_WIDTH), Fill(1)]).areas(below)
    } else {
        let chart_height = if below.height >= HEIGHT_FOR_CHART {
            below.height * 2 / 5
        } else {
            0
        };
        Layout::vertical([Fill(1), Length(chart_height)]).areas(below)
    };
    repairs(app, plan, frame, list);
    if let Some(evaluation) = app.shown_evaluation().filter(|_| !chart.is_empty()) {
        gantt::draw(app, evaluation, &gantt::title(app), None, frame, chart);
    }
}

fn comparison(app: &App, best: &Evaluation, frame: &mut Buffer, area: Rect) {
    let shows_own = app.places.shows_own_plan;
    let mut rows = vec![comparison_row("best", !shows_own, Some(best))];
    let mut caption = "change a repair below to try a plan of your own";
    if let Some(own_plan) = app.draft.own_plan() {
        let evaluation = app.studies.of(own_plan).map(|study| &study.evaluation);
        rows.push(comparison_row("yours", shows_own, evaluation));
        caption = "v shows the other plan  = takes the best as yours  u undoes";
    }
    let inner = framed(frame, area, "Figures", caption);
    let rest = lines(frame, inner, headed(&Table::new(&COMPARISON_COLUMNS, rows)));

    let columns = usize::from(rest.width);
    let remark = match (app.shown_evaluation(), app.shown_explanation()) {
        (Some(evaluation), _) if !evaluation.is_feasible() => {
            let missed = phrases::violations(app.scenario(), evaluation);
            paragraph(&format!("Missed: {missed}."), columns, BAD)
        }
        (_, Some(why)) => paragraph(&explanation::binding(why), columns, PLAIN),
        _ => paragraph(WORKING, columns, PLAIN),
    };
    lines(frame, rest, remark);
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
        let task = app
            .shown_evaluation()
            .map(|evaluation| evaluation.schedule[index]);
        let worth = app.shown_explanation().map(|why| &why.worth[index]);
        let crew = task.map_or(String::new(), |task| task.crew.number().to_string());
        let ends = task.map_or(String::new(), |task| amount(task.end));
        let changes = worth.map_or(["…"; 3].map(str::to_owned), |worth| {
            self.figures
                .map(|figure| explanation::change(worth, figure))
        });
        let note = if worth.is_some_and(|worth| worth.is_delay) {
            explanation::DELAY_NOTE
        } else {
            ""
        };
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
        let offer = |repair: Offer| {
            let name = unit
                .repair_name(repair.named)
                .map_or(String::new(), |name| format!("{name} "));
            format!(
                "{name}→{} costs {}, takes {}",
                repair.to,
                amount(repair.cost),
                amount(repair.time)
            )
        };
        let offers: Vec<String> = unit.offers().into_iter().map(offer).collect();
        let rest = format!("{marks}{}", offers.join("; "));
        line(self.row(&unit.name, &unit.state.to_string(), &rest), PLAIN)
    }
}

fn rule_marks(rules: &Rules, unit: UnitId) -> String {
    let mut marks = String::new();
    for (word, rules) in [("required", &rules.require), ("forbidden", &rules.forbid)] {
        for rule in rules.iter().filter(|rule| rule.unit == unit) {
            let target = rule.to.map_or(String::new(), |to| format!(" →{to}"));
            marks += &format!("[{word}{target}] ");
        }
    }
    marks
}

fn repairs(app: &App, plan: &Plan, frame: &mut Buffer, area: Rect) {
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
    let rows = app.plan_rows();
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
        crew_width: if app.scenario().mission.crews > 1 {
            5
        } else {
            0
        },
    };
    let body = lines(frame, inner, [columns.header()]);
    let rules = Rules::of(app.scenario());
    let jobs: Vec<Job> = plan.jobs().collect();
    selecting(
        frame,
        body,
        Some(app.places.selected_row(&rows)),
        rows.len(),
        |index| {
            let unit = units[rows[index]];
            let marks = rule_marks(&rules, rows[index]);
            match jobs.get(index) {
                Some(job) => columns.planned(app, unit, *job, index, &marks),
                None => columns.unplanned(unit, &marks),
            }
        },
    );
}
