//! Measures the release binary, and prints the figures of `docs/benchmarks.md`. Name some of the [`PARTS`]
//! to run only those, or `quick` and the path of another build to compare the two. Linux only.

#![allow(clippy::unwrap_used, clippy::print_stdout)]

mod annealing;
mod bounds;
mod dashboard;
mod equipment;
// The tests use parts of the harness that the benchmarks do not.
#[allow(dead_code)]
#[path = "../../tests/cli/harness.rs"]
mod harness;
mod limits;
mod long_runs;
mod measure;
mod policies;
mod quick;
mod solver;
mod tuning;
mod work_lists;
mod years;

type Part = fn(&harness::Sandbox);

const PARTS: [(&str, Part); 15] = [
    ("solver", solver::run),
    ("proofs", bounds::proofs),
    ("missions", bounds::missions),
    ("bounds", bounds::gaps),
    ("policies", policies::run),
    ("equipment", equipment::run),
    ("work-lists", work_lists::run),
    ("years", years::run),
    ("tuning", tuning::run),
    ("advice", tuning::advice),
    ("defaults", tuning::defaults),
    ("dashboard", dashboard::run),
    ("long-runs", long_runs::run),
    ("speed", long_runs::speed),
    ("limits", limits::run),
];

fn main() {
    let asked: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    if let [first, baseline @ ..] = asked.as_slice()
        && first == "quick"
    {
        let baseline = baseline
            .first()
            .map(|path| std::path::absolute(path).unwrap());
        return quick::run(&harness::Sandbox::new(), baseline.as_deref());
    }
    for (name, run) in PARTS {
        if asked.is_empty() || asked.iter().any(|part| part == name) {
            run(&harness::Sandbox::new());
        }
    }
}
