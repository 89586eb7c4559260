//! Keys, pastes and line editing in a real pseudo-terminal.

use std::thread::sleep;
use std::time::Duration;

use crate::harness::*;

/// Lets the dashboard read what was sent before more follows.
const GAP: Duration = Duration::from_millis(100);
const LEFT: &str = "\x1b[D";
const HOME: &str = "\x1b[H";
const END: &str = "\x1b[F";

/// A dashboard whose search is out of the way.
fn paused(sandbox: &Sandbox) -> Terminal {
    let mut terminal = sandbox.dashboard("three-unit");
    terminal.shows("iteration").press(" ").shows("paused");
    terminal
}

fn pasted(text: &str) -> String {
    format!("\x1b[200~{text}\x1b[201~")
}

#[test]
fn pasted_lines_stay_apart_and_are_never_keys() {
    let sandbox = Sandbox::new();
    let mut terminal = paused(&sandbox);
    terminal.press(&pasted("q\rq")).press("7jj\r").shows("│> ");
    for (index, separator) in ["\r", "\n", "\r\n", "\t", "\r\n\r\n", "\u{2028}"]
        .into_iter()
        .enumerate()
    {
        terminal
            .press("\x15")
            .press(&pasted(&format!("45{index}{separator}600")))
            .shows(&format!("> 45{index} 600 "));
    }
    terminal.press("\r").shows("`455 600` is not a number");
    terminal
        .press("\x15")
        .press(&pasted(&"9".repeat(5000)))
        .shows("Nothing was pasted");
    terminal.press(&pasted("85\n")).press("\r").shows("/85");
    terminal
        .press("oy")
        .press(&pasted("oil-terminal\r\n"))
        .press("\r")
        .shows("Oil terminal");
}

#[test]
fn bytes_that_make_no_key_cost_neither_a_repaint_nor_a_key() {
    let sandbox = Sandbox::new();
    let mut terminal = paused(&sandbox);
    let strays: [&[u8]; 9] = [
        b"\x1b[E",
        b"\x1b[G",
        b"\x1b[",
        b"\x1bO",
        b"\xe9",
        b"\x1b[[A",
        b"\x1b[1;",
        b"\x1b[?1",
        b"\x1b[200~q",
    ];
    for stray in strays {
        terminal.send(stray);
        sleep(GAP);
        terminal
            .resize(40, 10)
            .shows("too small")
            .resize(80, 24)
            .shows("Pheromone");
        terminal.press("7").shows("Present states").send(stray);
        sleep(GAP);
        terminal.press("1").shows("Pheromone");
    }
}

#[test]
fn a_key_that_a_slow_link_splits_is_one_key() {
    let sandbox = Sandbox::new();
    let mut terminal = paused(&sandbox);
    terminal.press("tabc").shows("> abc");
    for piece in ["\x1b", "[D", "\x1b[", "D", "\x1b[3", "~"] {
        terminal.press(piece);
        sleep(GAP);
    }
    terminal.press("X").shows("> aXc ");
}

#[test]
fn the_editor_gets_its_first_key_after_bytes_that_make_none() {
    let sandbox = Sandbox::new();
    sandbox.run("new --output plant.ron");
    sandbox.write("editor", "echo Name?; read name; echo \"$name\" >name");
    let mut terminal = sandbox.terminal("VISUAL='sh editor' exec $AM plant.ron", (80, 24));
    terminal
        .shows("Pump station")
        .press("X\x1b[E")
        .shows("Name?")
        .press("Harbour\r")
        .shows("Pump station");
    assert_eq!(sandbox.read("name"), "Harbour\n");
}

#[test]
fn a_prompt_has_the_usual_line_editing() {
    let sandbox = Sandbox::new();
    let mut terminal = paused(&sandbox);
    terminal.press("t");
    // Each is pressed at the end of `one two six`, and then a bar is typed.
    let edits = [
        (LEFT, "one two si|x"),
        (HOME, "|one two six"),
        ("\x01\x1b[C\x06", "on|e two six"),
        ("\x01\x05\x02\x02", "one two s|ix"),
        ("\x01\x1b[3~\x1b[F", "ne two six|"),
        ("\x08\x7f", "one two s|"),
        ("\x17", "one two |"),
        ("\x1bb\x1bb\x0b", "one |"),
        ("\x01\x1bf", "one |two six"),
        ("\x01\x1bd", "|two six"),
        ("\x1b\x7f\x1b\x08", "one |"),
        ("\x1b[1;5D", "one two |six"),
        ("\x01\x1b[1;5C", "one |two six"),
        ("\x1bq\x1be\x1bB", "one two |six"),
        ("\x15", "|"),
    ];
    for (keys, expected) in edits {
        terminal
            .press("\x15one two six")
            .press(keys)
            .press("|")
            .shows(&format!("> {expected}  "));
    }
    terminal.press("\x1b").shows("q quit");
    assert!(!terminal.text().contains("system *"));
}

#[test]
fn a_long_line_scrolls_with_its_cursor() {
    let sandbox = Sandbox::new();
    let mut terminal = paused(&sandbox);
    let cursor_is_on =
        |text: &'static str| move |terminal: &Terminal| terminal.reversed().ends_with(text);
    terminal
        .press(&format!("tstart{}finish", "泵".repeat(60)))
        .shows(">…泵")
        .shows("finish");
    terminal
        .press(LEFT)
        .until(cursor_is_on("h"))
        .press(HOME)
        .shows("> start")
        .until(cursor_is_on("s"));
    assert!(!terminal.text().contains("finish"));
    terminal
        .press("\x06\x06\x06\x06\x06")
        .until(cursor_is_on("泵"))
        .press(END)
        .shows("finish");
    terminal
        .press(&"\x7f".repeat(60))
        .shows("> start泵泵泵泵泵泵 ");
}

#[test]
fn outside_a_prompt_a_quick_escape_and_a_key_both_act() {
    let sandbox = Sandbox::new();
    paused(&sandbox)
        .press("?")
        .shows("Everywhere")
        .press("\x1b7")
        .shows("Present states");
}
