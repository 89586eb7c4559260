use super::*;

#[test]
fn key_releases_and_pasted_text_do_not_act_as_keys() {
    let mut desk = Desk::example("three-unit");
    desk.app.handle(Event::Key(KeyEvent::new_with_kind(
        KeyCode::Char('q'),
        KeyModifiers::NONE,
        KeyEventKind::Release,
    )));
    desk.app.handle(Event::Paste("q".into()));
    assert_eq!(desk.settle().ending, None);
}

#[test]
fn figures_that_are_not_numbers_neither_panic_nor_hang() {
    let mut desk = Desk::example("three-unit");
    desk.iterate(3);
    for wild in [f64::NAN, f64::INFINITY, -7.0, 1e300] {
        let snapshot = Arc::make_mut(desk.app.run.snapshot.as_mut().unwrap());
        snapshot.best.reliability = wild;
        snapshot.best.volume = wild;
        snapshot.bound = Some(wild);
        for sample in &mut snapshot.history.samples {
            sample.mean = Some(wild);
            sample.best = Some(wild);
            sample.bound = Some(wild);
            sample.entropy = wild;
        }
        desk.shows("Pheromone");
    }
}

fn awkward_names() -> Desk {
    let text = examples::PUMP_STATION
        .replace("Pump station", "\\u{1b}]0;x\\u{7}")
        .replace("P1", "泵站一号机组泵站一号机组")
        .replace("P2", "e\u{301}\\u{9b}2J\\u{202e}");
    Desk::of(
        Document::from_bytes(
            "awkward",
            text.replace("Pumps", "ポンプ\\n室")
                .replace("\"kt\"", "\"\\u{1b}[31m\"")
                .as_bytes(),
        )
        .unwrap(),
    )
}

#[test]
fn wide_and_control_characters_break_no_border_and_reach_no_terminal() {
    let mut desk = awkward_names();
    desk.iterate(3);
    for view in "1234567890".chars() {
        let screen = desk.press(&view.to_string()).screen(80, 24);
        assert!(!screen.replace('\n', "").contains(is_unsafe));
        assert!(
            screen
                .lines()
                .filter(|row| row.starts_with(['│', '┌', '└']))
                .all(|row| width(row) == 80 && row.ends_with(['│', '┐', '┘', '┤', '┃', '▲', '▼'])),
            "{screen}"
        );
        desk.app.theme.glyphs = Glyphs::Ascii;
        assert!(desk.screen(80, 24).is_ascii());
        desk.app.theme.glyphs = Glyphs::Unicode;
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// The keys that write or read files are left out.
    #[test]
    fn any_keys_at_any_size_keep_the_dashboard_whole(
        keys in "[0-9aAbBeE rmtnzZi/.f?vuU=+<>c!x←→↑↓⤓\n\x1b-]{40}",
        sizes in prop::collection::vec((0u16..130, 0u16..40), 40),
    ) {
        let mut desk = awkward_names();
        for (key, (columns, rows)) in keys.chars().zip(sizes) {
            desk.press(&key.to_string()).iterate(1);
            let is_small = columns < 60 || rows < 18;
            let screen = desk.screen(columns, rows);
            let expected = if is_small { "too small" } else { "iteration" };
            prop_assert!(columns < 20 || rows < 1 || screen.contains(expected));
            prop_assert!(desk.app.scenario().same_problem(&desk.run.state.scenario));
        }
    }
}
