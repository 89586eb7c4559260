//! The commands and their arguments.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint, value_parser};

use super::flags::{KeepFlags, MissionFlags, OutputFlags, ScreenFlags, SearchFlags, TuningFlags};
use super::table_flags::TableFlags;
use crate::fit::lives::LawKind;
use crate::run::tune::{DEFAULT_SEEDS, MOST_SEEDS};
use crate::scenario::TimeUnit;
use crate::scenario::table::AfterFailure;

const AFTER_HELP: &str = "\
FILE is a scenario, - for standard input, or a built-in example: oil-terminal, three-unit, \
plant-20, plant-30, plant-40-irregular, plant-60, plant-120, plant-300, ieee-rts, station, \
water-works or turnaround.

Exit codes: 0 done, 1 a failure such as a full disk, 2 bad input or usage, 3 no feasible plan.";

/// Plans which units of a plant to repair, how far and in what order.
///
/// With no command, opens the dashboard.
#[derive(Parser)]
#[command(name = "antmend", version, args_conflicts_with_subcommands = true)]
#[command(after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Draw with ASCII characters only (automatic outside UTF-8 locales)
    #[arg(long, global = true)]
    pub ascii: bool,
    #[command(flatten)]
    pub dashboard: Dashboard,
}

#[derive(Subcommand)]
pub enum Command {
    /// Search for the best plan without a screen
    Solve(Solve),
    /// Give the figures of one plan, and the constraints it breaks
    Evaluate(Evaluate),
    /// Write the scenario as it stands at a later moment, with what is left of its plan as the baseline
    Replan(Replan),
    /// Validate a scenario and summarise its system
    Check(Check),
    /// Solve each point of a grid
    ///
    /// The mission's values, --alpha, --beta, --rho, --omega, --ants and --seed each take a range
    /// FROM:TO:STEP, a list such as 500,700, or a list of both. Limits apply to each point.
    Sweep(Sweep),
    /// Compare settings of the colony at equal work over several seeds
    ///
    /// --alpha, --beta, --rho, --omega and --ants each take a range FROM:TO:STEP or a list; without
    /// any, four values of alpha meet three of rho. --iterations sets the work of each run, which by
    /// default suits the plant. The colony works without the proof.
    Tune(Tune),
    /// Watch and tune a run in the dashboard; quitting leaves it going
    Attach(Attach),
    /// Continue or extend a run from its checkpoint
    Resume(Resume),
    /// Show a run's present or last state
    Status(Query),
    /// End a run, keeping its checkpoint
    Stop(Query),
    /// Write a scenario's units as a CSV table
    Export(Export),
    /// Make a scenario from a CSV, TSV, xlsx, xls or ods table of units
    ///
    /// A new scenario gets the policy online and the objective shortfall, unless flags give others.
    Import(Import),
    /// Estimate wear from a table of inspections, or lives from failures and work orders
    ///
    /// Inspections have the columns unit, time and state. Lives have event, with age or with unit and date.
    /// Either may have type, which pools like units.
    Fit(Fit),
    /// Print a short, commented scenario to start from
    New(Destination),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct Dashboard {
    /// The scenario [default: the built-in oil terminal]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub mission: MissionFlags,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub keep: KeepFlags,
    #[command(flatten)]
    pub screen: ScreenFlags,
}

/// A scenario and the flags that change it.
#[derive(Args)]
pub struct Source {
    /// The scenario, - for standard input, or a built-in example's name
    pub file: PathBuf,
    #[command(flatten)]
    pub mission: MissionFlags,
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub keep: KeepFlags,
    /// Return once the run is up, and let it outlive the login
    #[arg(long, requires = "checkpoint", conflicts_with_all = RESULT_FLAGS)]
    pub detach: bool,
    /// Write the scenario with its plan to this file, which may be the one that was read
    #[arg(long, value_name = "PATH", conflicts_with = "detach")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub output: OutputFlags,
}

#[derive(Args)]
pub struct Replan {
    /// The new time 0, as a date or a time
    #[arg(long, value_name = "WHEN", allow_hyphen_values = true)]
    pub now: String,
    /// The plan that was being worked [default: the scenario's saved plan]
    #[arg(long, allow_hyphen_values = true)]
    pub plan: Option<String>,
    /// A table with the columns job and status, such as the schedule filled in [default: all went as planned]
    #[arg(long, value_name = "TABLE", value_hint = ValueHint::FilePath)]
    pub progress: Option<PathBuf>,
    /// Take a job with no status as planned, even if it is listed or a late job would have held it up
    #[arg(long)]
    pub as_planned: bool,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub source: Source,
}

/// The flags that need a result, which a detached run does not wait for.
const RESULT_FLAGS: [&str; 5] = ["csv", "explain", "simulate", "schedule", "report"];

#[derive(Args)]
pub struct Evaluate {
    /// Repairs in order, as P4:2,P9:3 or with starts as P4:2@0.5, and with / between crews
    /// [default: the scenario's saved plan]
    #[arg(long, allow_hyphen_values = true)]
    pub plan: Option<String>,
    /// The seed of the simulation
    #[arg(long, allow_hyphen_values = true, value_name = "N")]
    pub seed: Option<String>,
    /// Threads to work on [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub output: OutputFlags,
}

#[derive(Args)]
pub struct Check {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Sweep {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub search: SearchFlags,
}

#[derive(Args)]
#[command(mut_arg("time_limit", |flag| flag.conflicts_with("iterations").help("Give each run this long, in place of equal work")))]
#[command(mut_arg("risk_gap", |flag| flag.hide(true)))]
#[command(mut_arg("iterations", |flag| flag.help("Give each run the ants of this many iterations")))]
pub struct Tune {
    /// The runs of each setting, from --seed on
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEEDS, value_parser = value_parser!(u16).range(1..=i64::from(MOST_SEEDS)))]
    pub seeds: u16,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub search: SearchFlags,
}

#[derive(Args)]
pub struct Attach {
    /// The run's checkpoint
    pub run: PathBuf,
    /// Only watch
    #[arg(long)]
    pub read_only: bool,
    #[command(flatten)]
    pub screen: ScreenFlags,
}

#[derive(Args)]
pub struct Resume {
    /// The run's checkpoint
    pub run: PathBuf,
    /// Continue in the dashboard
    #[arg(long, conflicts_with_all = RESULT_FLAGS, conflicts_with_all = ["json", "detach"])]
    pub dashboard: bool,
    /// Return once the run is up, and let it outlive the login
    #[arg(long, conflicts_with_all = RESULT_FLAGS)]
    pub detach: bool,
    /// How `--detach` starts the process that stays.
    #[arg(long, hide = true)]
    pub as_daemon: bool,
    #[command(flatten)]
    pub tuning: TuningFlags,
    #[command(flatten)]
    pub output: OutputFlags,
    #[command(flatten)]
    pub screen: ScreenFlags,
}

#[derive(Args)]
pub struct Query {
    /// The run's checkpoint
    pub run: PathBuf,
    #[command(flatten)]
    pub output: OutputFlags,
}

#[derive(Args)]
pub struct Destination {
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "PATH")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
#[command(mut_arg("duration", |flag| flag.required_unless_present("into")))]
#[command(mut_arg("demand", |flag| flag.required_unless_present_any(["load", "into"])))]
pub struct Import {
    /// The table, or - for standard input
    pub table: PathBuf,
    /// Replace this scenario's units, and keep the rest of it
    #[arg(long, value_name = "SCENARIO", value_hint = ValueHint::FilePath)]
    pub into: Option<PathBuf>,
    /// The scenario's name [default: the table's]
    #[arg(long)]
    pub name: Option<String>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub mission: MissionFlags,
}

#[derive(Args)]
pub struct Fit {
    /// The table, or - for standard input
    pub history: PathBuf,
    /// What the rates are per, and what plain numbers count [default: the scenario's or the table's]
    #[arg(long, value_name = "UNIT")]
    pub time_unit: Option<TimeUnit>,
    /// Also fit drops by more than one state
    #[arg(long)]
    pub jumps: bool,
    /// Take each failure in a history as found by an inspection, and not as logged when it happened
    #[arg(long, requires = "into")]
    pub inspections: bool,
    /// The end of a list of events, as a date or a time [default: its last row's]
    #[arg(long, value_name = "WHEN", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// The codes under event that mean a failure, as in CM,BD
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "CODES",
        value_delimiter = ','
    )]
    pub failed: Vec<String>,
    /// Those that mean a replacement or an overhaul of a unit that was still sound
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "CODES",
        value_delimiter = ','
    )]
    pub replaced: Vec<String>,
    /// Those that mean that a new unit began to run
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "CODES",
        value_delimiter = ','
    )]
    pub installed: Vec<String>,
    /// Those that mean that a sound unit was taken out for good
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "CODES",
        value_delimiter = ','
    )]
    pub removed: Vec<String>,
    /// Those that mean that it still ran; as a unit's last row, that ends its record
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "CODES",
        value_delimiter = ','
    )]
    pub running: Vec<String>,
    /// Those of other work, which leaves a unit as old as it was
    #[arg(
        long,
        allow_hyphen_values = true,
        value_name = "CODES",
        value_delimiter = ','
    )]
    pub other: Vec<String>,
    /// What becomes of a unit after a failure or a replacement [default: renewed, if the table shows that]
    #[arg(long, value_name = "FATE")]
    pub after_failure: Option<AfterFailure>,
    /// The mean time to mend a breakdown, such as "36 h", or `none` if a failed unit waits for a planned repair
    #[arg(long, value_name = "TIME")]
    pub mttr: Option<String>,
    /// Take each unit as new at its first row
    #[arg(long)]
    pub from_new: bool,
    /// The law of a life that --into writes [default: the preferred one]
    #[arg(long, requires = "into")]
    pub law: Option<LawKind>,
    /// Also write fitted lives with their plots to this HTML file
    #[arg(long, value_name = "PATH")]
    pub report: Option<PathBuf>,
    /// Write this scenario with the fit on the units or types that the table names
    #[arg(long, value_name = "SCENARIO", value_hint = ValueHint::FilePath)]
    pub into: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub table: TableFlags,
}
