//! Ageing, trains, the reserve and fitted rates, through the commands and the dashboard.

use crate::harness::*;

const STATION: &str = include_str!("../../scenarios/station.ron");

#[test]
fn the_guide_leads_from_a_history_to_a_plan() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "history.csv",
        include_str!("../../scenarios/pump-station-history.csv"),
    );
    sandbox.write("week.csv", "unit,state\nP1,1\nP2,0\n");
    sandbox.write("plant.ron", PUMP_STATION);
    let fit = "fit history.csv --time-unit day --into plant.ron";
    let fitted = sandbox.json(&format!("{fit} --output fitted.ron"));
    let rate = fitted["types"][0]["rates"][0]["rate"].as_f64().unwrap();
    let text = sandbox.read("fitted.ron");
    let per_hour = rate / 24.0;
    assert!(text.contains(&format!("(from: 2, to: 1, rate: {per_hour:.8})")));
    assert_eq!(
        text.lines().count(),
        sandbox.read("plant.ron").lines().count()
    );
    assert_eq!(sandbox.run(fit).stdout, text);
    let per_hour = "fit history.csv --time-unit hour --into plant.ron";
    assert_eq!(sandbox.run(per_hour).stdout, text);
    assert_eq!(
        sandbox.json("solve fitted.ron --states week.csv")["status"],
        "optimal"
    );

    let report = sandbox.run("fit history.csv --time-unit day").stdout;
    let guide = include_str!("../../docs/guide.md");
    assert!(
        report.lines().take(13).all(|line| guide.contains(line)),
        "{report}"
    );
    for (flags, cause) in [
        (
            "--time-unit day --into plant.ron --output plant.ron",
            "would destroy it",
        ),
        ("--time-unit day --into plant.ron --json", "--output"),
        (
            "--time-unit day --into station",
            "none of the history's units",
        ),
    ] {
        let refused = sandbox.run(&format!("fit history.csv {flags}"));
        assert!(
            refused.code == Some(2) && refused.stderr.contains(cause),
            "{}",
            refused.stderr
        );
    }
}

#[test]
fn the_station_survives_a_checkpoint_and_is_drawn_in_the_report() {
    let sandbox = Sandbox::new();
    let unbroken = sandbox.json("solve station --iterations 3 --report plan.html --simulate 500");
    sandbox.json("solve station --iterations 1 --checkpoint run");
    let resumed = sandbox.json("resume run --iterations 3");
    assert_eq!(
        [&resumed["plan"], &resumed["availability"]],
        [&unbroken["plan"], &unbroken["availability"]]
    );
    let page = sandbox.read("plan.html");
    assert_eq!(page.matches(r#"<rect class="unit"#).count(), 12);
    assert!(page.contains("weakest part (◀) is") && page.contains("keeps 20"));
    let refused = sandbox.run("solve station --method paper --policy isolate --objective reliability --min-reliability none");
    assert!(refused.code == Some(2) && refused.stderr.contains("a reserve"));
}

#[test]
fn the_dashboard_saves_the_state_of_a_unit_in_the_link() {
    let sandbox = Sandbox::new();
    sandbox.write("plant.ron", STATION);
    sandbox
        .dashboard("plant.ron")
        .shows("Transfer station")
        .press("9")
        .shows("weakest ◀ Pumping")
        .press("7\x1b[F\x1b[Cs")
        .shows("Saved");
    let (before, after) = STATION.rsplit_once("state: 1").unwrap();
    let saved = sandbox.read("plant.ron");
    let but_for_plan = saved
        .split_inclusive('\n')
        .filter(|line| !line.starts_with("    plan:"));
    assert_eq!(
        but_for_plan.collect::<String>(),
        format!("{before}state: 2{after}").replace("version: 2", "version: 4")
    );
}

#[test]
fn a_simulation_of_too_many_recoveries_is_declined_and_the_figures_stand() {
    let sandbox = Sandbox::new();
    let fast = STATION
        .replace("shape: 0.85, scale: 46", "rate: 1e5")
        .replace("rate: 0.45", "rate: 2e5");
    sandbox.write("plant.ron", fast);
    let output = sandbox.run("evaluate plant.ron --plan T1:2 --simulate 10 --json");
    assert!(output.stderr.contains("none is played") && output.json()["availability"].is_number());
}
