use super::*;
use crate::model::{Evaluation, Violation};
use crate::report::gantt::Row;
use crate::scenario::{Overrun, Policy, Scenario};

fn pump_house() -> Desk {
    let text = include_str!("../../../tests/data/work-lists/pump-house.ron");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pump-house.ron");
    std::fs::write(&path, text).unwrap();
    Desk::of(Document::open(&path).unwrap())
}

/// The plan that the water works' tests start from. It is no search's, so that they outlast a change to one.
const WEEK: &str = "RWP-2:patch@8,Permit CLR-3@8,HLP-4:rewind@12,SCR-1:rechain@32,CLR-3:rescrape@56,Align HLP-4@80,\
                    RWP-1:rebuild@200";

fn with_plan(name: &str, change: impl Fn(&mut Scenario), plan: &str) -> Desk {
    let mut scenario = Document::example(name).unwrap().scenario;
    change(&mut scenario);
    scenario.plan = Some(plan.to_owned());
    let mut desk = Desk::of(Document::unsaved(&scenario));
    desk.press("2v");
    desk
}

fn water_works() -> Desk {
    let desk = with_plan("water-works", |_| {}, WEEK);
    assert!(desk.shown().is_feasible(), "{}", desk.screen(80, 24));
    desk
}

impl Desk {
    fn shown(&self) -> &Evaluation {
        self.app.shown_evaluation().unwrap()
    }

    fn start_of(&self, name: &str) -> f64 {
        let id = Names::of(self.app.scenario()).find(name).unwrap();
        self.shown()
            .schedule
            .iter()
            .find(|job| job.id.series == id)
            .unwrap()
            .start
    }

    /// The first row of a large screen that starts with some text.
    #[track_caller]
    fn row(&self, start: &str) -> String {
        let screen = self.screen(160, 48);
        let row = screen
            .lines()
            .find(|row| row.trim_start_matches('│').starts_with(start));
        row.unwrap_or_else(|| panic!("no `{start}` in\n{screen}"))
            .to_owned()
    }
}

#[test]
fn screens_of_the_water_works() {
    let mut desk = water_works();
    desk.press("/HLP-4\n\x1b/HLP-4\n2");
    insta::assert_snapshot!("calendar_80x24", desk.screen(80, 24));
    desk.press("←");
    insta::assert_snapshot!("clash_160x48", desk.screen(160, 48));
    desk.app.theme.glyphs = Glyphs::Ascii;
    insta::assert_snapshot!("clash_ascii", desk.screen(80, 24));
}

#[test]
fn a_job_slides_through_working_time_and_its_tasks_come_and_go_with_it() {
    let mut desk = with_plan("water-works", |_| {}, "");
    let plan = |desk: &Desk| Names::of(desk.app.scenario()).plan_text(&desk.shown().plan);
    desk.press("/CLR-1\n\n");
    assert_eq!(plan(&desk), "Permit CLR-1@8,CLR-1:rescrape@12");
    desk.press("→→");
    assert_eq!(plan(&desk), "Permit CLR-1@8,CLR-1:rescrape@32");
    desk.press("←");
    assert_eq!(plan(&desk), "Permit CLR-1@8,CLR-1:rescrape@14");
    desk.press("←←").shows("starts before Permit CLR-1 ends");
    desk.press("←←").shows("It can start no earlier");

    // Saturday has no working time, and the repair must follow its permit.
    desk.press("/permit clr-1\n@2027-03-13\n");
    assert_eq!(plan(&desk), "Permit CLR-1@176,CLR-1:rescrape@180");
    desk.press("@2027-05-01\n")
        .shows("after the time for the work")
        .shows("> 2027-05-01")
        .press("\x1b");
    desk.press("@soon\n")
        .shows("`soon` is not a date")
        .press("\x1b");
    desk.press("\n").shows("Another job brings this task");
    desk.press("↓\n");
    assert_eq!(plan(&desk), "");
}

#[test]
fn a_job_of_a_shutdown_slides_by_the_hour_and_stays_there() {
    let mut desk = Desk::example("turnaround");
    desk.iterate(1).press("2↓");
    let name = desk
        .app
        .scenario()
        .name_of(desk.app.places.job.unwrap())
        .to_owned();
    let start = desk.start_of(&name);
    assert_eq!(desk.press("→→→←").start_of(&name), start + 2.0);
    assert_eq!(desk.press("g").start_of(&name), start + 2.0);
    let overlaps = |broken: &&Violation| broken.constraint.resource().is_some();
    assert_eq!(desk.shown().violations.iter().filter(overlaps).count(), 0);
}

#[test]
fn a_selected_job_says_what_it_waits_for_and_what_waits_for_it() {
    let mut desk = water_works();
    desk.press("/HLP-4\n")
        .shows("Waits for electricians, from Permit CLR-3")
        .shows("Holds up  Align HLP-4 (order)");
    assert!(desk.row("Permit CLR-3").contains("holds it up"));
    assert!(desk.row("Align HLP-4").contains("waits for it"));
    // The rescrape follows its permit, but it is the fitters that it waits for.
    desk.press("/permit clr-3\n")
        .shows("Holds up  HLP-4 (electricians); it precedes CLR-3");
    assert!(desk.row("CLR-3").contains("follows it"));
    desk.press("/RWP-1\n").shows("Waits for rotor to arrive");
}

#[test]
fn a_clash_is_named_at_its_jobs_and_the_others_can_give_way() {
    let mut desk = water_works();
    desk.press("/HLP-4\n←");
    for job in ["HLP-4", "Permit CLR-3"] {
        assert!(desk.row(job).contains("electricians: 2 needed, 1 there"));
    }
    assert!(desk.row("electricians").contains('×') && !desk.row("fitters").contains('×'));
    desk.shows("Clash     at Mon 8 Mar 10:00")
        .shows("g give way")
        .press("g");
    assert!(desk.shown().is_feasible());
    assert_eq!(
        ["HLP-4", "Permit CLR-3"].map(|job| desk.start_of(job)),
        [10.0, 62.0]
    );
    desk.press("g").shows("No job is in another's way");
}

#[test]
fn both_jobs_of_a_clash_name_it() {
    let mut desk = water_works();
    desk.press("/Align HLP-4\n@10 Mar\n");
    assert!(desk.row("Align HLP-4").contains("starts before HLP-4 ends"));
    assert!(desk.row("HLP-4").contains("ends after Align HLP-4 starts"));

    let online = |scenario: &mut Scenario| scenario.mission.policy = Policy::Online;
    let desk = with_plan("oil-terminal", online, "P13:2@0,P9:3@1,P5:2@3");
    assert!(desk.row("P13").contains("its crew is due at P9"));
    assert!(desk.row("P9").contains("its crew is busy"));
    assert!(!desk.row("P5").contains("crew"));
}

#[test]
fn a_shortage_never_replaces_the_own_plan() {
    let mut desk = water_works();
    let own = desk.shown().plan.clone();
    assert_ne!(desk.press("v").iterate(1).shown().plan, own);
    desk.shows("L: 4 more lanes").press("L⤓\n20 Mar +1\n");
    assert_eq!(desk.app.scenario().resources[5].changes[0].at, 288.0);
    assert!(desk.app.places.shows_own_plan && desk.shown().plan == own);
}

#[test]
fn a_pin_binds_the_search_until_it_is_lifted() {
    let mut desk = water_works();
    desk.press("/SCR-1\n@2027-03-23 10:00\nP").iterate(1);
    assert_eq!(
        desk.app.scenario().require,
        ["SCR-1:rechain@2027-03-23T10:00"]
    );
    assert!(!desk.app.places.shows_own_plan && desk.shown().is_feasible());
    assert_eq!(desk.start_of("SCR-1"), 370.0);
    assert!(desk.row("SCR-1").contains("pinned"));
    desk.press("→").shows("Its pin holds it there").press("P");
    assert!(desk.app.scenario().require.is_empty());
    Desk::example("oil-terminal")
        .iterate(1)
        .press("2P")
        .shows("no start to pin");
}

#[test]
fn a_shortage_is_shown_in_the_plan_in_hand() {
    let mut desk = water_works();
    desk.press("vL+");
    assert_eq!(desk.app.scenario().resources[0].capacity, Some(3));
    assert!(!desk.app.places.shows_own_plan);
    desk.press("uv-");
    assert!(desk.row("SCR-1").contains("fitters: 2 needed, 1 there"));
    desk.press("Lg")
        .shows("SCR-1 rechain needs 2 of fitters, but there is only 1");

    desk.press("uvvL⤓→");
    assert!(desk.row("RWP-1").contains("rotor: 1 needed, 0 there"));
    assert!(
        desk.shows("2027-03-17 +1")
            .run
            .snapshot(Phase::Running)
            .best
            .is_feasible()
    );
    desk.press("\n2027-03-09\n")
        .shows("is not a moment and a whole number");
    desk.press("\x1b\n2027-03-09 12:00 +1, 2027-03-30 +2\n");
    let changes = &desk.app.scenario().resources[5].changes;
    assert_eq!(
        changes
            .iter()
            .map(|change| (change.at, change.by))
            .collect::<Vec<_>>(),
        [(36.0, 1), (528.0, 2)]
    );
    assert!(desk.shown().is_feasible());
}

#[test]
fn the_gauges_say_what_the_best_plan_was_before_an_edit() {
    let mut desk = Desk::example("water-works");
    let before = format!("was {:.6}", desk.iterate(2).shown().reliability);
    let compares = |desk: &Desk| desk.screen(80, 24).contains("└ was ");
    assert!(!compares(desk.press("2")));
    desk.press("L+").iterate(1).shows(&before);
    assert!(!compares(desk.press("u")));
    desk.press("U7").shows(&before);
    assert!(!compares(desk.press("2n2027-03-15\n\n7")));
}

#[test]
fn alike_days_are_shaded_alike_at_every_scale() {
    let desk = water_works();
    let schedule = desk.app.shown_schedule();
    let mut gantt = desk.app.gantt(&schedule);
    let patch = Names::of(desk.app.scenario()).find("RWP-2").unwrap();
    for cells in 1..=30 {
        gantt.show(0.0..672.0, 28 * cells);
        let bar: Vec<char> = gantt.bar(Row::Job(patch.first())).chars().collect();
        let week: Vec<&[char]> = bar.chunks(cells).skip(7).take(7).collect();
        assert!(week[..5].iter().all(|day| *day == week[0]), "{week:?}");
        assert_eq!(week[0].contains(&'░'), cells >= 6, "{week:?}");
        assert!(week[0].contains(&' ') && !week[6].contains(&' '));
    }
}

#[test]
fn a_night_within_a_job_is_a_pause_once_it_fills_a_cell() {
    // Three cells a day, of which the fitters work in one.
    let row = water_works().row("CLR-3");
    assert!(row.contains(" █═██ "), "{row}");
}

#[test]
fn a_late_job_holds_up_what_waits_for_it_when_the_week_is_replanned() {
    let mut desk = water_works();
    desk.press("/RWP-2\nd/permit clr-3\nl-1\n")
        .shows("is not a time that is left");
    desk.press("\x1bl3\n");
    assert!(
        desk.row("RWP-2").contains("done")
            && desk.row("Permit CLR-3").contains("late: 3 hours to go")
    );
    desk.press("n2028-01-01\n")
        .shows("the time for the work is from");
    desk.press("\x1bn2027-03-11\n")
        .shows("HLP-4 is assumed not started")
        .shows("CLR-3 is assumed not started")
        .shows("SCR-1 rechain is assumed done");

    let scenario = desk.press("\n").iterate(1).app.scenario();
    assert_eq!(scenario.mission.start.as_deref(), Some("2027-03-11"));
    assert_eq!(
        scenario.mission.budget,
        Some(52_000.0 - 2600.0 - 2700.0 - 200.0)
    );
    assert_eq!(
        scenario
            .underway
            .iter()
            .map(|work| (&*work.job, work.remaining))
            .collect::<Vec<_>>(),
        [("Permit CLR-3", 3.0)]
    );
    assert!(desk.app.draft.marks.is_empty() && desk.shown().is_feasible());
    assert!(desk.row("Permit CLR-3").contains("under way"));

    // Against the baseline, a job that moves leaves its ghost.
    desk.press("v/RWP-1\n@2027-03-30\n");
    assert!(desk.row("RWP-1").contains('○'));
    assert!(
        desk.row("Was")
            .contains("RWP-1 rebuild from Tue 16 Mar 08:00")
    );
}

#[test]
fn progress_is_not_marked_on_a_plan_that_was_never_handed_out() {
    for key in ["d", "l", "n"] {
        let mut desk = water_works();
        let own = desk.shown().plan.clone();
        assert_ne!(desk.press("v").iterate(1).shown().plan, own);
        desk.press(key).shows("Progress is that of your own plan");
        assert!(desk.shown().plan == own && desk.app.draft.marks.is_empty());
    }
}

#[test]
fn progress_is_marked_on_the_best_plan_once_it_is_ones_own() {
    let mut desk = water_works();
    let best = desk.press("v").iterate(1).shown().plan.clone();
    desk.press("=d");
    assert_eq!(desk.app.draft.own_plan(), Some(&best));
    assert_eq!(desk.app.draft.marks.len(), 1);
}

#[test]
fn a_save_after_a_replan_holds_the_new_best_plan() {
    let mut desk = water_works();
    desk.press("n10 Mar\n\n").iterate(1);
    let shown = desk.shown().plan.clone();
    assert_ne!(desk.app.scenario().baseline_plan().unwrap(), shown);
    assert_eq!(desk.saved().saved_plan().unwrap(), shown);
}

#[test]
fn a_save_of_the_best_plan_leaves_the_own_one_to_undo() {
    let mut desk = water_works();
    let own = desk.shown().plan.clone();
    let best = desk.press("v").iterate(1).shown().plan.clone();
    assert_eq!(desk.saved().saved_plan().unwrap(), best);
    desk.tells("replaces your own, which u brings back");
    assert_eq!(desk.press("uv").shown().plan, own);
    assert!(desk.app.has_unsaved_changes());
}

#[test]
fn quitting_says_that_a_save_would_not_take_the_own_plan() {
    let mut desk = water_works();
    desk.press("/RWP-2\n→v").iterate(1);
    desk.press("q").shows("is not your own");
}

#[test]
fn the_plan_on_show_holds_still_behind_any_dialog() {
    for key in ["W", "@", "o", "?"] {
        let mut desk = with_plan("water-works", |_| {}, "RWP-2:patch@8");
        let before = desk.press("v").shown().plan.clone();
        assert_eq!(desk.press(key).iterate(1).shown().plan, before, "{key}");
        assert_ne!(desk.press("\x1b").shown().plan, before, "{key}");
    }
}

#[test]
fn a_start_that_is_typed_while_the_search_goes_on_changes_the_plan_on_show() {
    let mut desk = with_plan("water-works", |_| {}, "RWP-2:patch@8");
    desk.press("v@").iterate(1).press("9 Mar 10:00\n");
    let plan = Names::of(desk.app.scenario()).plan_text(&desk.shown().plan);
    assert_eq!(plan, "RWP-2:patch@34");
}

#[test]
fn a_replan_that_ends_late_waits_for_the_open_prompt() {
    let mut desk = water_works();
    desk.press("n10 Mar");
    for key in [KeyCode::Enter, KeyCode::Char('/')] {
        desk.app.handle(Event::Key(key.into()));
    }
    desk.settle()
        .shows("Find a unit")
        .press("\x1b")
        .shows("Replanned");
}

#[test]
fn a_gauge_shows_its_share_in_any_glyphs() {
    // The week's plan costs 28,300.
    for (budget, unicode, ascii) in [
        (41_000.0, "│████▏░ 28300/41000│", "|####.- 28300/41000|"),
        (28_306.0, "│█████▉ 28300/28306│", "|#####= 28300/28306|"),
        (
            115_600_000.0,
            "│▏░░░░░░░░░░░ 28300│",
            "|.----------- 28300|",
        ),
    ] {
        let mut desk = with_plan(
            "water-works",
            |scenario| scenario.mission.budget = Some(budget),
            WEEK,
        );
        desk.shows(unicode).app.theme.glyphs = Glyphs::Ascii;
        desk.shows(ascii);
    }
}

#[test]
fn the_user_is_told_of_a_plan_that_is_not_feasible() {
    let mut desk = water_works();
    desk.press("/HLP-4\n←").saved();
    desk.tells("NOT feasible");
    desk.press("v").shows("yours infeasible");
    desk.press("vdn\n").shows("The plan was not feasible");
}

#[test]
fn a_job_that_leaves_the_plan_keeps_its_mark_until_that_is_lifted() {
    let mut desk = water_works();
    desk.press("/SCR-1\nd\n/SCR-1\n");
    assert!(desk.row("SCR-1").contains("done"));
    assert!(desk.press("d").app.scenario().progress.is_empty());
}

#[test]
fn saving_first_keeps_the_marks_and_quits() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("week.ron");
    let mut desk = water_works();
    desk.press(&format!(
        "/RWP-2\nd/permit clr-3\nl3\nqs{}\n",
        path.display()
    ));
    assert_eq!(desk.ending, Some(Ending::Quit));

    let mut desk = Desk::of(Document::open(&path).unwrap());
    assert!(desk.press("2").row("RWP-2").contains("done"));
    assert!(desk.row("Permit CLR-3").contains("late: 3 hours to go"));
    assert!(!desk.app.has_unsaved_changes());
}

#[test]
fn a_recent_best_plan_is_never_an_older_one() {
    let mut desk = water_works();
    desk.press("v").iterate(1);
    let first = desk.shown().clone();
    let mut snapshot = desk.run.snapshot(Phase::Running);
    snapshot.best.plan = Default::default();
    desk.app.run.take(snapshot.into());
    desk.app.follow_search();
    assert_eq!(desk.shows("A recent best plan").shown().plan, first.plan);
    assert_ne!(desk.app.draft.own_plan(), Some(&first.plan));
}

#[test]
fn every_edit_is_undone_and_redone() {
    let mut desk = water_works();
    let state = |Desk { app, .. }: &Desk| {
        (
            app.scenario().clone(),
            app.draft.marks.clone(),
            app.places.shows_own_plan,
        )
    };
    let mut states = vec![state(&desk)];
    for keys in [
        "/SCR-1\n→",
        "g",
        "P",
        "L+",
        "⤓→",
        "L/RWP-2\nd",
        "/HLP-4\nl\n",
        "n2027-03-15\n\n",
    ] {
        states.push(state(desk.press(keys)));
    }
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]));
    for expected in states.iter().rev().skip(1) {
        assert!(state(desk.press("u")) == *expected);
    }
    for expected in &states[1..] {
        assert!(state(desk.press("U")) == *expected);
        assert!(desk.app.scenario().same_problem(&desk.run.state.scenario));
    }
}

#[test]
fn overruns_mark_the_critical_jobs_and_the_likely_end() {
    let overrun = |scenario: &mut Scenario| {
        scenario.mission.overrun = Some(Overrun {
            low: 1.0,
            high: 2.0,
        })
    };
    let mut desk = with_plan("water-works", overrun, WEEK);
    for view in ["2", "1"] {
        let screen = desk.press(view).screen(160, 48);
        assert!(
            screen.contains("RWP-1 rebuild   ◆") && screen.contains("┊ P80 end"),
            "{screen}"
        );
        assert!(!screen.contains("RWP-2 patch     ◆"), "{screen}");
        desk.shows("on time in 100 % of the trials; P80 finish");
    }
    desk.press("4").shows("P(on time)");
}

#[test]
fn a_saved_plan_without_starts_is_shown() {
    let mut desk = with_plan("water-works", |_| {}, "RWP-2:patch,SCR-1:rechain");
    desk.shows("Your plan").shows("Waits for working time");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_keys_keep_the_dashboard_of_a_work_list_whole(
        keys in "[1-47922222zZivuU=+<>c!xpOPLLgdln@←→→↑↓↓↓\n\n\n\n\x1b-]{60}",
        size in prop::sample::select(vec![(60, 18), (80, 24), (100, 31), (160, 48)]),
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
