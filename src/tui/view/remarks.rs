//! The lines that say what is wrong with the plan shown, or what holds it back.

use ratatui::text::Line;

use super::pane::{line, paragraph};
use crate::model::P80;
use crate::report::figures::{Controls, availability_warning};
use crate::report::{explanation, phrases};
use crate::search::Status;
use crate::support::text::percent;
use crate::tui::app::App;
use crate::tui::theme::{BAD, DECISIVE, PLAIN, SECOND};

const MOST_NAMED: usize = 3;
const MOST_ROWS: usize = 3;
const DELAY_IN_BRIEF: &str =
    "A repair also keeps later units off and unworn: try online (p), shortfall (O).";

/// `None` unless the plan is known to be infeasible.
pub fn infeasibility(app: &App, columns: u16) -> Option<Vec<Line<'static>>> {
    let violations = &app
        .shown_evaluation()
        .filter(|evaluation| !evaluation.is_feasible())?
        .violations;
    let heading = match app.snapshot().map(|snapshot| snapshot.status) {
        _ if app.places.shows_own_plan => "Not feasible",
        Some(Status::Infeasible) => "No plan is feasible. In the closest",
        _ => "No feasible plan is known. In the closest",
    };
    let named = violations.iter().take(MOST_NAMED);
    let mut each: Vec<String> = named
        .map(|broken| phrases::violation(app.draft.model(), broken))
        .collect();
    let more = violations.len().saturating_sub(MOST_NAMED);
    each.extend((more > 0).then(|| format!("and {more} more")));
    let mut rows = paragraph(
        &format!("{heading}: {}.", each.join("; ")),
        columns.into(),
        BAD,
    );
    rows.truncate(MOST_ROWS);
    Some(rows)
}

/// Of a plan that meets the demand less of the time than no repairs would.
pub fn lost_availability(app: &App, columns: u16) -> Option<Vec<Line<'static>>> {
    let (evaluation, snapshot) = app.shown_evaluation().zip(app.snapshot())?;
    let text = availability_warning(
        app.scenario(),
        evaluation,
        &snapshot.unrepaired,
        Controls::Keys,
    )?;
    Some(paragraph(&text, columns.into(), SECOND.bold()))
}

/// With overruns, how likely the work is to end on time.
pub fn finish(app: &App) -> Option<Line<'static>> {
    let scenario = app.scenario();
    let finish = app.shown_finish();
    let text = finish.map_or("…".to_owned(), |finish| {
        format!(
            "on time in {} of the trials; P80 finish {}",
            percent(finish.makespan.kept.value),
            scenario.when(finish.percentiles[P80])
        )
    });
    scenario
        .has_overruns()
        .then(|| line(format!("With overruns: {text}"), DECISIVE))
}

/// There is always a row, so that the panes around it stay in place.
pub fn binding(app: &App) -> Vec<Line<'static>> {
    let Some(why) = app.shown_explanation() else {
        return vec![Line::default()];
    };
    let delay = explanation::delay_meaning(why).map(|_| line(DELAY_IN_BRIEF, SECOND));
    [line(explanation::binding(why), PLAIN)]
        .into_iter()
        .chain(delay)
        .collect()
}
