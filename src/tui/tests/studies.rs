use super::*;

#[test]
fn a_search_that_keeps_improving_does_not_starve_the_explanation() {
    let mut desk = Desk::example("plant-60");
    desk.press("3").shows("Worst stretch");
    let mut studies_asked = || {
        desk.run.advance(NEVER);
        let snapshot = desk.run.snapshot(Phase::Running).into();
        desk.app.handle(Event::Update(Update {
            scenario: desk.run.state.scenario.clone(),
            snapshot,
        }));
        desk.effects().len()
    };
    assert_eq!((0..20).map(|_| studies_asked()).sum::<usize>(), 1);
    assert!(desk.run.snapshot(Phase::Running).history.improvements.len() > 1);
    desk.shows("Worst stretch")
        .press("2")
        .shows("A recent best plan");
}

#[test]
fn the_simulation_stays_on_show_while_a_better_plan_is_studied() {
    let mut desk = Desk::example("plant-60");
    let first = desk.press("4").best();
    (0..20).for_each(|_| _ = desk.run.advance(NEVER));
    desk.app.handle(Event::Update(Update {
        scenario: desk.run.state.scenario.clone(),
        snapshot: desk.run.snapshot(Phase::Running).into(),
    }));
    assert_ne!(desk.best(), first);
    let Some(Effect::Work(work)) = desk.effects().pop() else {
        panic!("no study was asked for");
    };
    for answer in perform(work) {
        desk.app.handle(Event::Answer(answer));
        assert!(desk.screen(160, 48).contains("missions, seed"));
    }
    assert!(!desk.settle().app.is_behind_search());
}
