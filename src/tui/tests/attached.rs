use super::*;
use crate::scenario::Scenario;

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

fn viewer_of(desk: &mut Desk) -> &mut Desk {
    desk.app = App::new(&desk.run.update(), None, Access::Attached, Theme::default());
    desk.settle()
}

#[test]
fn a_viewer_saves_the_plan_on_show_among_the_comments_of_the_file() {
    let (_folder, path, mut desk) = starter_on_disk();
    viewer_of(&mut desk).press(&format!("s{}\ny", path.display()));
    let saved = std::fs::read_to_string(path).unwrap();
    let rest = saved.replacen("    plan: \"P1:2,P2:1\",\n", "", 1);
    assert!(
        rest != saved && rest == examples::PUMP_STATION.replace("version: 1", "version: 4"),
        "{saved}"
    );
}

#[test]
fn a_viewers_own_plan_outlasts_a_change_by_the_owner() {
    let (_folder, _, mut desk) = starter_on_disk();
    let own = viewer_of(&mut desk).press("2↓<").app.scenario().clone();
    let mut changed = Scenario::clone(&desk.run.state.scenario);
    changed.mission.duration += 1.0;
    desk.run.load(changed.into(), None);
    desk.iterate(1).tells("u returns to your own plan");
    assert_eq!(desk.press("u").app.scenario(), &own);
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
