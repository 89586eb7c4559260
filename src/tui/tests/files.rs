//! Opening, saving and writing from the dashboard.

use super::*;

#[test]
fn a_plan_made_by_hand_and_its_rules_are_saved_and_come_back() {
    let (_folder, path, mut desk) = starter_on_disk();
    assert_eq!(desk.best(), "P1:2,P2:1");
    desk.press("2↓<")
        .shows("Your plan")
        .press("vx")
        .iterate(3)
        .shows("[forbidden →1]")
        .press("vs");
    assert!(!desk.best().contains("P2"));
    let saved = std::fs::read_to_string(&path).unwrap();
    assert_eq!(
        saved.replace("    forbid: [\"P2:1\"],\n    plan: \"P2:1,P1:2\",\n", ""),
        examples::PUMP_STATION.replace("version: 1", "version: 4")
    );
    Desk::of(Document::open(&path).unwrap())
        .shows("has a saved plan")
        .press("v")
        .shows("your plan; v: the best")
        .shows("Not feasible: the repair P2:1");
}

#[test]
fn a_save_without_an_edit_holds_the_best_plan() {
    let (_folder, path, mut desk) = starter_on_disk();
    desk.press("s");
    let saved = Document::open(&path).unwrap().scenario;
    assert_eq!(saved.plan.as_deref(), Some("P1:2,P2:1"));
    assert!(!desk.app.has_unsaved_changes());
}

#[test]
fn a_saved_plan_stays_on_show_until_the_next_edit() {
    let mut desk = Desk::example("plant-60");
    let saved = desk.saved().saved_plan();
    assert_eq!(desk.iterate(1).app.shown_plan(), saved.as_ref());
    assert!(desk.app.run.best_known != saved);
    desk.press("tcrews=3\n").shows("best plan; v: yours");
}

#[test]
fn nothing_is_overwritten_or_dropped_without_a_question() {
    let (folder, path, mut desk) = starter_on_disk();
    let other = folder.path().join("other.ron");
    let text = |path: &std::path::Path| std::fs::read_to_string(path).unwrap();
    std::fs::write(&other, "someone's work").unwrap();
    desk.press(&format!("AS{}\n", other.display()))
        .shows("Overwrite")
        .press("n");
    std::fs::write(&path, "changed meanwhile").unwrap();
    desk.press("s")
        .shows("changed on disk")
        .press("no")
        .shows("unsaved changes")
        .press("nq")
        .shows("unsaved changes");
    assert_eq!(
        (text(&other).as_str(), text(&path).as_str(), desk.ending),
        ("someone's work", "changed meanwhile", None)
    );
    desk.press("sy");
    assert!(text(&path).contains("alpha: 1.75") && desk.ending == Some(Ending::Quit));
}

#[test]
fn a_bad_file_shows_its_errors_and_leaves_the_run_alone() {
    let (folder, _, mut desk) = starter_on_disk();
    let bad = folder.path().join("bad.ron");
    std::fs::write(&bad, examples::PUMP_STATION.replace("budget", "budgte")).unwrap();
    desk.press(&format!("o{}\n", bad.display()))
        .shows("did you mean `budget`?");
    assert_eq!(desk.run.state.search.iteration, 3);
    desk.press("\x1bothree\n").shows("Three-unit system");
}

#[test]
fn a_sweep_point_opens_as_a_plan_and_both_can_be_written() {
    let (folder, _, mut desk) = starter_on_disk();
    let written = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    desk.press(&format!(
        "8nduration=4,6\nW{0}/sweep.csv\n↓\nw{0}/report.html\nW{0}/plan.csv\n",
        folder.path().display()
    ));
    assert!(desk.app.places.shows_own_plan && desk.app.scenario().mission.duration == 6.0);
    assert!(
        written("sweep.csv").lines().count() == 3
            && written("report.html").contains("<svg")
            && written("plan.csv").contains("P2,Pumps")
    );
}

#[test]
fn a_named_code_page_outlasts_the_editor_and_csv_is_marked_for_excel() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.ron");
    let text = examples::PUMP_STATION.replace("P1", "Н1");
    std::fs::write(&path, encoding_rs::WINDOWS_1251.encode(&text).0).unwrap();
    let mut desk =
        Desk::of(Document::open_in(&path, Some("windows-1251".parse().unwrap())).unwrap());
    desk.iterate(3)
        .app
        .handle(Event::EditorClosed(Ok(Default::default())));
    desk.settle().shows("Н1");
    assert!(desk.app.overlay.dialog.is_none());

    let csv = folder.path().join("plan.csv");
    desk.iterate(3).press(&format!("W{}\n", csv.display()));
    assert!(
        std::fs::read_to_string(csv)
            .unwrap()
            .starts_with('\u{feff}')
    );
}
