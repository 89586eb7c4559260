//! Fitted lives as text, JSON and HTML.

use serde_json::{Value, json};

use super::html::{self, element};
use super::probability_plot::Plot;
use super::{Table, json as to_json};
use crate::fit::lives::{Lack, Law, LawKind, LifeFit, Misfit, misfit};
use crate::scenario::TimeUnit;
use crate::scenario::table::{LifeTable, LifeType};
use crate::support::refusal::Problem;
use crate::support::text::{counted, printable, rounded};

pub(super) fn title(name: &str, type_count: usize) -> String {
    match name {
        "" if type_count == 1 => "All units".to_owned(),
        "" => "No type".to_owned(),
        name => format!("Type {name}"),
    }
}

const DIGITS: i32 = 5;
const INTERVAL_DIGITS: i32 = 3;
const COLUMNS: usize = 78;
/// Below this p-value, wear is said to be shown.
const SIGNIFICANCE: f64 = 0.05;
/// With more types, only the first so many are plotted in text.
const MOST_PLOTS: usize = 12;

/// Whether the units wear out, or why that cannot be told.
pub fn verdict(fit: &LifeFit) -> String {
    let law = match fit.weibull {
        Ok(law) => law,
        Err(Lack::NoFailures) => {
            let bound = fit.most_rate().map(|rate| format!(" If the rate is constant, it is at most {} at 95 %.", rounded(rate, INTERVAL_DIGITS)));
            return format!("None has failed, so neither a life nor any wear can be told.{}", bound.unwrap_or_default());
        }
        Err(Lack::OneFailure) => return "One failure gives a rough constant rate, but cannot tell whether the units wear out.".to_owned(),
        Err(Lack::OneAge) => {
            return "All failures are at one age, so no shape can be told. Check whether that is the age of an inspection or a planned change.".to_owned();
        }
        Err(Lack::NoPeak) => return "No one shape fits these lives best, so it cannot be told whether the units wear out.".to_owned(),
    };
    let Some(p_value) = fit.p_value() else {
        return format!(
            "{} failures give a rough constant rate, but are too few to tell whether the units wear out.",
            fit.failures
        );
    };
    let finding = match (p_value < SIGNIFICANCE, fit.preferred(), law.shape > 1.0) {
        (true, _, true) => {
            "The units wear out: the older one is, the likelier it fails. An overhaul in good time can pay."
        }
        (true, _, false) => {
            "The units do not wear out: they fail early, and less with age. An overhaul gains nothing, and may do harm."
        }
        (false, LawKind::Weibull, true) => {
            "The units may wear out, but these lives are too few to be sure. An overhaul may pay."
        }
        (false, ..) => {
            "There is no sign that the units wear out. If they do not, an overhaul gains nothing."
        }
    };
    let p_value = if p_value < 0.001 {
        "< 0.001".to_owned()
    } else {
        format!("= {}", rounded(p_value, 2))
    };
    format!("{finding} (Against a constant rate, p {p_value}.)")
}

fn rate_interval(law: Law) -> [f64; 2] {
    [law.scale_interval[1].recip(), law.scale_interval[0].recip()]
}

fn summary(table: &LifeTable, own: &LifeType, fit: &LifeFit) -> String {
    let lives = if fit.lives == 1.0 {
        "1 life".to_owned()
    } else {
        format!("{} lives", fit.lives)
    };
    let left_out = if own.left_out > 0 {
        format!("; {} left out, whose beginning is unknown", own.left_out)
    } else {
        String::new()
    };
    let unit = table.time_unit.map_or(String::new(), |unit| {
        format!(". Times are in {}s", unit.name())
    });
    format!(
        "{}: {lives}, {}{left_out}{unit}.",
        title(&own.name, table.types.len()),
        counted(fit.failures as usize, "failure")
    )
}

fn estimates(fit: &LifeFit) -> Table {
    let figure = |name: &str, value: f64, interval: [f64; 2]| {
        let [low, high] = interval.map(|end| rounded(end, INTERVAL_DIGITS));
        vec![
            String::new(),
            name.to_owned(),
            rounded(value, DIGITS),
            format!("{low} to {high}"),
        ]
    };
    let mut rows: Vec<Vec<String>> = Vec::new();
    for (kind, name) in [
        (LawKind::Weibull, "Weibull"),
        (LawKind::Constant, "constant"),
    ] {
        let Some(law) = fit.law(kind) else { continue };
        let mut own = match kind {
            LawKind::Weibull => vec![
                figure("shape", law.shape, law.shape_interval),
                figure("scale", law.scale, law.scale_interval),
            ],
            LawKind::Constant => vec![figure("rate", law.scale.recip(), rate_interval(law))],
        };
        own[0][0] = format!(
            "{name}{}",
            if kind == fit.preferred() {
                " (preferred)"
            } else {
                ""
            }
        );
        own[0].extend([law.mean(), law.b10()].map(|age| rounded(age, DIGITS - 1)));
        rows.extend(own);
    }
    Table::new(
        &["law", "", "estimate", "95 % interval", "mean life", "B10"],
        rows,
    )
}

fn plot(own: &LifeType, fit: &LifeFit) -> Option<Plot> {
    Plot::new(&own.lives, fit.law(fit.preferred())?)
}

fn poor_fit(own: &LifeType, fit: &LifeFit) -> Option<Misfit> {
    let kind = fit.preferred();
    misfit(
        &own.lives,
        &fit.law(kind)?,
        1 + usize::from(kind == LawKind::Weibull),
    )
}

pub fn warnings(table: &LifeTable, fits: &[LifeFit]) -> Vec<Problem> {
    let warning = |(own, fit): (&LifeType, &LifeFit)| {
        let Misfit {
            ages,
            observed,
            expected,
        } = poor_fit(own, fit)?;
        let [from, to] = ages.map(|age| rounded(age, INTERVAL_DIGITS));
        let class = if ages[1].is_finite() {
            format!("between the ages {from} and {to}")
        } else {
            format!("after the age {from}")
        };
        let cause = format!(
            "the fit is poor: {} failed {class}, where the law expects {}",
            rounded(observed, 3),
            rounded(expected, 3)
        );
        let remedy = "split unlike units or unlike causes of failure into types of their own";
        Some(Problem::new(
            title(&own.name, table.types.len()),
            cause,
            remedy,
        ))
    };
    table.types.iter().zip(fits).filter_map(warning).collect()
}

pub fn text(table: &LifeTable, fits: &[LifeFit]) -> String {
    let filled = |text: &str| textwrap::fill(&printable(text), COLUMNS);
    let mut paragraphs = vec![filled(&format!(
        "{}: a table of lives. {}",
        table.name,
        table.notes.join(" ")
    ))];
    for (index, (own, fit)) in table.types.iter().zip(fits).enumerate() {
        paragraphs.push(filled(&summary(table, own, fit)));
        paragraphs.extend(fit.constant.map(|_| estimates(fit).lines().join("\n")));
        paragraphs.push(filled(&verdict(fit)));
        let plot = (index < MOST_PLOTS).then(|| plot(own, fit)).flatten();
        paragraphs
            .extend(plot.map(|plot| plot.text(table.time_unit.map_or("age", TimeUnit::name))));
    }
    paragraphs.join("\n\n") + "\n"
}

pub fn page(table: &LifeTable, fits: &[LifeFit]) -> String {
    let heading = format!("Lives in {}", table.name);
    let mut body = vec![
        element("h1", &heading),
        element("p", &table.notes.join(" ")),
    ];
    body.extend(
        warnings(table, fits)
            .iter()
            .map(|warning| element("p", &warning.render("warning"))),
    );
    for (own, fit) in table.types.iter().zip(fits) {
        body.push(element("h2", &summary(table, own, fit)));
        body.push(element("p", &verdict(fit)));
        body.extend(fit.constant.map(|_| html::table(&estimates(fit))));
        body.extend(plot(own, fit).map(|plot| {
            let caption = format!("The share failed by each age. Points are the {} estimate, and the line is the preferred law.", plot.estimate);
            element("p", &caption) + &plot.svg(table.time_unit.map_or("age", TimeUnit::name))
        }));
    }
    html::document(&heading, &body)
}

/// Both laws, and the test between them.
pub fn laws(fit: &LifeFit) -> Value {
    let weibull = fit.weibull.ok().map(|law| {
        json!({
            "shape": law.shape,
            "scale": law.scale,
            "shape_ci": law.shape_interval,
            "scale_ci": law.scale_interval,
            "log_likelihood": law.log_likelihood,
        })
    });
    let constant = fit.constant.map(|law| json!({ "rate": law.scale.recip(), "ci": rate_interval(law), "log_likelihood": law.log_likelihood }));
    let of_no_failures = fit
        .most_rate()
        .map(|most| json!({ "rate": 0.0, "ci": [0.0, most], "log_likelihood": 0.0 }));
    let preferred = fit.law(fit.preferred());
    json!({
        "lives": fit.lives as u64,
        "failures": fit.failures as u64,
        "preferred": if fit.preferred() == LawKind::Weibull { "weibull" } else { "constant" },
        "p_value": fit.p_value(),
        "weibull": weibull,
        "constant": constant.or(of_no_failures),
        "mean_life": preferred.map(|law| law.mean()),
        "b10": preferred.map(|law| law.b10()),
        "verdict": verdict(fit),
    })
}

pub fn json(table: &LifeTable, fits: &[LifeFit]) -> Value {
    let of_type = |(own, fit): (&LifeType, &LifeFit)| {
        let ages = own
            .units
            .iter()
            .filter_map(|(name, age)| Some(json!({ "unit": name, "age": (*age)? })));
        let others = json!({ "left_out": own.left_out, "poor_fit": poor_fit(own, fit).is_some(), "ages": ages.collect::<Value>() });
        to_json::joined([json!({ "type": own.name }), laws(fit), others])
    };
    json!({
        "types": table.types.iter().zip(fits).map(of_type).collect::<Value>(),
        "time_unit": table.time_unit.map(TimeUnit::name),
        "notes": table.notes,
    })
}
