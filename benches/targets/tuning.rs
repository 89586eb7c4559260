//! What α, β and ρ do to the colony, what following the advice brings, and how the defaults stand.

use crate::harness::Sandbox;
use crate::measure::{over_seeds, reliability, table, timed};

const PLANTS: [(&str, u32); 3] = [("plant-60", 60), ("plant-120", 40), ("plant-300", 12)];

const VARIANTS: [(&str, &str); 10] = [
    ("The defaults", ""),
    ("α = 0: no pheromone", "--alpha 0"),
    ("α = 0.75", "--alpha 0.75"),
    ("α = 3", "--alpha 3"),
    ("β = 0", "--beta 0"),
    ("β = 3", "--beta 3"),
    ("ρ = 0.05", "--rho 0.05"),
    ("ρ = 0.7", "--rho 0.7"),
    (
        "No local search, 50 times the ants",
        "--no-local-search --ants 400",
    ),
    (
        "Neither, 50 times the ants",
        "--no-local-search --ants 400 --alpha 0",
    ),
];

const ADVISED: [&str; 3] = [
    "plant-40-irregular --crews 2",
    "plant-120",
    "plant-60 --policy online --min-volume 0 --step 0.2 --objective availability",
];
/// Before the advice is read, and again after.
const ADVISED_ITERATIONS: u32 = 22;
const STARTS: [&str; 4] = ["", "--alpha 4", "--alpha 0.25", "--rho 0.02"];
/// What the advice says, and where a few presses of its key lead from those starts.
const REMEDIES: [(&str, &str); 3] = [
    ("Lower --alpha", "--alpha 2"),
    ("Raise --alpha", "--alpha 1.75"),
    ("Raise --rho", "--rho 0.2"),
];
const ADVISED_SEEDS: u32 = 6;

const COMPARED: [&str; 6] = [
    "oil-terminal",
    "plant-120",
    "plant-60 --policy online --min-volume 0 --step 0.2 --objective availability",
    "plant-120 --policy online --min-volume 0 --step 0.2 --objective availability --crews 2",
    "ieee-rts",
    "plant-120 --policy shutdown --shutdown-length 14 --min-volume 0",
];

/// Each run is stopped, and then goes on once as it was and once as advised.
pub fn advice(sandbox: &Sandbox) {
    table(
        "Advice",
        &[
            "Search",
            "Started with",
            "Advised",
            "Better",
            "The same",
            "Worse",
        ],
    );
    for search in ADVISED {
        for start in STARTS {
            let mut outcomes = [0; 3];
            for seed in 1..=ADVISED_SEEDS {
                let _ = std::fs::remove_file(sandbox.path("kept.run"));
                sandbox.json(&format!("solve {search} {start} --method colony --seed {seed} --iterations {ADVISED_ITERATIONS} --checkpoint kept.run"));
                let said = sandbox.run("status kept.run").stdout;
                let Some((_, remedy)) = REMEDIES.iter().find(|(words, _)| said.contains(words))
                else {
                    continue;
                };
                std::fs::copy(sandbox.path("kept.run"), sandbox.path("advised.run")).unwrap();
                let value = |run: &str| {
                    let result = sandbox.json(&format!(
                        "resume {run} --iterations {}",
                        2 * ADVISED_ITERATIONS
                    ));
                    result[result["objective"].as_str().unwrap()]
                        .as_f64()
                        .unwrap()
                };
                let gain = value(&format!("advised.run {remedy}")) - value("kept.run");
                outcomes[usize::from(gain < 1e-9) + usize::from(gain < -1e-9)] += 1;
            }
            let [better, same, worse] = outcomes;
            println!(
                "| `{search}` | `{start}` | {} | {better} | {same} | {worse} |",
                better + same + worse
            );
        }
    }
}

pub fn defaults(sandbox: &Sandbox) {
    table(
        "Defaults",
        &[
            "`tune`",
            "Seconds",
            "Best α, β, ρ",
            "Tied, of 12",
            "The defaults' place",
            "Tied",
        ],
    );
    for arguments in COMPARED {
        let (result, seconds) = timed(|| sandbox.json(&format!("tune {arguments}")));
        let settings = result["settings"].as_array().unwrap();
        let values = |setting: &serde_json::Value| {
            ["alpha", "beta", "rho"].map(|key| setting[key].as_f64().unwrap())
        };
        let place = settings
            .iter()
            .position(|setting| values(setting) == [1.5, 1.0, 0.3])
            .unwrap();
        println!(
            "| `{arguments}` | {seconds:.1} | {:?} | {} | {} | {} |",
            values(&settings[0]),
            settings
                .iter()
                .filter(|setting| setting["tied_with_best"] == true)
                .count(),
            place + 1,
            settings[place]["tied_with_best"]
        );
    }
}

pub fn run(sandbox: &Sandbox) {
    let header = PLANTS.map(|(plant, iterations)| format!("{plant}, {iterations} iterations"));
    table("Tuning", &["Setting", &header[0], &header[1], &header[2]]);
    for (name, flags) in VARIANTS {
        let means = PLANTS.map(|(plant, iterations)| {
            let runs = over_seeds(
                sandbox,
                &format!("solve {plant} --method colony --iterations {iterations} {flags}"),
            );
            format!(
                "{:.5}",
                runs.iter()
                    .map(|(result, _)| reliability(result))
                    .sum::<f64>()
                    / runs.len() as f64
            )
        });
        println!("| {name} | {} |", means.join(" | "));
    }
}
