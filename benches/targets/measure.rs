//! Timing, memory and tables.

use std::time::{Duration, Instant};

use serde_json::Value;

use crate::harness::{Output, Sandbox, Terminal};

pub const SEEDS: std::ops::RangeInclusive<u32> = 1..=10;

pub fn table(title: &str, header: &[&str]) {
    println!(
        "\n### {title}\n\n| {} |\n|{}",
        header.join(" | "),
        "---|".repeat(header.len())
    );
}

pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// A command's result under each seed, and the seconds that its whole process took.
pub fn over_seeds(sandbox: &Sandbox, arguments: &str) -> Vec<(Value, f64)> {
    SEEDS
        .map(|seed| timed(|| sandbox.json(&format!("{arguments} --seed {seed}"))))
        .collect()
}

/// 0 for a plan that is not feasible.
pub fn reliability(result: &Value) -> f64 {
    if result["feasible"] == true {
        result["reliability"].as_f64().unwrap()
    } else {
        0.0
    }
}

/// A figure in kB from a process's status, in MiB.
pub fn memory(pid: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with(field))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
}

/// A command's output, seconds and peak memory in MiB.
pub fn with_memory(sandbox: &Sandbox, arguments: &str) -> (Output, f64, f64) {
    let started = Instant::now();
    let child = sandbox.command(arguments).spawn().unwrap();
    let pid = child.id();
    let watcher = std::thread::spawn(move || {
        let samples = std::iter::from_fn(|| {
            memory(pid, "VmHWM").inspect(|_| std::thread::sleep(Duration::from_millis(2)))
        });
        samples.fold(0.0, f64::max)
    });
    (
        child.wait_with_output().unwrap().into(),
        started.elapsed().as_secs_f64(),
        watcher.join().unwrap(),
    )
}

/// The bytes that a terminal receives in some seconds.
pub fn watch(terminal: &mut Terminal, seconds: f64) -> f64 {
    let started = Instant::now();
    let before = terminal.bytes.len();
    while started.elapsed().as_secs_f64() < seconds {
        terminal.read(Duration::from_millis(20));
    }
    (terminal.bytes.len() - before) as f64
}

/// The 99th percentile, in milliseconds, of the time from a key until it brings a text, and from another
/// until it takes the text away.
pub fn key_latency(terminal: &mut Terminal, keys: [&str; 2], text: &str) -> f64 {
    let press = |turn: usize| {
        let is_answered =
            |terminal: &Terminal| terminal.text().contains(text) == turn.is_multiple_of(2);
        watch(terminal, 0.02);
        1e3 * timed(|| _ = terminal.press(keys[turn % 2]).until(is_answered)).1
    };
    quantile((0..300).map(press), 0.99)
}
