//! The quick form: a fixed amount of each kind of work, in about two minutes, beside another build.
//!
//! A shared machine's speed drifts by more than most changes do. So the two builds take turns, and
//! each case reports the median of their ratios, pair by pair.

use std::path::Path;

use serde_json::Value;

use crate::harness::{BINARY, Output, Sandbox, answer};
use crate::limits::write_large_plants;
use crate::measure::{quantile, table, timed};

/// Each case is repeated until it has had this long, and at least this often.
const SECONDS_PER_CASE: f64 = 7.0;
const LEAST_REPEATS: usize = 3;

/// Searches are limited by iterations or by their proof, so both builds do the same work.
const CASES: [&str; 13] = [
    "solve oil-terminal",
    "solve oil-terminal --duration 8 --budget 600 --min-volume 300",
    "solve plant-20 --method exact",
    "solve plant-30 --method exact --iterations 25",
    "solve plant-30 --crews 2 --iterations 25",
    "solve plant-40-irregular --iterations 15",
    "solve plant-120 --method colony --iterations 25 --threads 1",
    "solve plant-300 --iterations 4",
    "solve plant-60 --method paper --iterations 10",
    "solve oil-terminal --explain --simulate 200000",
    "solve plant-300 --iterations 1 --explain",
    "evaluate irregular.ron --plan U1:3,U3:3",
    "check large.ron",
];

/// Figures this close, relatively, differ only by the order of their sums.
const ROUNDING: f64 = 1e-11;

struct Trial {
    answer: Value,
    seconds: f64,
}

fn trial(sandbox: &Sandbox, binary: &Path, arguments: &str) -> Trial {
    let mut command = sandbox.command_of(binary, &format!("{arguments} --json"));
    let (output, seconds) = timed(|| command.output().unwrap());
    Trial {
        answer: answer(Output::from(output).json()),
        seconds,
    }
}

/// Whether `ours` says all that `theirs` does. Later releases may add keys.
fn agrees(ours: &Value, theirs: &Value) -> bool {
    match (ours, theirs) {
        (Value::Object(ours), Value::Object(theirs)) => theirs
            .iter()
            .all(|(key, value)| ours.get(key).is_some_and(|own| agrees(own, value))),
        (Value::Array(ours), Value::Array(theirs)) => {
            ours.len() == theirs.len()
                && ours
                    .iter()
                    .zip(theirs)
                    .all(|(own, value)| agrees(own, value))
        }
        _ => match ours.as_f64().zip(theirs.as_f64()) {
            Some((own, value)) => (own - value).abs() <= ROUNDING * value.abs().max(1.0),
            None => ours == theirs,
        },
    }
}

/// With no `baseline` the build is compared with itself, which shows the noise.
pub fn run(sandbox: &Sandbox, baseline: Option<&Path>) {
    let binary = Path::new(BINARY);
    let baseline = baseline.unwrap_or(binary);
    write_large_plants(sandbox);
    table(
        "Side by side",
        &[
            "Command",
            "This build",
            "Baseline",
            "Ratio",
            "Its quartiles",
            "Answer",
        ],
    );
    for arguments in CASES {
        let mut ours: Vec<Trial> = Vec::new();
        let mut theirs: Vec<Trial> = Vec::new();
        let spent = |trials: &[Trial]| trials.iter().map(|trial| trial.seconds).sum::<f64>();
        while ours.len() < LEAST_REPEATS || spent(&ours) + spent(&theirs) < SECONDS_PER_CASE {
            ours.push(trial(sandbox, binary, arguments));
            theirs.push(trial(sandbox, baseline, arguments));
        }
        let milliseconds =
            |trials: &[Trial]| 1e3 * quantile(trials.iter().map(|trial| trial.seconds), 0.5);
        let ratios = ours
            .iter()
            .zip(&theirs)
            .map(|(own, other)| own.seconds / other.seconds);
        let [low, median, high] = [0.25, 0.5, 0.75].map(|share| quantile(ratios.clone(), share));
        let verdict = if agrees(&ours[0].answer, &theirs[0].answer) {
            "same"
        } else {
            "DIFFERS"
        };
        println!(
            "| `{arguments}` | {:.0} ms | {:.0} ms | {median:.2} | {low:.2} to {high:.2} | \
             {verdict} |",
            milliseconds(&ours),
            milliseconds(&theirs),
        );
    }
}
