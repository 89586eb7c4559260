mod attached;
mod desk;
mod files;
mod layout;
mod odd_input;
mod picture;
mod studies;
mod tuning;
mod units;
mod work_lists;

use std::cell::RefCell;
use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};

use self::desk::{Desk, perform};
use super::app::{Access, App, Effect, Ending, Event};
use super::study::study;
use super::theme::Theme;
use super::work::{self, Answer, Work};
use super::{keys, view};
use crate::model::samples::seeded;
use crate::run::{Command, Phase, Run, Update};
use crate::scenario::{Document, Names, examples};
use crate::support::halt::NEVER;
use crate::support::terminal::Glyphs;
use crate::support::text::{is_unsafe, width};

fn starter_on_disk() -> (tempfile::TempDir, std::path::PathBuf, Desk) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.ron");
    std::fs::write(&path, examples::PUMP_STATION).unwrap();
    let mut desk = Desk::of(Document::open(&path).unwrap());
    desk.iterate(3);
    (folder, path, desk)
}

#[test]
fn screens_of_the_oil_terminal() {
    let mut desk = Desk::example("oil-terminal");
    desk.iterate(20).press("EE").iterate(25);
    for (columns, rows) in [(40, 10), (60, 18), (80, 24), (160, 48)] {
        insta::assert_snapshot!(
            format!("overview_{columns}x{rows}"),
            desk.screen(columns, rows)
        );
    }
    desk.press("aar").iterate(30);
    for (name, keys) in [
        ("plan", "2↓↓\n"),
        ("time", "v3→→→"),
        ("risk", "4"),
        ("runs", "5"),
        ("trails", "6"),
        ("edit", "7"),
        ("sweep", "8nduration=3:5:0.5 min_volume=200,260\n"),
        ("help", "1?"),
    ] {
        insta::assert_snapshot!(name, desk.press(keys).screen(80, 24));
    }
    desk.press("\x1b");
    insta::assert_snapshot!("plan_140x40", desk.press("2").screen(140, 40));
    insta::assert_snapshot!("risk_140x40", desk.press("4").screen(140, 40));
    desk.app.theme.glyphs = Glyphs::Ascii;
    insta::assert_snapshot!("ascii", desk.press("1").screen(80, 24));
}

#[test]
fn the_plant_is_drawn_with_its_trains_and_its_reserve() {
    let mut desk = Desk::example("station");
    desk.press("9");
    for (columns, rows) in [(60, 18), (80, 24)] {
        insta::assert_snapshot!(
            format!("station_{columns}x{rows}"),
            desk.screen(columns, rows)
        );
    }
    insta::assert_snapshot!(
        "plant",
        Desk::example("oil-terminal")
            .iterate(10)
            .press("9")
            .screen(80, 24)
    );
}

#[test]
fn a_diagram_of_any_nesting_shows_every_unit_and_overlaps_none() {
    for seed in (0..270).filter(|seed| seed / 15 % 6 >= 3) {
        let scenario = crate::model::samples::equipped(seed, 9);
        let mut desk = Desk::of(Document::unsaved(&scenario));
        let screen = desk.press("9").screen(70 + seed as u16 % 40, 90);
        assert!(
            scenario
                .units()
                .all(|unit| screen.contains(&format!("[{} ", unit.name))),
            "{screen}"
        );
        assert!(screen.contains("◀]"), "{screen}");
    }
}

#[test]
fn crews_have_lanes_and_a_missed_limit_is_named_with_its_size() {
    let mut desk = Desk::example("oil-terminal");
    desk.press("tcrews=2 duration=3\n")
        .iterate(2)
        .shows("crew 1")
        .shows("crew 2");
    desk.press("tmin_volume=900\n")
        .iterate(3)
        .shows("proved infeasible")
        .shows("Volume: MISSED")
        .shows("649.16 kt short of the");
}

#[test]
fn a_large_plant_scrolls_to_its_end() {
    let mut desk = Desk::example("plant-300");
    assert!(!desk.screen(80, 24).contains("U300"));
    desk.press("⤓").shows("U300").press("7⤓").shows("U300");
}

#[test]
fn an_edit_restarts_from_the_best_plan_that_still_applies_and_can_be_undone() {
    let mut desk = Desk::example("oil-terminal");
    let best = desk.iterate(10).best();
    let original = desk.app.scenario().clone();
    desk.press("7↓↓→");
    assert_eq!(
        (
            desk.app.scenario().mission.budget,
            desk.run.state.search.iteration,
            desk.best()
        ),
        (Some(510.0), 0, best)
    );
    desk.press("\n1,5\n")
        .shows("decimals take a point")
        .press("\x1b⤓←");
    assert_eq!(desk.app.scenario().units().last().unwrap().state, 1);
    assert_eq!(desk.press("uu").app.scenario(), &original);
    assert_eq!(
        desk.press("U").run.state.scenario.mission.budget,
        Some(510.0)
    );
}

#[test]
fn an_edit_that_cuts_the_own_plan_says_so_and_an_older_sweep_reverts_no_state() {
    let (_folder, _, mut desk) = starter_on_disk();
    desk.press("=8nrho=0.1,0.9\n7⤓↑→")
        .shows("cut to fit")
        .press("8")
        .shows("OUT OF DATE")
        .press("↓\n");
    let scenario = desk.app.scenario();
    assert_eq!(
        (
            scenario.subsystems[0].units[1].state,
            scenario.search.rho,
            scenario.plan.as_deref()
        ),
        (1, Some(0.9), Some("P1:2"))
    );
}

#[test]
fn a_sweep_shows_the_objective_of_its_points() {
    let (_folder, _, mut desk) = starter_on_disk();
    desk.press("8nduration=4,6 objective=shortfall\n")
        .shows("Best shortfall by duration")
        .shows("status   shortfall");
}

#[test]
fn long_names_keep_the_end_that_tells_them_apart() {
    let long = |end: &str| format!("Main cooling water booster pump north {end}");
    let text = examples::PUMP_STATION
        .replace("P1", &long("A"))
        .replace("P2", &long("B"));
    let mut desk = Desk::of(Document::from_bytes("long", text.as_bytes()).unwrap());
    for view in ["1", "2", "3", "4", "6", "7"] {
        desk.iterate(1).press(view).shows("th A").shows("th B");
    }
}

#[test]
fn a_read_only_viewer_sends_nothing() {
    let mut desk = Desk::example("three-unit");
    desk.app.run.access = Access::ReadOnly;
    for key in "aE r.fm[t7+".chars() {
        desk.app.handle(Event::Key(KeyCode::Char(key).into()));
        let is_study = |effect: &Effect| matches!(effect, Effect::Work(Work::Study(..)));
        assert!(desk.effects().iter().all(is_study), "{key}");
        assert!(desk.app.overlay.dialog.is_none(), "{key}");
    }
}

#[test]
fn without_colour_the_selection_still_shows() {
    let mut desk = Desk::example("oil-terminal");
    desk.app.theme.is_colourless = true;
    let frame = desk.iterate(1).press("7").frame(80, 24);
    assert!(
        frame
            .content
            .iter()
            .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
    );
    assert!(
        frame[(5, 6)].modifier.contains(Modifier::REVERSED)
            && !frame[(5, 7)].modifier.contains(Modifier::REVERSED)
    );
}

#[test]
fn the_manual_lists_every_key() {
    for binding in keys::BINDINGS {
        let row = format!(
            "| `{}` | {} | {} |",
            binding.label,
            binding.place(),
            binding.help
        );
        assert!(
            include_str!("../../docs/dashboard.md").contains(&row),
            "{row}"
        );
    }
}
