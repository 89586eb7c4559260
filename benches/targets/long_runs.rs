//! The dashboard as a guest on a slow link, and runs that are watched, kept and killed.

use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rustix::process::Signal;

use crate::harness::{Sandbox, Terminal, answer, signal, wait_until};
use crate::measure::{key_latency, memory, quantile, table, timed, watch};

const SIZE: (u16, u16) = (120, 40);

pub fn run(sandbox: &Sandbox) {
    table("Long runs", &["What", "Measured"]);
    screen(sandbox);
    growth(sandbox);
    kills(sandbox);
}

/// The share of one core that a dashboard uses over ten seconds, in per cent, and the bytes it
/// writes.
fn idle_cost(terminal: &mut Terminal) -> (f64, f64) {
    let pid = terminal.pid();
    let busy = || {
        let threads = std::fs::read_dir(format!("/proc/{pid}/task"))
            .unwrap()
            .flatten();
        let times = threads
            .filter_map(|thread| std::fs::read_to_string(thread.path().join("schedstat")).ok());
        times
            .map(|times| times.split(' ').next().unwrap().parse::<f64>().unwrap())
            .sum::<f64>()
    };
    watch(terminal, 3.0);
    let before = busy();
    let bytes = watch(terminal, 10.0);
    ((busy() - before) / 1e8, bytes)
}

fn screen(sandbox: &Sandbox) {
    let open = |arguments: &str| sandbox.terminal(&format!("exec $AM {arguments}"), SIZE);
    let rates = ["oil-terminal", "plant-60 --time-limit 99", "plant-300"]
        .map(|plant| watch(&mut open(plant), 10.0) / 1e4);
    println!(
        "| Output while searching: oil terminal, plant-60, plant-300 | {:.1}, {:.1}, {:.1} kB/s |",
        rates[0], rates[1], rates[2]
    );

    let mut terminal = open("plant-300 --time-limit 999 --checkpoint screen");
    let latency = key_latency(
        terminal.shows("no plan beats"),
        ["7", "1"],
        "Present states",
    );
    println!(
        "| Key to screen while plant-300 is searched, 99th percentile of 300 | {latency:.1} ms |"
    );
    let pauses = (0..10).map(|_| {
        watch(&mut terminal, 0.4);
        terminal.press(" ");
        let pause = timed(|| wait_until(|| sandbox.json("status screen")["state"] == "paused")).1;
        terminal.press(" ");
        1e3 * pause
    });
    println!(
        "| Pause key until `status` says paused, plant-300, worst of 10 | {:.0} ms |",
        quantile(pauses, 1.0)
    );
    let paused = idle_cost(terminal.press(" "));
    let finished = idle_cost(open("--iterations 5").shows("finished"));
    println!(
        "| Output in 10 s, paused / finished | {} / {} bytes |",
        paused.1, finished.1
    );
    println!(
        "| Processor use, paused / finished | {:.2} % / {:.2} % |",
        paused.0, finished.0
    );
    watch(terminal.press(" "), 0.5);
    println!(
        "| Quit key until the process ends, plant-300 | {:.0} ms |",
        1e3 * timed(|| terminal.press("q").exit_code()).1
    );

    let mut terminal = open("plant-300");
    terminal.shows("no plan beats");
    let gone = timed(|| terminal.hang_up().exit_code()).1;
    open("").shows("Interrupted: Plant of 300");
    println!(
        "| Terminal gone until the process ends with its state saved, plant-300 | {:.0} ms |",
        1e3 * gone
    );
}

/// The same deterministic search in each setting, taken in turns so that drift in the machine
/// cancels. It ends before the proof does, as only a dashboard would go on after that.
pub fn speed(sandbox: &Sandbox) {
    const SEARCH: &str = "plant-120 --iterations 60";
    table("Speed", &["What", "Measured"]);
    let seconds = |result: serde_json::Value| result["seconds"].as_f64().unwrap();
    let on = |threads: u32| seconds(sandbox.json(&format!("solve {SEARCH} --threads {threads}")));
    println!(
        "| Two threads against one, median of 5 | {:.2} times |",
        quantile((0..5).map(|_| on(1) / on(2)), 0.5)
    );
    let round = |_| {
        let bare = seconds(sandbox.json(&format!("solve {SEARCH}")));
        let kept = seconds(sandbox.json(&format!("solve {SEARCH} --checkpoint speed --force")));
        let mut dashboard = sandbox.terminal(
            &format!("exec $AM {SEARCH} --checkpoint speed --force"),
            SIZE,
        );
        dashboard.shows("finished").press("q").exit_code();
        let shown = seconds(sandbox.json("status speed"));
        let solve = sandbox
            .command(&format!("solve {SEARCH} --checkpoint speed --force"))
            .spawn()
            .unwrap();
        wait_until(|| {
            sandbox
                .path("speed.lock")
                .metadata()
                .is_ok_and(|lock| lock.len() > 0)
        });
        let mut viewer = sandbox.terminal("exec $AM attach speed", SIZE);
        signal(viewer.shows("iteration").pid(), Signal::STOP);
        solve.wait_with_output().unwrap();
        [shown, seconds(sandbox.json("status speed")), kept].map(|seconds| 100.0 * bare / seconds)
    };
    let rounds: Vec<[f64; 3]> = (0..9).map(round).collect();
    let [shown, stalled, kept] =
        [0, 1, 2].map(|setting| quantile(rounds.iter().map(|round| round[setting]), 0.5));
    println!(
        "| Speed against a bare `solve`: dashboard, stalled viewer, checkpoints; median of 9 | \
         {shown:.0} %, {stalled:.0} %, {kept:.0} % |"
    );
}

fn growth(sandbox: &Sandbox) {
    let started = sandbox.json(
        "solve three-unit --method colony --ants 1 --threads 1 --iterations 9000000 --checkpoint \
         growth --detach",
    );
    let at = |iterations: u64| {
        while sandbox.json("status growth")["iterations"].as_u64() < Some(iterations) {
            std::thread::sleep(Duration::from_secs(1));
        }
        let size = sandbox.path("growth").metadata().unwrap().len() as f64 / 1e3;
        format!(
            "{:.1} MiB and {size:.0} kB",
            memory(started["pid"].as_u64().unwrap() as u32, "VmRSS").unwrap()
        )
    };
    println!(
        "| Memory and checkpoint after 100,000 / 1,000,000 iterations | {} / {} |",
        at(100_000),
        at(1_000_000)
    );
    sandbox.run("stop growth");
}

fn kills(sandbox: &Sandbox) {
    const SEARCH: &str = "solve plant-120 --iterations 250 --seed 4";
    let (expected, seconds) = timed(|| answer(sandbox.json(SEARCH)));
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let survives = |run: &u32| {
        let mut child = sandbox
            .command(&format!("{SEARCH} --checkpoint kill-{run}"))
            .spawn()
            .unwrap();
        wait_until(|| sandbox.path(&format!("kill-{run}")).exists());
        std::thread::sleep(Duration::from_secs_f64(rng.random_range(0.0..seconds)));
        child.kill().and_then(|()| child.wait()).unwrap();
        answer(sandbox.json(&format!("resume kill-{run}"))) == expected
    };
    println!(
        "| Kills at random moments of a {seconds:.0} s run that resume to the same answer | {} of \
         50 |",
        (0..50).filter(survives).count()
    );
}
