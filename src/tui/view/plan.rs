//! The Plan view: the user's plan beside the best, and what each repair is worth.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::gantt;
use super::pane::{WORKING, framed, headed, line, lines, message, selecting, wrapped};
use crate::model::Figures;
use crate::report::{Table, explanation, phrases};
use crate::scenario::{Names, Plan, Rule, Rules};
use crate::support::text::{abridged, amount, fitted, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN, STRONG};

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, plan)) = app.snapshot.as_ref().zip(app.shown_plan()) else {
        return message(frame, area, WORKING);
    };
    let [top, below] = Layout::vertical([Length(7), Fill(1)]).areas(area);
    comparison(app, &snapshot.best, frame, top);
    let [list, chart] = match area.width >= 130 {
        true => Layout::horizontal([Length(80), Fill(1)]).areas(below),
        false => {
            Layout::vertical([Fill(1), Length(if below.height >= 26 { below.height * 2 / 5 } else { 0 })]).areas(below)
        }
    };
    repairs(app, plan, frame, list);
    if let Some(figures) = app.shown_figures().filter(|_| !chart.is_empty()) {
        gantt::draw(app, figures, "Maintenance order", None, frame, chart);
    }
}

fn comparison(app: &App, best: &Figures, frame: &mut Buffer, area: Rect) {
    let caption = if app.own_plan.is_some() {
        "v shows the other plan  = takes the best as yours  u undoes"
    } else {
        "change a repair below to try a plan of your own"
    };
    let inner = framed(frame, area, "Figures", caption);
    let row = |name: &str, is_shown: bool, figures: Option<&Figures>| {
        let cells = figures.map_or(vec!["…".to_owned()], |figures| {
            let split = format!(
                "{} = {} + {}",
                amount(figures.cost()),
                amount(figures.repair_cost),
                amount(figures.operating_cost)
            );
            let verdict = if figures.is_feasible() { "yes" } else { "NO" };
            vec![
                probability(figures.reliability, 6),
                split,
                amount(figures.volume),
                amount(figures.makespan),
                verdict.to_owned(),
            ]
        });
        [format!("{} {name}", if is_shown { '▶' } else { ' ' })].into_iter().chain(cells).collect()
    };
    let own = app
        .own_plan
        .as_ref()
        .map(|own| row("yours", app.shows_own_plan, app.study_of(own).map(|study| &study.figures)));
    let header =
        ["", "reliability", "cost = repairs + operation", "volume", "makespan", "feasible"].map(str::to_owned).to_vec();
    let table = Table { header, rows: [row("best", !app.shows_own_plan, Some(best))].into_iter().chain(own).collect() };
    let rest = lines(frame, inner, headed(&table));

    let (remark, style) = match (app.shown_figures(), app.shown_study().and_then(|study| study.explanation.as_ref())) {
        (Some(figures), _) if !figures.is_feasible() => {
            (format!("Missed: {}.", phrases::violations(&app.scenario, figures)), BAD)
        }
        (_, Some(why)) => (explanation::binding(why), PLAIN),
        _ => (WORKING.to_owned(), PLAIN),
    };
    lines(frame, rest, wrapped(&remark, rest.width.into()).into_iter().map(|text| line(text, style)));
}

fn repairs(app: &App, plan: &Plan, frame: &mut Buffer, area: Rect) {
    let title = match app.recent_best() {
        _ if app.shows_own_plan => "Your plan",
        Some(_) => "A recent best plan",
        None => "The best plan",
    };
    let inner = framed(frame, area, &format!("{title}, and the change if a repair is dropped"), "");
    let (names, rules, rows) = (Names::of(&app.scenario), Rules::of(&app.scenario), app.plan_rows());
    if rows.is_empty() {
        return message(frame, inner, "No unit has a repair on offer from its present state.");
    }
    let name_width = rows.iter().map(|unit| width(&names.units[*unit].name)).max().unwrap_or(0).clamp(4, 20);
    let crew_width = if app.scenario.mission.crews > 1 { 5 } else { 0 };
    let layout =
        |name: &str, states: &str, rest: &str| format!("{} {} {rest}", abridged(name, name_width), fitted(states, 5));
    let columns = |crew: &str, ends: &str, [reliability, cost, volume]: [String; 3]| {
        format!("{}{ends:<6} {reliability:>11} {cost:>7} {volume:>7} ", fitted(crew, crew_width))
    };
    let header =
        layout("unit", "state", &columns("crew", "ends", ["reliability", "cost", "volume"].map(str::to_owned)));
    let body = lines(frame, inner, [line(header, STRONG)]);

    let (jobs, why): (Vec<_>, _) =
        (plan.jobs().collect(), app.shown_study().and_then(|study| study.explanation.as_ref()));
    selecting(frame, body, Some(app.selected_row(&rows)), rows.len(), |index| {
        let unit = names.units[rows[index]];
        let ruled = |rules: &[Rule], word: &str| {
            let own = rules.iter().filter(|rule| rule.unit == rows[index]);
            own.map(|rule| format!("[{word}{}] ", rule.to.map_or(String::new(), |to| format!(" →{to}"))))
                .collect::<String>()
        };
        let marks = ruled(&rules.require, "required") + &ruled(&rules.forbid, "forbidden");
        let Some(job) = jobs.get(index) else {
            let offers: Vec<String> = unit
                .offers()
                .iter()
                .map(|r| format!("→{} costs {}, takes {}", r.to, amount(r.cost), amount(r.time)))
                .collect();
            return line(layout(&unit.name, &unit.state.to_string(), &format!("{marks}{}", offers.join("; "))), PLAIN);
        };
        let (task, worth) =
            (app.shown_figures().map(|figures| figures.schedule[index]), why.map(|why| &why.worth[index]));
        let (crew, ends) = task.map_or(Default::default(), |task| ((task.crew + 1).to_string(), amount(task.end)));
        let note = if worth.is_some_and(|worth| worth.is_delay) { explanation::DELAY_NOTE } else { "" };
        let figures = columns(&crew, &ends, worth.map_or(["…"; 3].map(str::to_owned), explanation::changes));
        line(
            layout(&unit.name, &format!("{}→{}", unit.state, job.to), &format!("{figures} {marks}{note}")),
            ACCENT.bold(),
        )
    });
}
