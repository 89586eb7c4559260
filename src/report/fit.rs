//! Fitted rates as text and as JSON.

use serde_json::{Value, json};

use super::Table;
use crate::fit::{Count, Estimate, Fit, Reason, Tally, Verdict};
use crate::scenario::table::{TimeUnit, UnitType};
use crate::support::refusal::Problem;
use crate::support::text::{amount, counted, printable, rounded};

/// The digits of a rate. Its interval is wider than that.
const DIGITS: i32 = 4;

fn title(unit_type: &UnitType, type_count: usize) -> String {
    match unit_type.name.as_str() {
        "" if type_count == 1 => "All units".to_owned(),
        "" => "No type".to_owned(),
        name => format!("Type {name}"),
    }
}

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
pub fn warnings(types: &[UnitType], fits: &[Fit]) -> Vec<Problem> {
    let mut warnings: Vec<Problem> = Vec::new();
    for (unit_type, fit) in types.iter().zip(fits) {
        let place = title(unit_type, types.len());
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
        if fit.left_out > 0
            && fit
                .tallies
                .iter()
                .all(|tally| tally.from == tally.to || tally.all().observed == 0)
        {
            let cause = "states rise, and never drop";
            warnings.push(Problem::new(
                &place,
                cause,
                "number the states from 0 for failed up to as new",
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
    }
    warnings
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

pub fn text(types: &[UnitType], fits: &[Fit], time_unit: Option<TimeUnit>) -> String {
    let mut paragraphs: Vec<String> = Vec::new();
    for (unit_type, fit) in types.iter().zip(fits) {
        paragraphs.push(format!(
            "{}: {}, {} of inspections, {} left out for a repair. Log-likelihood {:.3}",
            printable(&title(unit_type, types.len())),
            counted(unit_type.units.len(), "unit"),
            counted(fit.pairs, "pair"),
            fit.left_out,
            fit.log_likelihood + 0.0
        ));
        let tables = [rates(fit, time_unit), transitions(fit)];
        let filled = tables.into_iter().filter(|table| !table.rows.is_empty());
        paragraphs.extend(filled.map(|table| table.lines().join("\n")));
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

pub fn json(types: &[UnitType], fits: &[Fit]) -> Value {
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
        json!({
            "type": unit_type.name,
            "units": unit_type.units.len(),
            "pairs": fit.pairs,
            "left_out": fit.left_out,
            "log_likelihood": fit.log_likelihood + 0.0,
            "rates": fit.estimates.iter().filter_map(rate).collect::<Value>(),
            "undetermined": undetermined(fit).map(missing).collect::<Value>(),
            "transitions": fit.tallies.iter().map(transition).collect::<Value>(),
            "poor_fit": poor_fit(fit).is_some(),
        })
    };
    json!({"types": types.iter().zip(fits).map(of_type).collect::<Value>()})
}
