use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use super::*;
use crate::model::samples::example;
use crate::scenario::{Method, Scenario, SearchSettings};
use crate::support::halt::NEVER;

fn run_of(name: &str, method: Method, iterations: u64) -> Run {
    let search = SearchSettings {
        iterations: Some(iterations),
        ..SearchSettings::default().for_method(method)
    };
    Run::new(
        Scenario {
            search,
            ..example(name)
        }
        .into(),
        Limits::watched(&search, Default::default()),
        None,
    )
    .unwrap()
}

fn until(link: &Link, is_there: impl Fn(&Snapshot) -> bool) -> std::sync::Arc<Snapshot> {
    loop {
        let snapshot = link
            .updates
            .recv_timeout(Duration::from_secs(60))
            .unwrap()
            .snapshot;
        if is_there(&snapshot) {
            return snapshot;
        }
    }
}

fn served(folder: &tempfile::TempDir) -> (std::path::PathBuf, Link) {
    let path = folder.path().join("run");
    let options = Options {
        lock: Some(Lock::take_new(&path, false).unwrap()),
        serves: true,
        ..Options::default()
    };
    (
        path,
        start(run_of("three-unit", Method::Colony, u64::MAX), options).unwrap(),
    )
}

fn socket_of(run: &std::path::Path) -> std::path::PathBuf {
    holder::Holder::of(run).unwrap().unwrap().socket.unwrap()
}

#[test]
fn an_unread_channel_neither_stalls_the_search_nor_loses_its_result() {
    let link = start(run_of("three-unit", Method::Paper, 300), Options::default()).unwrap();
    while !link.thread.as_ref().unwrap().is_finished() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let last = link.updates.iter().last().unwrap().snapshot;
    assert_eq!((last.phase, last.iteration), (Phase::Finished, 300));
}

#[test]
fn commands_pause_step_tune_extend_and_restart() {
    let link = start(
        run_of("oil-terminal", Method::Colony, 3),
        Options {
            is_on_screen: true,
            ..Options::default()
        },
    )
    .unwrap();
    let settings = until(&link, |snapshot| snapshot.phase == Phase::Finished).settings;
    link.control.send(Command::Tune(SearchSettings {
        rho: Some(0.77),
        ..settings
    }));
    link.control.send(Command::Step);
    let stepped = until(&link, |snapshot| snapshot.iteration == 4);
    assert_eq!(stepped.tuning.rho, 0.77);
    assert!(matches!(
        stepped.history.marks[..],
        [history::Mark {
            iteration: 4,
            symbol: 'ρ',
            ..
        }]
    ));

    link.control.send(Command::Tune(SearchSettings {
        rho: Some(f64::NAN),
        ..settings
    }));
    link.control.send(Command::RunFurther);
    let further = until(&link, |snapshot| {
        snapshot.phase == Phase::Finished && snapshot.iteration > 4
    });
    assert_eq!((further.iteration, further.tuning.rho), (7, 0.77));
    link.control.send(Command::Restart);
    let again = until(&link, |snapshot| {
        snapshot.phase == Phase::Finished && !snapshot.history.earlier.is_empty()
    });
    assert_eq!(
        (again.iteration, again.history.earlier[0].iterations),
        (3, 7)
    );
}

#[test]
fn history_and_checkpoints_stay_flat_and_keep_improvements_and_marks() {
    let mut run = run_of("three-unit", Method::Paper, 2_000);
    run.tune(SearchSettings {
        ants: Some(1),
        ..run.state.settings
    });
    run.advance(NEVER);
    run.tune(SearchSettings {
        alpha: Some(0.0),
        ..run.state.settings
    });
    run.finish(NEVER);
    let early = run.snapshot(Phase::Stopped).history;
    let size = run.state.to_bytes().unwrap().len();
    run.extend(60_000);
    run.finish(NEVER);
    let late = run.snapshot(Phase::Stopped).history;
    assert!(late.samples.len() <= 256 && late.samples.last().unwrap().iteration > 61_000);
    assert_eq!(
        (
            late.marks.len(),
            &late.improvements[..early.improvements.len()]
        ),
        (2, &early.improvements[..])
    );
    assert!(run.state.to_bytes().unwrap().len() < size * 11 / 10);
}

#[test]
fn a_run_has_one_owner_and_a_private_socket_that_goes_with_it() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = served(&folder);
    assert!(
        Lock::take(&path)
            .err()
            .unwrap()
            .to_string()
            .contains("another process")
    );
    let socket = socket_of(&path);
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(
        (mode(&socket), mode(socket.parent().unwrap())),
        (0o600, 0o700)
    );
    link.close();
    assert!(!socket.exists());
    assert!(
        Lock::take_new(&path, false)
            .err()
            .unwrap()
            .to_string()
            .contains("already exists")
    );
}

#[test]
fn probing_a_lock_never_makes_a_start_fail() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    std::thread::scope(|scope| {
        let starts = scope.spawn(|| {
            for _ in 0..300 {
                std::fs::write(lock_file::path_for(&path), "").unwrap();
                Lock::take(&path).unwrap();
            }
        });
        while !starts.is_finished() {
            holder::Holder::of(&path).unwrap();
        }
    });
}

#[test]
fn of_runs_that_start_together_exactly_one_gets_the_lock() {
    let folder = tempfile::tempdir().unwrap();
    for round in 0..50 {
        let path = folder.path().join(round.to_string());
        let taken = std::thread::scope(|scope| {
            let starts = [(); 4].map(|()| scope.spawn(|| Lock::take(&path)));
            starts.map(|start| start.join().unwrap())
        });
        assert_eq!(taken.iter().flatten().count(), 1);
    }
}

#[test]
fn a_run_that_has_lost_its_lock_leaves_the_new_holder_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let lost = Lock::take(&path).unwrap();
    let usurper = tempfile::NamedTempFile::new_in(&folder).unwrap();
    usurper.as_file().lock().unwrap();
    let _usurper = usurper.persist(lock_file::path_for(&path)).unwrap();
    let link = start(
        run_of("three-unit", Method::Colony, 2),
        Options {
            lock: Some(lost),
            ..Options::default()
        },
    )
    .unwrap();
    let last = link.updates.iter().last().unwrap().snapshot;
    assert!(
        last.warning
            .as_ref()
            .unwrap()
            .contains("another process has taken its lock")
    );
    assert!(!path.exists() && lock_file::path_for(&path).exists());
}

#[test]
fn viewers_steer_one_run_and_a_stalled_one_holds_nobody_up() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = served(&folder);
    let stalled = UnixStream::connect(socket_of(&path)).unwrap();
    wire::greet(&stalled).unwrap();
    let (first, update) = attach(&path).unwrap();
    let (second, _) = attach(&path).unwrap();
    // Each command brings an update, and together they overfill the stalled viewer's socket.
    for step in 1..=300 {
        let alpha = Some(f64::from(step));
        first.control.send(Command::Tune(SearchSettings {
            alpha,
            ..update.snapshot.settings
        }));
        until(&second, |snapshot| snapshot.settings.alpha == alpha);
    }
    first.control.send(Command::Pause);
    let paused_at = until(&second, |snapshot| snapshot.phase == Phase::Paused).iteration;
    drop(first);
    second.control.send(Command::Stop);
    let last = second.updates.iter().last().unwrap().snapshot;
    assert_eq!((last.phase, last.iteration), (Phase::Stopped, paused_at));
    assert_eq!(link.close().unwrap().search.iteration, paused_at);
}

#[test]
fn another_build_or_an_oversized_message_ends_only_that_connection() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = served(&folder);
    let answer = |bytes: &[u8]| {
        let mut stream = UnixStream::connect(socket_of(&path)).unwrap();
        stream.write_all(bytes).unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        answer
    };
    let greeting = |build: u32| [b"antmend\n".as_slice(), &build.to_le_bytes()].concat();
    let own = greeting(*wire::BUILD);
    assert_eq!(answer(&greeting(!*wire::BUILD)), own);
    assert!(answer(&[own.as_slice(), &[0xff; 4]].concat()).starts_with(&own));
    assert!(last_update(&path).unwrap().1);
    link.close();
}

#[test]
fn a_checkpoint_that_cannot_be_written_warns_and_the_search_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let lock = Lock::take(&folder.path().join("run")).ok();
    drop(folder);
    let link = start(
        run_of("three-unit", Method::Colony, u64::MAX),
        Options {
            lock,
            ..Options::default()
        },
    )
    .unwrap();
    let warned = until(&link, |snapshot| snapshot.warning.is_some());
    assert!(
        warned
            .warning
            .as_ref()
            .unwrap()
            .contains("cannot be written")
    );
    until(&link, |snapshot| snapshot.iteration > warned.iteration);
    link.close();
}

#[test]
fn sweep_ranges_land_on_their_decimals_and_are_capped() {
    let values = |typed| {
        sweep::axis(crate::scenario::Parameter::Duration, typed, "")
            .map(|(_, values)| values.join(" "))
    };
    assert_eq!(
        values("0.1:0.4:0.1,7,3:2:-1").unwrap(),
        "0.1 0.2 0.3 0.4 7 3 2"
    );
    assert!(
        ["1:2:0", "2:1:1", "1:x", "1:1e9:1", "1:2:1e-300"]
            .into_iter()
            .all(|typed| values(typed).is_err())
    );
}

#[test]
fn a_default_run_ends_when_it_has_stalled() {
    let mut scenario = Scenario::clone(&run_of("water-works", Method::Auto, 1).state.scenario);
    scenario.search.iterations = None;
    let limits = Limits {
        seconds: None,
        ..Limits::headless(&scenario.search, Default::default())
    };
    let mut run = Run::new(scenario.into(), limits, None).unwrap();
    run.finish(&|| false);
    let last = run.update().snapshot;
    let improved_at = last.history.improvements.last().unwrap().iteration;
    assert!(last.has_stalled && last.phase == Phase::Finished);
    assert!(
        (improved_at + 50..200).contains(&last.iteration),
        "{}",
        last.iteration
    );
}

#[test]
fn a_proof_within_reach_is_waited_for() {
    let mut run = run_of("water-works", Method::Auto, 10);
    let mut scenario = Scenario::clone(&run.state.scenario);
    scenario.mission.budget = Some(5000.0);
    run.load(scenario.into(), None);
    run.finish(&|| false);
    assert!(!run.state.search.is_exhausted() && run.state.search.may_prove());
}

#[test]
fn a_late_improvement_buys_a_longer_wait() {
    assert_eq!([10, 100].map(|at| limits::stalls_at(at, 1e9)), [60, 300]);
}
