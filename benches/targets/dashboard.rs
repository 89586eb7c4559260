//! The dashboard on a year of shifts with 2,000 jobs, while the search runs: its keys and its output.

use crate::harness::{Sandbox, Terminal};
use crate::measure::{key_latency, quantile, table, watch};
use crate::work_lists::year_of_shifts;

const SIZE: (u16, u16) = (160, 48);
const SECONDS_WATCHED: f64 = 10.0;
const HOME: &str = "\x1b[H";
const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";

/// What is done, the keys that lead there, the two that are timed, and the text that comes and goes.
const KEYS: [(&str, &str, [&str; 2], &str); 7] = [
    ("Another view", "1", ["2", "1"], "slide"),
    ("Zoom", "2", ["z", "Z"], "zoom 2"),
    ("Another lane", "L", [DOWN, HOME], "┌ R1 "),
    ("Slide a job, and undo", "L/U1\r", [RIGHT, "u"], "Your plan"),
    ("Mark it done, and lift that", "", ["d", "d"], " done "),
    ("Pin it, and lift that", "", ["P", "P"], "[pinned]"),
    (
        "One more of a trade, and one fewer",
        "L",
        ["+", "-"],
        "9 at a time",
    ),
];

/// In kB/s, in the view that writes most.
fn output(terminal: &mut Terminal) -> f64 {
    let in_view = |view: &str| {
        watch(terminal.press(view), 1.0);
        watch(terminal, SECONDS_WATCHED) / SECONDS_WATCHED / 1e3
    };
    quantile(["1", "2", "4", "5", "7"].map(in_view), 1.0)
}

fn figures(terminal: &mut Terminal) -> Vec<String> {
    terminal.shows("feasible, not proved");
    let mut figures = vec![format!("{:.1} kB/s", output(terminal))];
    for (_, first, keys, text) in KEYS {
        watch(terminal.press(first), 0.5);
        figures.push(format!("{:.0} ms", key_latency(terminal, keys, text)));
    }
    figures
}

pub fn run(sandbox: &Sandbox) {
    table(
        "The dashboard with 2,000 jobs",
        &["What", "Own run", "Attached", "Target"],
    );
    sandbox.write("year.ron", year_of_shifts(2000));
    let own = figures(&mut sandbox.terminal("exec $AM year.ron", SIZE));
    sandbox.json("solve year.ron --time-limit 999 --checkpoint year --detach");
    let attached = figures(&mut sandbox.terminal("exec $AM attach year", SIZE));
    sandbox.run("stop year");
    let of_keys = KEYS.map(|(name, ..)| (name, "50 ms"));
    let rows = [("Output", "10 kB/s")].into_iter().chain(of_keys);
    for (((name, target), own), attached) in rows.zip(own).zip(attached) {
        println!("| {name} | {own} | {attached} | {target} |");
    }
}
