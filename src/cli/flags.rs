//! The groups of flags that several commands share. Numbers stay text here, so that `Parameter` judges them in
//! one place.

use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::table_flags::TableFlags;
use super::values::{frame_rate, method_parser, seconds, share};
use crate::scenario::{Figure, Method, Parameter, TimeUnit, limits};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Mission")]
pub struct MissionFlags {
    /// What the times and rates are counted in, if the scenario does not say
    #[arg(long, value_name = "UNIT")]
    pub time_unit: Option<TimeUnit>,
    /// The date of time 0, if the scenario has none
    #[arg(long, value_name = "DATE")]
    pub start: Option<String>,
    /// The length of the period
    #[arg(long, allow_hyphen_values = true, value_name = "TIME")]
    pub duration: Option<String>,
    /// The capacity needed, which the demand's profile and spread multiply
    #[arg(long, allow_hyphen_values = true, value_name = "CAPACITY")]
    pub demand: Option<String>,
    /// The most that repairs and operation may cost, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "MONEY")]
    pub budget: Option<String>,
    /// The most that the planned jobs alone may cost, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "MONEY")]
    pub work_budget: Option<String>,
    /// What each unit of volume costs that is not delivered, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "MONEY")]
    pub shortfall_price: Option<String>,
    /// When the jobs must have ended, if that is before the figures do, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "WHEN")]
    pub work_until: Option<String>,
    /// The least expected volume
    #[arg(long, allow_hyphen_values = true, value_name = "VOLUME")]
    pub min_volume: Option<String>,
    /// The repairs that can run at once
    #[arg(long, allow_hyphen_values = true, value_name = "N")]
    pub crews: Option<String>,
    /// When repairs happen: isolate (the default), online or shutdown
    #[arg(long, allow_hyphen_values = true, value_name = "POLICY")]
    pub policy: Option<String>,
    /// What to make best: reliability (the default), availability, shortfall, volume, cost, total_cost or makespan
    #[arg(long, allow_hyphen_values = true, value_name = "FIGURE")]
    pub objective: Option<String>,
    /// Under online, repairs start on multiples of this [default: an hour with dates, else for 40 to 100 steps]
    #[arg(long, allow_hyphen_values = true, value_name = "TIME")]
    pub step: Option<String>,
    /// Under shutdown, the time that the crews have
    #[arg(long, allow_hyphen_values = true, value_name = "TIME")]
    pub shutdown_length: Option<String>,
    /// The least chance of meeting the demand at the end, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "PROBABILITY")]
    pub min_reliability: Option<String>,
    /// The least share of the time in which the demand is met, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "PROBABILITY")]
    pub min_availability: Option<String>,
    /// The most demand that is expected to go unserved, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "VOLUME")]
    pub max_shortfall: Option<String>,
    /// The most jobs that may differ from the baseline's, or `none`
    #[arg(long, allow_hyphen_values = true, value_name = "N")]
    pub max_changes: Option<String>,
    /// Take the demand over time from a table with the columns time and demand
    #[arg(long, value_name = "TABLE", value_hint = ValueHint::FilePath)]
    pub load: Option<PathBuf>,
    /// The time after which the load or the demand's profile repeats, such as 24 or "1 week"
    #[arg(long, allow_hyphen_values = true, value_name = "TIME")]
    pub demand_period: Option<String>,
    /// Take present states from a table with the columns unit, state and optionally age
    #[arg(long, value_name = "TABLE", value_hint = ValueHint::FilePath)]
    pub states: Option<PathBuf>,
    /// Jobs that the plan must hold, as P4 (any level), P4:2, P4:rebuild, a task, or with @START as a pin
    #[arg(long, value_name = "REPAIRS")]
    pub require: Vec<String>,
    /// Repairs that the plan must not hold, as P4 (any level), P4:2 or P4:rebuild
    #[arg(long, value_name = "REPAIRS")]
    pub forbid: Vec<String>,
    #[command(flatten)]
    pub table: TableFlags,
}

/// What may still change when a run is resumed.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Search")]
pub struct TuningFlags {
    /// End after this many iterations in all
    #[arg(long, allow_hyphen_values = true, value_name = "N")]
    pub iterations: Option<String>,
    /// End after this long from now; without --iterations, only a proof ends it sooner
    #[arg(long, allow_hyphen_values = true, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<f64>,
    /// End once more search could remove at most this share of the remaining risk, such as 0.02 or 2%
    #[arg(long, allow_hyphen_values = true, value_name = "SHARE", value_parser = share)]
    pub risk_gap: Option<f64>,
    /// Threads to search on [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The weight of pheromone
    #[arg(long, allow_hyphen_values = true)]
    pub alpha: Option<String>,
    /// The weight of a repair's own gain
    #[arg(long, allow_hyphen_values = true)]
    pub beta: Option<String>,
    /// The share of pheromone that evaporates in each iteration
    #[arg(long, allow_hyphen_values = true)]
    pub rho: Option<String>,
    /// The size of a deposit (method paper only)
    #[arg(long, allow_hyphen_values = true)]
    pub omega: Option<String>,
    /// Ants in each iteration
    #[arg(long, allow_hyphen_values = true, value_name = "N")]
    pub ants: Option<String>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// How to search [default: auto, the colony with a proof beside it]
    #[arg(long, value_parser = method_parser())]
    pub method: Option<Method>,
    /// The seed of the random numbers
    #[arg(long, allow_hyphen_values = true, value_name = "N")]
    pub seed: Option<String>,
    /// Keep the ants' plans as they build them, to study the pheromone alone
    #[arg(long)]
    pub no_local_search: bool,
    #[command(flatten)]
    pub tuning: TuningFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Long runs")]
pub struct KeepFlags {
    /// Keep the run in this file, to attach to it or resume it
    #[arg(long, value_name = "RUN")]
    pub checkpoint: Option<PathBuf>,
    /// Replace a checkpoint that already exists
    #[arg(long, requires = "checkpoint")]
    pub force: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Screen")]
pub struct ScreenFlags {
    /// Frames a second at most [default: 10, and fewer to stay under 8 kB/s]
    #[arg(long, value_name = "N", value_parser = frame_rate)]
    pub fps: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print the schedule as CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Add each repair's worth, the binding constraints, each resource's use and worth, and the course over time
    #[arg(long)]
    pub explain: bool,
    /// Check the plan by simulating this many missions
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=limits::SIMULATIONS))]
    pub simulate: Option<u64>,
    /// Also write the schedule to this file: .xlsx, .ics, .xml (MS Project) or else CSV
    #[arg(long, value_name = "PATH")]
    pub schedule: Option<PathBuf>,
    /// Also write a self-contained HTML report to this file
    #[arg(long, value_name = "PATH", visible_alias = "html")]
    pub report: Option<PathBuf>,
}

/// The parameters that flags were given for, with what was typed.
pub type Typed = Vec<(Parameter, String)>;

fn given<const N: usize>(flags: [(Parameter, &Option<String>); N]) -> Typed {
    flags
        .into_iter()
        .filter_map(|(parameter, typed)| Some((parameter, typed.clone()?)))
        .collect()
}

impl MissionFlags {
    pub fn typed(&self) -> Typed {
        given([
            (Parameter::Duration, &self.duration),
            (Parameter::Demand, &self.demand),
            (Parameter::Limit(Figure::Cost), &self.budget),
            (Parameter::Limit(Figure::Volume), &self.min_volume),
            (Parameter::Crews, &self.crews),
            (Parameter::Policy, &self.policy),
            (Parameter::Objective, &self.objective),
            (Parameter::Step, &self.step),
            (Parameter::ShutdownLength, &self.shutdown_length),
            (Parameter::Limit(Figure::Reliability), &self.min_reliability),
            (
                Parameter::Limit(Figure::Availability),
                &self.min_availability,
            ),
            (Parameter::Limit(Figure::Shortfall), &self.max_shortfall),
            (Parameter::Limit(Figure::Changes), &self.max_changes),
            (Parameter::DemandPeriod, &self.demand_period),
            (Parameter::ShortfallPrice, &self.shortfall_price),
            (Parameter::Limit(Figure::RepairCost), &self.work_budget),
            (Parameter::WorkUntil, &self.work_until),
        ])
    }
}

impl TuningFlags {
    pub fn typed(&self) -> Typed {
        given([
            (Parameter::Alpha, &self.alpha),
            (Parameter::Beta, &self.beta),
            (Parameter::Rho, &self.rho),
            (Parameter::Omega, &self.omega),
            (Parameter::Ants, &self.ants),
            (Parameter::Iterations, &self.iterations),
        ])
    }

    /// 0 for one for each core.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }
}

impl SearchFlags {
    pub fn typed(&self) -> Typed {
        [self.tuning.typed(), given([(Parameter::Seed, &self.seed)])].concat()
    }
}
