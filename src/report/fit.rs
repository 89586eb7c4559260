//! Fitted rates as text and as JSON.

use serde_json::{Value, json};

use super::Table;
use super::lives::{self, title};
use crate::fit::{Count, Estimate, FailureTimes, Fit, Reason, Tally, Verdict};
use crate::scenario::TimeUnit;
use crate::scenario::table::{History, UnitType};
use crate::support::refusal::Problem;
use crate::support::text::{amount, counted, duration, printable, rounded};

/// The digits of a rate. Its interval is wider than that.
const DIGITS: i32 = 4;
const COLUMNS: usize = 78;

/// Why the history gives no rate, and what would give one.
fn explained(state: usize, reason: Reason) -> [String; 2] {
    const MORE: &str = "inspect for longer, or pool more units under one type";
    let (cause, remedy) = match reason {
        Reason::NeverSeen => (format!("no unit was followed in state {state}"), MORE),
        Reason::NeverLeft { at_most } => (
            format!(
                "state {state} was never left; the rate is at most {} at 95 %",
                rounded(at_most, DIGITS)
            ),
            MORE,
        ),
        Reason::NoSign => (
            "the history shows no sign of this drop, and is likeliest without it".to_owned(),
            "take it as 0",
        ),
        Reason::NeverFound => (
            format!(
                "no unit was found to have stayed in state {state} or come to it, so any fast rate fits"
            ),
            "inspect more often, or join this state with the one below",
        ),
        Reason::Confounded => (
            "the history cannot tell this rate from the others".to_owned(),
            "inspect more often, pool more units under one type, or leave out --jumps",
        ),
    };
    [cause, remedy.to_owned()]
}

fn undetermined(fit: &Fit) -> impl Iterator<Item = (&Estimate, Reason)> {
    fit.estimates
        .iter()
        .filter_map(|estimate| match estimate.verdict {
            Verdict::Rate { .. } => None,
            Verdict::Undetermined(reason) => Some((estimate, reason)),
        })
}

/// The rates that are missing, and the fits that are poor.
pub fn warnings(history: &History, fits: &[Fit]) -> Vec<Problem> {
    let types = &history.types;
    let mut warnings: Vec<Problem> = Vec::new();
    for (unit_type, fit) in types.iter().zip(fits) {
        let place = title(&unit_type.name, types.len());
        if fit.pairs == 0 {
            let cause =
                "no unit was inspected twice without a repair between, so there are no rates";
            warnings.push(Problem::new(
                &place,
                cause,
                "add later inspections of the same units",
            ));
            continue;
        }
        if fit.left_out > drops(fit) {
            warnings.push(Problem::new(
                &place,
                "its states rise more often than they drop",
                "check that its scale runs the same way as the others', and that --grades has the best first",
            ));
        }
        for (&Estimate { from, to, .. }, reason) in
            undetermined(fit).filter(|(_, reason)| *reason != Reason::NoSign)
        {
            let [cause, remedy] = explained(from, reason);
            warnings.push(Problem::new(
                &place,
                format!("no rate from {from} to {to}: {cause}"),
                remedy,
            ));
        }
        warnings.extend(poor_fit(fit).map(|[cause, remedy]| Problem::new(&place, cause, remedy)));
        warnings.extend(ageing(fit).map(|[cause, remedy]| Problem::new(&place, cause, remedy)));
        let likely = fit.failure_times.filter(|times| times.are_likely);
        let of_lives = likely.map(|times| failure_times(times, history.time_unit));
        warnings.extend(of_lives.map(|[cause, remedy]| Problem::new(&place, cause, remedy)));
    }
    warnings
}

fn drops(fit: &Fit) -> usize {
    let dropping = fit.tallies.iter().filter(|tally| tally.to < tally.from);
    dropping.map(|tally| tally.all().observed).sum()
}

fn ageing(fit: &Fit) -> Option<[String; 2]> {
    let ageing = fit.ageing?;
    let [shape, scale] = [rounded(ageing.shape, 3), rounded(ageing.scale, DIGITS)];
    let (finding, remedy) = if ageing.shape > 1.0 {
        let remedy =
            format!("give that drop `shape: {shape}, scale: {scale}`, and each unit its `age`");
        ("the units age", remedy)
    } else {
        let remedy = "split the type if its units are unlike; otherwise they fail early".to_owned();
        ("the rate falls with age", remedy)
    };
    let cause = format!(
        "the fit is poor: {finding}. Their time in state {} fits a Weibull life of shape {shape} \
         better than a constant rate, with a log-likelihood of {:.2} against {:.2}",
        fit.top_state, ageing.log_likelihood, ageing.constant_log_likelihood
    );
    Some([cause, remedy])
}

/// Why the rows may be failures rather than inspections, and what follows if they are.
fn failure_times(times: FailureTimes, unit: Option<TimeUnit>) -> [String; 2] {
    let cause = "every failure ends its unit's record or is soon followed by a repair, so its row may \
                 be the moment of failure and no inspection";
    let per = unit.map_or(String::new(), |unit| format!(" per {}", unit.name()));
    let remedy = format!(
        "if so, this is a table of lives, and the rate is the failures over the time in service: {}{per}; \
         with a column `event` in place of `state` it is fitted as one",
        rounded(times.rate, DIGITS)
    );
    [cause.to_owned(), remedy]
}

/// The line on what a type's rates rest on.
fn basis(unit_type: &UnitType, fit: &Fit, unit: Option<TimeUnit>) -> String {
    let best = match unit_type.grades.len().checked_sub(1) {
        None => format!("The best state is taken to be {}.", fit.top_state),
        Some(best)
            if unit_type
                .grades
                .iter()
                .enumerate()
                .all(|(state, grade)| *grade == state.to_string()) =>
        {
            format!("The best state is {best}.")
        }
        Some(_) => {
            let states = unit_type.grades.iter().enumerate().rev();
            let graded = states.filter(|(_, grade)| !grade.is_empty());
            let pairs: Vec<String> = graded
                .map(|(state, grade)| format!("{state} is `{grade}`"))
                .collect();
            format!("States, best first: {}.", pairs.join(", "))
        }
    };
    if fit.pairs == 0 {
        return best;
    }
    let interval = duration(fit.median_interval, unit.map(TimeUnit::name));
    format!("Inspections are typically {interval} apart. {best}")
}

fn poor_fit(fit: &Fit) -> Option<[&'static str; 2]> {
    let is_fitted = |tally: &Tally| {
        fit.estimates
            .iter()
            .any(|estimate| (estimate.from, estimate.to) == (tally.from, tally.to))
    };
    let is_missed_jump = |tally: &Tally| {
        let all = tally.all();
        all.is_off()
            && tally.to + 1 < tally.from
            && !is_fitted(tally)
            && all.observed as f64 > all.expected
    };
    let remedy = if fit.tallies.iter().any(is_missed_jump) {
        "units drop by several states more often than it allows: try --jumps"
    } else {
        "split the type if its units are unlike, give Weibull drops by hand if they age, and leave \
         out inspections that a drop prompted"
    };
    let cause = "the fit is poor: observed and expected transitions differ by more than chance";
    fit.tallies
        .iter()
        .any(|tally| tally.is_off())
        .then_some([cause, remedy])
}

pub fn text(history: &History, fits: &[Fit]) -> String {
    let History {
        types, time_unit, ..
    } = history;
    let [first, last] = &history.span;
    let mut paragraphs: Vec<String> = vec![printable(&format!(
        "{}: from {first} to {last} ({})",
        history.name, history.reading
    ))];
    for (unit_type, fit) in types.iter().zip(fits) {
        paragraphs.push(format!(
            "{}: {}, {} of inspections, {} left out for a repair. Log-likelihood {:.3}\n{}",
            printable(&title(&unit_type.name, types.len())),
            counted(unit_type.units.len(), "unit"),
            counted(fit.pairs, "pair"),
            fit.left_out,
            fit.log_likelihood + 0.0,
            printable(&basis(unit_type, fit, *time_unit))
        ));
        let tables = [rates(fit, *time_unit), transitions(fit)];
        let filled = tables.into_iter().filter(|table| !table.rows.is_empty());
        paragraphs.extend(filled.map(|table| table.lines().join("\n")));
        paragraphs.extend(
            fit.life
                .filter(|life| life.weibull.is_ok())
                .map(|life| textwrap::fill(&lives::verdict(&life), COLUMNS)),
        );
        if let Some(times) = fit.failure_times.filter(|times| !times.are_likely) {
            let note = format!("Note: {}.", failure_times(times, *time_unit).join("; "));
            paragraphs.push(textwrap::fill(&note, COLUMNS));
        }
    }
    paragraphs.join("\n\n") + "\n"
}

fn rates(fit: &Fit, time_unit: Option<TimeUnit>) -> Table {
    let row = |estimate: &Estimate| {
        let [rate, interval] = match estimate.verdict {
            Verdict::Rate { rate, interval } => [
                rounded(rate, DIGITS),
                interval.map(|end| rounded(end, DIGITS)).join(" to "),
            ],
            Verdict::Undetermined(reason) => {
                let [cause, _] = explained(estimate.from, reason);
                ["none".to_owned(), cause]
            }
        };
        vec![format!("{}→{}", estimate.from, estimate.to), rate, interval]
    };
    let heading = time_unit.map_or("rate".to_owned(), |unit| {
        format!("rate per {}", unit.name())
    });
    Table::new(
        &["drop", &heading, "95 % interval"],
        fit.estimates.iter().map(row),
    )
}

fn transitions(fit: &Fit) -> Table {
    let shown = |count: Count| {
        let mark = if count.is_off() { " ◀" } else { "" };
        format!("{} / {:.1}{mark}", count.observed, count.expected)
    };
    let has_long = fit.tallies.iter().any(|tally| tally.long.observed > 0);
    let columns = if has_long { 4 } else { 2 };
    let row = |tally: &Tally| {
        let states = format!("{}→{}", tally.from, tally.to);
        [
            states,
            shown(tally.all()),
            shown(tally.short),
            shown(tally.long),
        ][..columns]
            .to_vec()
    };
    let short = format!("up to {} apart", amount(fit.median_interval));
    let header = ["pair", "observed / expected", &short, "further apart"];
    Table::new(&header[..columns], fit.tallies.iter().map(row))
}

pub fn json(history: &History, fits: &[Fit]) -> Value {
    let of_type = |(unit_type, fit): (&UnitType, &Fit)| {
        let rate = |estimate: &Estimate| match estimate.verdict {
            Verdict::Rate { rate, interval } => Some(json!({
                "from": estimate.from,
                "to": estimate.to,
                "rate": rate,
                "ci": interval,
            })),
            Verdict::Undetermined(_) => None,
        };
        let missing = |(estimate, reason): (&Estimate, Reason)| {
            let [cause, _] = explained(estimate.from, reason);
            json!({"from": estimate.from, "to": estimate.to, "reason": cause})
        };
        let transition = |tally: &Tally| {
            json!({
                "from": tally.from,
                "to": tally.to,
                "observed": tally.all().observed,
                "expected": tally.all().expected,
            })
        };
        let own = json!({
            "type": unit_type.name,
            "units": unit_type.units.len(),
            "pairs": fit.pairs,
            "left_out": fit.left_out,
            "log_likelihood": fit.log_likelihood + 0.0,
            "rates": fit.estimates.iter().filter_map(rate).collect::<Value>(),
            "undetermined": undetermined(fit).map(missing).collect::<Value>(),
            "transitions": fit.tallies.iter().map(transition).collect::<Value>(),
            "poor_fit": poor_fit(fit).is_some() || fit.ageing.is_some(),
            "best_state": fit.top_state,
            "typical_interval": fit.median_interval,
            "ageing": fit.ageing.map(|ageing| json!({
                "shape": ageing.shape,
                "scale": ageing.scale,
                "log_likelihood": ageing.log_likelihood,
                "constant_log_likelihood": ageing.constant_log_likelihood,
            })),
            "rate_if_lives": fit.failure_times.map(|times| times.rate),
        });
        super::json::joined([own].into_iter().chain(fit.life.as_ref().map(lives::laws)))
    };
    json!({
        "types": history.types.iter().zip(fits).map(of_type).collect::<Value>(),
        "time_unit": history.time_unit.map(TimeUnit::name),
        "span": history.span,
    })
}
