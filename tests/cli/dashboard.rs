//! The dashboard in a real pseudo-terminal.

use std::time::Duration;

use rustix::process::Signal;

use crate::harness::*;

#[test]
fn rho_is_tuned_takes_effect_is_saved_and_is_there_on_reopening() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.dashboard("");
    terminal
        .shows("proved optimal")
        .shows("0.8972")
        .shows("ρ 0.3 ")
        .press("EE")
        .shows("ρ 0.4 ")
        .shows("↑ρ");
    terminal
        .press("5")
        .shows("The ants under each setting")
        .press("1stuned.ron\r")
        .shows("Saved tuned.ron");
    terminal
        .press("othree\r")
        .shows("Three-unit system")
        .shows("ρ 0.3 ")
        .press("otuned.ron\r")
        .shows("Oil terminal")
        .shows("ρ 0.4 ");
    assert_eq!(
        terminal.press("q").until(Terminal::is_restored).exit_code(),
        0
    );
    assert_eq!(sandbox.json("solve tuned.ron")["rho"], 0.4);
    assert_eq!(
        std::fs::read_dir(sandbox.path("state/antmend"))
            .unwrap()
            .count(),
        0
    );
}

#[test]
fn a_lost_terminal_or_a_signal_keeps_the_run_and_its_edits_for_the_next_start() {
    let endings: [fn(&mut Terminal); 4] = [
        |terminal| _ = terminal.hang_up(),
        |terminal| _ = terminal.press("\x03").until(Terminal::is_restored),
        |terminal| {
            signal(terminal.pid(), Signal::TERM);
            terminal.until(Terminal::is_restored);
        },
        |terminal| {
            // A link that nobody reads fills up, and then holds every write.
            for _ in 0..60 {
                terminal.press("\x0c");
                std::thread::sleep(Duration::from_millis(5));
            }
            signal(terminal.pid(), Signal::TERM);
        },
    ];
    for end in endings {
        let sandbox = Sandbox::new();
        let mut terminal = sandbox.dashboard("three-unit");
        end(terminal
            .shows("iteration")
            .press("tbudget=85\r")
            .shows("/85")
            .shows("proved optimal"));
        assert_eq!(terminal.exit_code(), 0);
        sandbox
            .dashboard("")
            .shows("Interrupted: Three-unit")
            .press("R")
            .shows("Three-unit system *")
            .shows("/85");
    }
}

#[test]
fn a_terminal_that_goes_without_a_signal_ends_the_dashboard_too() {
    let sandbox = Sandbox::new();
    // The hang-up goes to the shell alone, which ignores it.
    let mut terminal = sandbox.terminal("trap '' HUP; $AM; exit $?", (80, 24));
    assert_eq!(terminal.shows("proved optimal").hang_up().exit_code(), 0);
    assert_eq!(
        std::fs::read_dir(sandbox.path("state/antmend"))
            .unwrap()
            .count(),
        1
    );
}

#[test]
fn the_search_goes_on_while_the_screen_is_stalled() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(
        "exec $AM plant-30 --method colony --iterations 150 --checkpoint run --fps 200",
        (200, 60),
    );
    terminal.shows("iteration");
    wait_until(|| {
        terminal.press("\x0c");
        sandbox.json("status run")["state"] == "finished"
    });
    terminal.shows("iteration 150/150");
}

#[test]
fn a_paused_dashboard_writes_nothing_and_steps_one_iteration() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.dashboard("--checkpoint run");
    terminal.shows("iteration").press(" ");
    wait_until(|| sandbox.json("status run")["state"] == "paused");
    let next = sandbox.json("status run")["iterations"].as_u64().unwrap() + 1;
    terminal
        .press(".")
        .shows(&format!("iteration {next}/"))
        .shows("q quit");
    while terminal.read(Duration::from_millis(500)) {}
    assert!(!terminal.press("~").read(Duration::from_millis(700)));
    assert_eq!(sandbox.json("status run")["iterations"], next);
}

#[test]
fn ctrl_z_hands_the_terminal_back_and_any_size_is_survived() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.dashboard("");
    terminal
        .shows("Pheromone")
        .press("\x1a")
        .until(Terminal::is_restored);
    wait_until(|| {
        signal(terminal.pid(), Signal::CONT);
        terminal.read(Duration::from_millis(50));
        !terminal.is_restored()
    });
    terminal
        .shows("Pheromone")
        .press("?")
        .resize(1, 1)
        .resize(0, 0)
        .resize(40, 5)
        .shows("too small")
        .resize(160, 48)
        .shows("Everywhere");
    assert_eq!(
        terminal
            .press("qq")
            .until(Terminal::is_restored)
            .exit_code(),
        0
    );
}

#[test]
fn a_key_that_comes_with_a_resize_is_not_lost() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.dashboard("three-unit");
    terminal.shows("Pheromone");
    for (columns, (key, text)) in (81..160).zip(
        [("7", "Present states"), ("1", "Pheromone")]
            .into_iter()
            .cycle(),
    ) {
        terminal.resize(columns, 24).press(key).shows(text);
    }
}

#[test]
fn the_output_suits_the_terminal() {
    let sandbox = Sandbox::new();
    let output = |line: &str| {
        let mut terminal = sandbox.terminal(line, (80, 24));
        terminal
            .shows("proved optimal")
            .press("3")
            .shows("Worst stretch")
            .press("\x0cq")
            .until(Terminal::is_restored);
        String::from_utf8(terminal.bytes.clone()).unwrap()
    };
    let styles = |output: &str| {
        let sequences = output.split("\x1b[").skip(1).map(|rest| {
            rest.split_inclusive(char::is_alphabetic)
                .next()
                .unwrap_or("")
        });
        sequences
            .filter_map(|sequence| sequence.strip_suffix('m'))
            .flat_map(|codes| codes.split(';'))
            .map(|code| code.parse().unwrap())
            .collect::<Vec<u8>>()
    };
    let usual = output("exec $AM");
    // No grey of the palette, no backgrounds and no 256-colour codes; no cursor query and no mouse.
    assert!(
        styles(&usual).contains(&36)
            && styles(&usual)
                .iter()
                .all(|code| [0, 1, 2, 7, 31, 32, 35, 36].contains(code))
    );
    assert!(!usual.is_ascii() && !usual.contains("\x1b[6n") && !usual.contains("\x1b[?100"));
    let colourless = styles(&output("NO_COLOR=1 exec $AM"));
    assert!(colourless.contains(&7) && colourless.iter().all(|code| [0, 1, 2, 7].contains(code)));
    assert!(output("LC_ALL=C exec $AM").is_ascii() && output("exec $AM --ascii").is_ascii());
}

#[test]
fn the_editor_gets_the_keyboard_and_its_change_is_loaded() {
    let sandbox = Sandbox::new();
    sandbox.run("new --output plant.ron");
    sandbox.write(
        "editor",
        "echo Name?; read name; sed \"s/Pump station/$name/\" \"$1\" >edited; cp edited \"$1\"",
    );
    let mut terminal = sandbox.terminal("VISUAL='sh editor' exec $AM plant.ron", (80, 24));
    terminal
        .shows("Pump station")
        .press("X")
        .shows("Name?")
        .press("Harbour\r")
        .shows("Opened")
        .shows(" Harbour ");
}

#[test]
fn a_file_is_saved_back_in_its_own_encoding() {
    let sandbox = Sandbox::new();
    let text = format!("\u{feff}// Révisé\n{PUMP_STATION}").replace('\n', "\r\n");
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    sandbox.write("plant.ron", utf16(&text));
    assert_eq!(
        sandbox
            .dashboard("plant.ron")
            .shows("iteration")
            .press("tdemand=55\rsq")
            .until(Terminal::is_restored)
            .exit_code(),
        0
    );
    // The plan follows the last field.
    let before_plan = text.replace("demand: 60", "demand: 55");
    let before_plan = before_plan.strip_suffix(")\r\n").unwrap();
    let saved = std::fs::read(sandbox.path("plant.ron")).unwrap();
    assert!(saved.starts_with(&utf16(&format!("{before_plan}    plan: "))));
    assert!(saved.ends_with(&utf16(",\r\n)\r\n")));
}
