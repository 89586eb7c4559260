//! Terminals that count widths otherwise, lack glyphs or take no escape codes.

use std::time::Duration;

use crate::harness::*;

/// Waits until nothing more is drawn.
fn settled(terminal: &mut Terminal) -> String {
    while terminal.read(Duration::from_millis(400)) {}
    let rows: Vec<String> = terminal
        .text()
        .lines()
        .map(|row| row.trim_end().to_owned())
        .collect();
    rows.join("\n")
}

#[test]
fn names_of_uncertain_width_leave_no_stale_cells() {
    for name in ["terminal/thai.ron", "terminal/scripts.ron"] {
        let sandbox = Sandbox::new();
        sandbox.write("plant.ron", std::fs::read(data(name)).unwrap());
        let mut terminal = sandbox.dashboard("plant.ron --iterations 1");
        terminal.shows("finished");
        for (key, title) in [
            ("2", "add/drop"),
            ("7", "Present states"),
            ("?", "Everywhere"),
        ] {
            let changed: String = settled(terminal.press(key).shows(title));
            terminal.bytes.clear();
            terminal
                .press("\x0c")
                .until(|terminal| !terminal.bytes.is_empty());
            assert_eq!(changed, settled(&mut terminal), "{name} after {key}");
        }
    }
}

#[test]
fn the_linux_console_and_older_terminals_get_only_glyphs_that_they_have() {
    for (name, glyphs) in [
        ("linux", "█▒░─│┌┐└┘·▲▼←↑→↓±≥≤"),
        ("vt100", ""),
        ("vt220-8bit", ""),
    ] {
        let sandbox = Sandbox::new();
        let mut terminal = sandbox.terminal(&format!("TERM={name} exec $AM three-unit"), (80, 24));
        terminal
            .shows("proved optimal")
            .press("3")
            .shows("Worst stretch")
            .press("6")
            .shows("strong");
        terminal
            .press("7")
            .shows("Present states")
            .press("?")
            .shows("Everywhere");
        let output = String::from_utf8(terminal.bytes.clone()).unwrap();
        let lacking: String = output
            .chars()
            .filter(|glyph| !glyph.is_ascii() && !glyphs.contains(*glyph))
            .collect();
        assert_eq!(lacking, "", "{name}");
    }
}

#[test]
fn a_dumb_terminal_gets_no_escape_codes_and_is_told_why_there_is_no_dashboard() {
    for (setting, cause) in [
        ("TERM=dumb", "TERM is `dumb`"),
        ("unset TERM;", "TERM is not set"),
    ] {
        let sandbox = Sandbox::new();
        let mut dashboard = sandbox.terminal(&format!("{setting} exec $AM"), (200, 24));
        assert_eq!(dashboard.shows(cause).shows("antmend solve").exit_code(), 2);
        let line =
            format!("{setting} exec $AM solve three-unit --method colony --iterations 1000000000");
        let mut solve = sandbox.terminal(&line, (200, 60));
        solve
            .shows(", iteration ")
            .press("\x03")
            .shows("interrupted")
            .shows("Reliability");
        assert!(!solve.text().contains(", iteration "), "{}", solve.text());
        assert!(!dashboard.bytes.contains(&0x1b) && !solve.bytes.contains(&0x1b));
    }
}
