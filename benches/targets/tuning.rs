//! What α, β and ρ do to the colony, and what it loses without pheromone or local search.

use crate::harness::Sandbox;
use crate::measure::{over_seeds, reliability, table};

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
