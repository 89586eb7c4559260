mod attached;
mod files;
mod layout;
mod picture;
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

/// The dashboard with its run and workers on the test's own thread, so that every screen repeats.
struct Desk {
    app: App,
    run: Run,
    /// An attached run that has been set aside.
    attached: Option<Run>,
    ending: Option<Ending>,
}

impl Desk {
    fn of(document: Document) -> Self {
        let run =
            Run::for_dashboard(document.scenario.clone().into(), document.into(), None).unwrap();
        Self {
            app: App::of_run(&run, Access::Own, Theme::default()),
            run,
            attached: None,
            ending: None,
        }
    }

    fn example(name: &str) -> Self {
        Self::of(Document::example(name).unwrap())
    }

    fn iterate(&mut self, count: u64) -> &mut Self {
        let until = self.run.state.search.iteration + count;
        while self.run.state.search.iteration < until {
            self.run.advance(NEVER);
        }
        let mut snapshot = self.run.snapshot(Phase::Running);
        let history = &mut snapshot.history;
        let earlier = history
            .earlier
            .iter_mut()
            .flat_map(|run| &mut run.improvements);
        earlier
            .chain(&mut history.improvements)
            .for_each(|improvement| improvement.seconds = 0.25);
        self.app.handle(Event::Update(Update {
            scenario: self.run.state.scenario.clone(),
            snapshot: snapshot.into(),
        }));
        self.settle()
    }

    fn settle(&mut self) -> &mut Self {
        for effect in self.app.take_effects() {
            match effect {
                Effect::End(ending) => self.ending = Some(ending),
                Effect::Send(Command::Tune(settings)) => self.run.tune(settings),
                Effect::Start(run, _) if self.app.set_aside.is_some() => {
                    self.attached
                        .get_or_insert(std::mem::replace(&mut self.run, *run));
                }
                Effect::Start(run, _) => self.run = *run,
                Effect::Return => self.run = self.attached.take().unwrap(),
                Effect::Send(Command::Restart) => self.run.restart(),
                Effect::Send(Command::Load {
                    scenario, start, ..
                }) => self.run.load(scenario, start.as_ref()),
                Effect::Work(work) => perform(work)
                    .into_iter()
                    .for_each(|answer| self.app.handle(Event::Answer(answer))),
                _ => continue,
            }
            self.iterate(0);
        }
        self
    }

    /// Types keys; a line end is Enter, and arrows stand for themselves.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let named = [
                ('\n', KeyCode::Enter),
                ('\x1b', KeyCode::Esc),
                ('↑', KeyCode::Up),
                ('↓', KeyCode::Down),
                ('←', KeyCode::Left),
                ('→', KeyCode::Right),
                ('⤓', KeyCode::End),
            ];
            let code = named
                .iter()
                .find(|(symbol, _)| *symbol == key)
                .map_or(KeyCode::Char(key), |(_, code)| *code);
            self.app.handle(Event::Key(code.into()));
            self.settle();
        }
        self
    }

    fn frame(&self, columns: u16, rows: u16) -> Buffer {
        let mut frame = Buffer::empty(Rect::new(0, 0, columns, rows));
        view::draw(&self.app, &mut frame);
        frame
    }

    fn screen(&self, columns: u16, rows: u16) -> String {
        let frame = self.frame(columns, rows);
        let row = |cells: &[ratatui::buffer::Cell]| {
            let mut text = String::new();
            cells
                .iter()
                .enumerate()
                .for_each(|(x, cell)| text += if width(&text) > x { "" } else { cell.symbol() });
            text.trim_end().to_owned()
        };
        frame
            .content
            .chunks(columns.max(1).into())
            .map(row)
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen(80, 24);
        assert!(screen.contains(text), "no `{text}` in\n{screen}");
        self
    }

    fn best(&self) -> String {
        Names::of(self.app.scenario()).plan_text(&self.app.run.snapshot.as_ref().unwrap().best.plan)
    }
}

fn perform(work: Work) -> Vec<Answer> {
    match work {
        Work::Chore(chore) => vec![work::do_chore(chore)],
        Work::Study(model, request) => {
            let answers = RefCell::new(Vec::new());
            study(&model, &request, NEVER, &|study| {
                answers.borrow_mut().push(Answer::Studied(study.into()))
            })
            .unwrap();
            answers.into_inner()
        }
        Work::Sweep(number, sweep) => {
            let (answers, inbox) = crossbeam_channel::unbounded();
            sweep
                .solve(2, NEVER, &|point| {
                    answers.send(Answer::Point(number, point.into())).unwrap()
                })
                .unwrap();
            inbox.try_iter().collect()
        }
        Work::Comparison(number, comparison) => {
            let (answers, inbox) = crossbeam_channel::unbounded();
            let report = |run: crate::run::sweep::Point| {
                answers.send(Answer::Compared(number, run.into())).unwrap()
            };
            comparison.into_sweep().solve(2, NEVER, &report).unwrap();
            inbox.try_iter().collect()
        }
        Work::StopSweep | Work::StopComparison => Vec::new(),
    }
}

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
        desk.app.take_effects().len()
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
    let Some(Effect::Work(work)) = desk.app.take_effects().pop() else {
        panic!("no study was asked for");
    };
    for answer in perform(work) {
        desk.app.handle(Event::Answer(answer));
        assert!(desk.screen(160, 48).contains("missions, seed"));
    }
    assert!(desk.app.recent_best().is_none());
}

#[test]
fn a_read_only_viewer_sends_nothing() {
    let mut desk = Desk::example("three-unit");
    desk.app.run.access = Access::ReadOnly;
    for key in "aE r.fm[t7+".chars() {
        desk.app.handle(Event::Key(KeyCode::Char(key).into()));
        let is_study = |effect: &Effect| matches!(effect, Effect::Work(Work::Study(..)));
        assert!(desk.app.take_effects().iter().all(is_study), "{key}");
        assert!(desk.app.overlay.dialog.is_none(), "{key}");
    }
}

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
