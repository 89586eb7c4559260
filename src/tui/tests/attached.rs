use super::*;

#[test]
fn a_change_to_an_attached_plant_is_tried_on_a_copy_and_undo_returns() {
    let mut desk = Desk::example("oil-terminal");
    desk.app.run.access = Access::Attached;
    desk.iterate(4).press("7↓↓");
    desk.app.handle(Event::Key(KeyCode::Right.into()));
    let effects = desk.effects();
    assert!(matches!(
        effects[..],
        [Effect::Work(Work::StopStudy), Effect::SetAside, ..]
    ));
    assert!(
        !effects
            .iter()
            .any(|effect| matches!(effect, Effect::Send(_)))
    );
    for effect in effects {
        if let Effect::Work(work) = effect {
            perform(work)
                .into_iter()
                .for_each(|answer| desk.app.handle(Event::Answer(answer)));
        }
    }
    desk.settle()
        .iterate(1)
        .shows("(a copy)")
        .shows("iteration 1/")
        .shows("/510");
    assert_eq!(
        desk.attached
            .as_ref()
            .unwrap()
            .state
            .scenario
            .mission
            .budget,
        Some(500.0)
    );

    desk.press("→u")
        .shows("(a copy)")
        .press("u")
        .shows("(attached)")
        .shows("iteration 4/");
    assert!(!desk.app.has_unsaved_changes());
}

#[test]
fn the_narrowest_header_keeps_its_parts_apart() {
    let mut desk = Desk::example("water-works");
    desk.app.run.access = Access::Attached;
    let screen = desk.iterate(1).press("=").screen(60, 18);
    assert!(
        screen.contains("* (attached) feasible, not proved · running · 1/500"),
        "{screen}"
    );
}
