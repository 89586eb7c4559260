use super::*;

fn pump_house() -> Desk {
    let text = include_str!("../../../tests/data/work-lists/pump-house.ron");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pump-house.ron");
    std::fs::write(&path, text).unwrap();
    Desk::of(Document::open(&path).unwrap())
}

fn own_plan(desk: &Desk) -> crate::model::Evaluation {
    let plan = desk.app.shown_plan().unwrap();
    desk.app.draft.model().evaluate(plan)
}

#[test]
fn a_job_slides_through_working_time_and_its_tasks_go_with_it() {
    let mut desk = Desk::example("water-works");
    desk.iterate(0).press("2/CLR-1\n");
    let names = |desk: &Desk| Names::of(desk.app.scenario()).plan_text(&own_plan(desk).plan);
    desk.press("\n");
    assert_eq!(names(&desk), "Permit CLR-1@8,CLR-1:rescrape@12");
    desk.press("←").shows("holds it there");
    desk.press("→→");
    assert_eq!(names(&desk), "Permit CLR-1@8,CLR-1:rescrape@32");
    desk.press("←");
    assert_eq!(names(&desk), "Permit CLR-1@8,CLR-1:rescrape@14");
    assert!(own_plan(&desk).is_feasible());
    desk.press("\n");
    assert_eq!(names(&desk), "");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_keys_keep_the_dashboard_of_a_work_list_whole(
        keys in "[1-47922222zZivuU=+<>c!xpO←→↑↓↓↓\n\n\n\x1b-]{40}",
        size in prop::sample::select(vec![(60, 18), (80, 24), (160, 48)]),
    ) {
        let mut desk = pump_house();
        desk.iterate(1).press("2");
        for key in keys.chars() {
            let screen = desk.press(&key.to_string()).screen(size.0, size.1);
            prop_assert!(screen.contains("iteration"));
            prop_assert!(desk.app.scenario().same_problem(&desk.run.state.scenario));
        }
    }
}
