//! Ending a search at a risk gap.

use crate::harness::Sandbox;

#[test]
fn a_search_ends_at_its_risk_gap_and_goes_on_to_a_smaller_one() {
    let sandbox = Sandbox::new();
    let first = sandbox.json("solve plant-60 --risk-gap 20% --checkpoint gap.run");
    assert_eq!(first["status"], "feasible");
    assert!(
        (0.01..=0.2).contains(&first["risk_gap"].as_f64().unwrap()),
        "{first}"
    );
    assert!(sandbox.run("status gap.run").stdout.contains(", risk gap "));
    assert_eq!(
        sandbox.json("resume gap.run")["iterations"],
        first["iterations"]
    );

    let second = sandbox.json("resume gap.run --risk-gap 0.01");
    assert!(second["risk_gap"].as_f64().unwrap() <= 0.01);
    assert!(second["bound"].as_f64() < first["bound"].as_f64());
    assert_eq!(
        sandbox.json("solve plant-300 --risk-gap 0 --iterations 1")["iterations"],
        1
    );
    assert_eq!(
        sandbox.json("solve three-unit --risk-gap 0 --min-volume 9000")["status"],
        "infeasible"
    );
}

#[test]
fn a_risk_gap_that_can_never_be_reached_is_refused() {
    let sandbox = Sandbox::new();
    for (arguments, remedy) in [
        ("solve three-unit --risk-gap 2", "a percentage such as 2%"),
        ("solve three-unit --risk-gap -0.1", "from 0 to below 1"),
        ("solve three-unit --risk-gap nan", "from 0 to below 1"),
        (
            "solve three-unit --risk-gap 0.1 --method colony",
            "use --method auto or exact",
        ),
        (
            "sweep three-unit --budget 80,90 --risk-gap 0.1 --objective cost",
            "--time-limit instead",
        ),
        ("tune three-unit --risk-gap 0.1", "leave it out"),
    ] {
        let output = sandbox.run(arguments);
        assert!(
            output.code == Some(2) && output.stderr.contains(remedy),
            "{arguments}: {}",
            output.stderr
        );
    }
}
