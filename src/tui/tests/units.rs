use ratatui::style::{Color, Modifier};

use super::Desk;
use crate::scenario::UnitId;

/// The text of the cells that are marked as selected, below the tabs.
fn marked(desk: &Desk, columns: u16, rows: u16) -> String {
    let frame = desk.frame(columns, rows);
    let cells = frame.content.iter().skip(2 * usize::from(columns));
    cells
        .filter(|cell| cell.modifier.contains(Modifier::REVERSED))
        .map(|cell| cell.symbol())
        .collect()
}

#[test]
fn failed_worn_and_planned_units_differ_without_colour() {
    let mut desk = Desk::example("oil-terminal");
    desk.shows("P3 ×××").shows("P1 ●○○").shows("P6 ●●●");
    desk.iterate(5).shows("P3 ◆××").shows("P9 ●◆◆");
}

#[test]
fn a_large_plant_is_seen_whole_at_one_symbol_for_each_unit() {
    let desk = Desk::example("plant-300");
    let screen = desk.screen(160, 48);
    let failed = desk
        .app
        .scenario()
        .units()
        .filter(|unit| unit.state == 0)
        .count();
    assert!(screen.contains("Stage 1  ×○○○"), "{screen}");
    // The legend has one more.
    assert_eq!(screen.matches('×').count(), failed + 1, "{screen}");
}

#[test]
fn one_large_subsystem_keeps_its_names_by_filling_whole_rows() {
    Desk::example("ieee-rts")
        .iterate(1)
        .shows("│  G12-3 ●+  G12-4 ●+  G12-5 ●+");
}

#[test]
fn a_unit_is_found_by_a_part_of_its_name_and_marked_in_every_view() {
    let mut desk = Desk::example("oil-terminal");
    desk.iterate(5)
        .press("/p13\n")
        .shows("P13 in Group 5")
        .shows("worn, in state 1 of 3");
    assert_eq!(marked(&desk, 80, 24).matches("P13").count(), 2);
    for view in ["2", "3", "4", "6", "9"] {
        assert!(
            marked(desk.press(view), 80, 24).contains("P13"),
            "{}",
            desk.screen(80, 24)
        );
    }
    desk.press("i")
        .shows("Wear")
        .shows("Repairs")
        .press("\x1b1\x1b");
    assert_eq!(marked(&desk, 80, 24), "");

    let mut found = |keys: &str| desk.press(keys).app.places.unit().map(UnitId::index);
    assert_eq!(
        [found("/P1\n"), found("/\n"), found("/group 3\n")],
        [Some(0), Some(9), Some(5)]
    );
    desk.press("2")
        .shows("no repair is on offer")
        .press("\n")
        .shows("This unit has no repair");
    desk.press("/P15\n").shows("no unit, task or subsystem has");
}

#[test]
fn a_long_plan_is_shown_whole_in_lanes_and_can_be_zoomed() {
    let mut desk = Desk::example("plant-120");
    desk.press("tmethod=colony\n").iterate(2);
    let best = desk.app.snapshot().unwrap().best.clone();
    let name = |unit: UnitId| format!("U{}", unit.index() + 1);
    let last = name(best.schedule.last().unwrap().id.unit().unwrap());
    desk.shows("crew 1").shows("z/Z zoom");
    assert!(marked(desk.press("→⤓"), 150, 44).contains(&last));

    let screen = desk.press("zzz").screen(150, 44);
    assert!(
        screen.contains("zoom 8") && screen.contains("in repair"),
        "{screen}"
    );
    assert!(marked(&desk, 150, 44).contains(&last));
    let first = format!("││{} ", name(best.schedule[0].id.unit().unwrap()));
    let rows_of_chart = screen.lines().take_while(|row| !row.contains("│day"));
    assert!(
        rows_of_chart.into_iter().all(|row| !row.contains(&first)),
        "{screen}"
    );
}

#[test]
fn a_legend_has_the_colour_of_what_it_names() {
    let frame = Desk::example("oil-terminal").iterate(5).frame(120, 34);
    let colour_of = |entry: &str| {
        let starts = |cells: &&[ratatui::buffer::Cell]| {
            cells.iter().map(|cell| cell.symbol()).collect::<String>() == entry
        };
        frame
            .content
            .windows(entry.chars().count())
            .rev()
            .find(starts)
            .unwrap()[0]
            .fg
    };
    assert_eq!(
        ["× failed", "█ in repair", "· running", "⠒ mean"].map(colour_of),
        [Color::Red, Color::Cyan, Color::Green, Color::Magenta]
    );
}
