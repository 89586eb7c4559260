//! The largest inputs that antmend takes. `docs/scenario.md` states the same figures.

pub const UNITS: usize = 10_000;
pub const STATES: usize = 32;
/// The characters of a name or a label, which messages and reports repeat many times.
pub const NAME: usize = 256;
pub const CREWS: usize = 64;
pub const ANTS: usize = 10_000;
pub const SWEEP_POINTS: usize = 10_000;
pub const SIMULATIONS: u64 = 10_000_000;
/// Rate × duration: the matrix exponential and the quadrature work in its logarithm.
pub const STIFFNESS: f64 = 1e7;
/// The shapes of a Weibull drop.
pub const SHAPES: std::ops::RangeInclusive<f64> = 0.25..=20.0;
/// A Weibull drop's cumulative hazard at the end of the mission, which keeps its rate finite.
pub const CUMULATIVE_HAZARD: f64 = 1e60;
/// The trains that a subsystem may stand within.
pub const NESTING: usize = 8;
/// The rows of an inspection history.
pub const INSPECTIONS: usize = 500_000;
/// Any capacity, cost or time, so that sums and products of them stay finite.
pub const NUMBER: f64 = 1e15;
/// Σ over units of states × (1 + repairs on offer): the curves that a search keeps in memory.
pub const CURVES: usize = 2_000_000;
/// The filled rows of a table: its units, with room for a rule, a header and a total to each.
pub const TABLE_ROWS: usize = 5 * UNITS;
/// The filled cells of a row, which is as many as a spreadsheet has.
pub const TABLE_COLUMNS: usize = 16_384;
/// The cells that are kept from a table. A scenario with more numbers would not fit in a file.
pub const TABLE_CELLS: usize = 2_000_000;
/// The pieces of a demand profile: more than a leap year of quarter-hours.
pub const PROFILE_PIECES: usize = 40_000;
/// The factors of a demand spread, each of which gets decision diagrams of its own.
pub const SPREAD_OUTCOMES: usize = 32;
/// The steps of a mission under the `online` policy: more than a leap year of hours.
pub const STEPS: usize = 10_000;
pub const TASKS: usize = 10_000;
pub const TYPES: usize = 1_000;
pub const RESOURCES: usize = 256;
pub const CALENDARS: usize = 64;
/// The entries of a calendar's `week`.
pub const SHIFTS: usize = 64;
/// A capacity, a stock, a change or a need. What all jobs need together then fits in 32 bits.
pub const AMOUNT: u32 = 100_000;
/// The changes of all resources.
pub const CHANGES: usize = 20_000;
/// The names in all `after`, `then` and `needs`, where a unit's count for each of its repairs.
pub const LINKS: usize = 200_000;
/// The shifts that are laid out, for each set of calendars that some job needs together.
pub const PERIODS: usize = 2_000_000;
/// The drops, repairs and names that all units take from their types.
pub const INHERITED: usize = 1_000_000;
/// The `high` of an overrun.
pub const OVERRUN: f64 = 100.0;

/// The times that all jobs with `every` fall due in a mission.
pub const OCCURRENCES: usize = 20_000;
