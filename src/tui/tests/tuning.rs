use super::Desk;
use crate::run::{Advice, Phase};

fn colony(example: &str, settings: &str) -> Desk {
    let mut desk = Desk::example(example);
    desk.press(&format!("tmethod=colony {settings}\n"));
    desk
}

fn advice(desk: &Desk) -> Option<Advice> {
    Advice::of(&desk.run.snapshot(Phase::Running))
}

#[test]
fn every_changed_parameter_is_marked_and_a_plan_stays_with_the_settings_that_found_it() {
    let mut desk = colony("oil-terminal", "");
    desk.iterate(12)
        .press("AAEb")
        .iterate(12)
        .shows("↑α↓β↑ρ")
        .shows("now before");
    let screen = desk.press("5").screen(80, 24);
    let row = |iterations: &str| screen.lines().find(|row| row.contains(iterations)).unwrap();
    assert!(
        row(" 1-12 ").contains('◆') && row(" 1-12 ").contains(" 1.5 "),
        "{screen}"
    );
    assert!(
        !row(" 13-24 ").contains('◆') && row(" 13-24 ").contains(" 0.35 "),
        "{screen}"
    );

    let screen = desk.press("r").iterate(5).shows("run 1").screen(80, 24);
    assert!(!screen.contains("111"), "{screen}");
    assert_eq!(
        desk.app.snapshot().unwrap().history.earlier[0].tuning.alpha,
        1.5
    );
}

#[test]
fn a_plan_that_no_ant_found_is_credited_to_no_setting() {
    let mut desk = Desk::example("plant-20");
    desk.press("tmethod=exact ants=1\n").iterate(40).press("5");
    let screen = desk.screen(120, 30);
    let history = &desk.app.snapshot().unwrap().history;
    assert!(history.improvements.last().unwrap().iteration > 1);
    let credited = screen
        .lines()
        .find(|row| row.starts_with("│now") && row.contains('◆'))
        .unwrap();
    assert!(!credited.contains("exact"), "{screen}");
}

#[test]
fn the_advice_tells_a_colony_that_converged_from_one_that_wanders() {
    for (settings, expected) in [
        ("alpha=5", Advice::ConvergedEarly),
        ("alpha=0", Advice::Wandering),
        ("rho=0.02", Advice::SlowToLearn),
        ("alpha=1.75", Advice::Sound),
    ] {
        let mut desk = colony("plant-60", settings);
        assert_eq!(advice(desk.iterate(2)), Some(Advice::TooEarly));
        assert_eq!(advice(desk.iterate(20)), Some(expected), "{settings}");
    }
    colony("plant-60", "alpha=5")
        .iterate(20)
        .shows("Converged early")
        .shows("Lower α");
    assert_eq!(
        advice(Desk::example("three-unit").iterate(5)),
        Some(Advice::AtOptimum)
    );
}

#[test]
fn a_comparison_fills_its_map_and_one_key_adopts_the_winner() {
    let mut desk = Desk::example("plant-60");
    desk.press("0nalpha=0,2 rho=0.2,0.5 seeds=16 iterations=15\n")
        .shows("64 of 64 runs")
        .shows("only noise tells 1 of the others from it, and 2")
        .shows("◆ 0.");
    insta::assert_snapshot!("tune", desk.screen(80, 24));
    desk.press("\n").shows("Now α 2");
    assert_eq!(desk.app.draft.tuning().alpha, 2.0);

    desk.press("nbudget=1,2\n")
        .shows("no setting of the colony")
        .press("\x1bnseeds=0\n")
        .shows("give 1 to");
    Desk::example("three-unit")
        .press("0Nalpha=1,2 beta=1,2 iterations=3\n")
        .shows("only noise");
}
