//! Capacities as whole numbers of ticks, so that sums which are equal as decimals are equal, and
//! the merging of levels where there are too many.

/// The digits of the ceiling in ticks: as many as let two levels be added in an `i64`.
const GRID_DIGITS: f64 = 18.0;
/// The digits that each capacity keeps. The rest are binary noise.
const SIGNIFICANT_DIGITS: u32 = 14;
/// Keeps the scale finite when the ceiling is zero.
const MOST_DECIMALS: f64 = 300.0;

/// Which level stands for a group of merged ones. Capacities combine monotonically, so rounding
/// every group down understates every figure, and rounding up overstates it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rounding {
    Down,
    Middle,
    Up,
}

impl Rounding {
    /// `group` is sorted, and not empty.
    pub(super) fn pick(self, group: &[i64]) -> i64 {
        let lowest = group[0];
        let highest = group[group.len() - 1];
        match self {
            Self::Down => lowest,
            Self::Middle => lowest.midpoint(highest),
            Self::Up => highest,
        }
    }
}

/// A capacity counts as `ticks` if this is the highest level whose threshold it reaches.
#[derive(Clone, Copy)]
pub struct Level {
    pub threshold: i64,
    pub ticks: i64,
}

/// Nothing above the ceiling matters. A sum of 10,000 units is off by about 10^-13 of the ceiling,
/// which is far below the tolerance.
#[derive(Clone, Copy)]
pub struct Grid {
    ceiling: f64,
    top: i64,
    ticks_per_capacity: f64,
}

impl Grid {
    /// A grid whose ceiling can be [raised](Self::raised) by up to `headroom`.
    pub fn up_to(ceiling: f64, headroom: f64) -> Self {
        let decimals =
            (GRID_DIGITS - 1.0 - (ceiling + headroom).log10().floor()).min(MOST_DECIMALS);
        let floor = Self {
            ceiling: 0.0,
            top: 0,
            ticks_per_capacity: 10f64.powi(decimals as i32),
        };
        floor.raised(ceiling)
    }

    /// The same ticks under a higher ceiling.
    pub fn raised(self, by: f64) -> Self {
        Self {
            ceiling: self.ceiling + by,
            top: self.top + self.unclipped_ticks(by),
            ..self
        }
    }

    fn unclipped_ticks(self, capacity: f64) -> i64 {
        let ticks = (capacity * self.ticks_per_capacity).round() as i64;
        let digits = ticks.checked_ilog10().map_or(0, |exponent| exponent + 1);
        let last_place = 10i64.pow(digits.saturating_sub(SIGNIFICANT_DIGITS));
        (ticks + last_place / 2) / last_place * last_place
    }

    pub fn ticks(self, capacity: f64) -> i64 {
        if capacity >= self.ceiling {
            return self.top;
        }
        self.unclipped_ticks(capacity).min(self.top)
    }

    /// The ceiling in ticks.
    pub fn top(self) -> i64 {
        self.top
    }

    pub fn capacity(self, ticks: i64) -> f64 {
        ticks as f64 / self.ticks_per_capacity
    }

    /// Sorted levels in at most about `count` groups of equal width. Zero and the top stay alone,
    /// so that a standstill and a met demand keep their exact meaning.
    pub fn groups(self, levels: &[i64], count: usize) -> Vec<&[i64]> {
        let top = self.top();
        let span = levels
            .iter()
            .rev()
            .find(|level| **level < top)
            .unwrap_or(&0);
        let width = if levels.len() > count {
            span / count as i64 + 1
        } else {
            1
        };
        let are_merged = |lower: &i64, higher: &i64| {
            *lower > 0 && *higher < top && lower / width == higher / width
        };
        levels.chunk_by(are_merged).collect()
    }

    /// Sorted levels as at most about `count`. A group stands at its highest. To round up, it counts
    /// as reached from its lowest; to round down, only from its highest.
    pub fn merged(self, levels: &[i64], count: usize, rounding: Rounding) -> Vec<Level> {
        let level = |group: &[i64]| {
            let highest = Rounding::Up.pick(group);
            Level {
                threshold: Rounding::Down.pick(group) + highest - rounding.pick(group),
                ticks: highest,
            }
        };
        self.groups(levels, count).into_iter().map(level).collect()
    }
}
