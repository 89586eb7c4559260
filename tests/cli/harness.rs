//! Runs the binary in a scratch folder, with or without a terminal. The benchmarks use it too.

use std::fs;
use std::io::{Read, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use portable_pty::{CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_antmend");
/// Long enough for the slowest machine; it only ends a test that has already failed.
const PATIENCE: Duration = Duration::from_secs(60);

/// A small plant that is proved at once.
pub const PUMP_STATION: &str = include_str!("../../scenarios/pump-station.ron");

pub fn data(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
        .join("tests/data")
        .join(name)
}

pub fn signal(pid: u32, signal: Signal) {
    kill_process(Pid::from_raw(pid as i32).unwrap(), signal).unwrap();
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// What a seed and an iteration count settle: all but the time taken.
pub fn answer(mut result: Value) -> Value {
    result
        .as_object_mut()
        .unwrap()
        .retain(|key, _| !["seconds", "state", "running"].contains(&key.as_str()));
    result
}

pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Output {
    #[track_caller]
    pub fn is_quiet(&self) -> &Self {
        let is_quiet = self.code == Some(0) && !self.stderr.contains("warning");
        assert!(is_quiet, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn warns(&self, text: &str) -> &Self {
        self.says(0, "warning", text)
    }

    #[track_caller]
    pub fn refuses(&self, text: &str) -> &Self {
        self.says(2, "error", text)
    }

    #[track_caller]
    fn says(&self, code: i32, kind: &str, text: &str) -> &Self {
        let says_it = self.stderr.contains(kind) && self.stderr.contains(text);
        assert!(self.code == Some(code) && says_it, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("not JSON: {}{}", self.stdout, self.stderr))
    }
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With copies of the files in a folder of the test data.
    pub fn with(folder: &str) -> Self {
        let sandbox = Self::new();
        for entry in fs::read_dir(data(folder)).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), sandbox.0.path().join(entry.file_name())).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn environment(&self) -> [(&str, PathBuf); 6] {
        let text = PathBuf::from;
        [
            ("XDG_STATE_HOME", self.path("state")),
            ("TMPDIR", self.path("")),
            ("LC_ALL", text("C.UTF-8")),
            ("TERM", text("xterm")),
            ("NO_COLOR", text("")),
            ("RUST_BACKTRACE", text("0")),
        ]
    }

    /// The binary with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        self.command_of(Path::new(BINARY), arguments)
    }

    /// The same with another build of it.
    pub fn command_of(&self, binary: &Path, arguments: &str) -> Command {
        let mut command = Command::new(binary);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path(""))
            .envs(self.environment());
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap().into()
    }

    /// A refused command again, with a flag that its remedy offers, as a shell takes both.
    #[track_caller]
    pub fn settled(&self, arguments: &str, flag: &str) -> Output {
        self.run(arguments).refuses(flag);
        let mut shell = self.command_of(Path::new("sh"), "-c");
        let output: Output = shell
            .arg(format!("'{BINARY}' {arguments} {flag}"))
            .output()
            .unwrap()
            .into();
        assert_eq!(output.code, Some(0), "{}", output.stderr);
        output
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json()
    }

    /// Runs a shell line in a pseudo-terminal. `$AM` is the binary.
    pub fn terminal(&self, line: &str, (cols, rows): (u16, u16)) -> Terminal {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        let mut command = CommandBuilder::new("/bin/sh");
        command.args(["-c", line]);
        command.cwd(self.path(""));
        command.env("AM", BINARY);
        self.environment()
            .into_iter()
            .for_each(|(name, value)| command.env(name, value));
        let child = pair.slave.spawn_command(command).unwrap();
        // Nothing is read until it is asked for, so a terminal that is left alone stalls.
        let mut screen = pair.master.try_clone_reader().unwrap();
        let (chunks, output) = sync_channel(0);
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while screen
                .read(&mut buffer)
                .is_ok_and(|size| size > 0 && chunks.send(buffer[..size].to_vec()).is_ok())
            {
            }
        });
        let line = Line {
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            output,
        };
        Terminal {
            line: Some(line),
            parser: vt100::Parser::new(cells(rows), cells(cols), 0),
            bytes: Vec::new(),
            child,
        }
    }

    pub fn dashboard(&self, arguments: &str) -> Terminal {
        self.terminal(&format!("exec $AM {arguments}"), (80, 24))
    }
}

fn cells(count: u16) -> NonZero<u16> {
    NonZero::new(count.max(2)).unwrap()
}

struct Line {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

pub struct Terminal {
    line: Option<Line>,
    parser: vt100::Parser,
    /// Everything that has been read.
    pub bytes: Vec<u8>,
    child: Box<dyn portable_pty::Child + Send + Sync>,
}

impl Terminal {
    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.send(keys.as_bytes())
    }

    pub fn send(&mut self, bytes: &[u8]) -> &mut Self {
        self.line
            .as_mut()
            .unwrap()
            .keyboard
            .write_all(bytes)
            .unwrap();
        self
    }

    /// Takes in one piece of output, and returns whether any came in time.
    pub fn read(&mut self, timeout: Duration) -> bool {
        let chunk = self
            .line
            .as_ref()
            .and_then(|line| line.output.recv_timeout(timeout).ok());
        chunk
            .map(|chunk| (self.parser.process(&chunk), self.bytes.extend(chunk)))
            .is_some()
    }

    pub fn text(&self) -> String {
        self.parser.screen().contents()
    }

    /// The text that is shown in reverse video, from the top down.
    pub fn reversed(&self) -> String {
        let screen = self.parser.screen();
        let rows = (0..).take_while(|row| screen.cell(*row, 0).is_some());
        let cells = rows.flat_map(|row| (0..).map_while(move |column| screen.cell(row, column)));
        cells
            .filter(|cell| cell.inverse())
            .map(|cell| cell.contents())
            .collect()
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Self) -> bool) -> &mut Self {
        let started = Instant::now();
        while !holds(self) {
            assert!(
                started.elapsed() < PATIENCE,
                "gave up waiting at this screen:\n{}",
                self.text()
            );
            self.read(Duration::from_millis(20));
        }
        self
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        self.until(|terminal| terminal.text().contains(text))
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.parser.screen_mut().set_size(cells(rows), cells(cols));
        self.line
            .as_ref()
            .unwrap()
            .master
            .resize(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        self
    }

    /// Whether the screen, the cursor and the keyboard are as a shell needs them.
    pub fn is_restored(&self) -> bool {
        let screen = self.parser.screen();
        let modes = self
            .line
            .as_ref()
            .unwrap()
            .master
            .get_termios()
            .unwrap()
            .local_flags;
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && format!("{modes:?}").contains("ICANON")
    }

    /// Closes the terminal's far end, as a lost connection does.
    pub fn hang_up(&mut self) -> &mut Self {
        // The repaint wakes the reading thread, which then lets go of its end.
        self.resize(90, 30).line = None;
        self
    }

    /// Waits for the exit code without reading anything.
    pub fn exit_code(&mut self) -> u32 {
        wait_until(|| self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            signal(self.pid(), Signal::KILL);
        }
    }
}

#[track_caller]
pub fn assert_has(output: &Output, text: &str) {
    assert!(
        output.stdout.contains(text),
        "{text}: {}{}",
        output.stdout,
        output.stderr
    );
}
