//! The distribution of the whole system's capacity, at eight moments at once.

use super::plant::Model;
use super::sums::{Allowance, Grid, Rounding, Stage, Sums};

pub const LANES: usize = 8;

/// A value at each of eight moments. A fixed width lets the compiler use vector instructions.
pub type Lanes = [f64; LANES];

const ZERO: Lanes = [0.0; LANES];
const ONE: Lanes = [1.0; LANES];

/// Runs code that is inlined into it with the widest vectors that this processor has.
/// The operations and their order stay the same, and so do the results.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
fn add_product(sum: &mut Lanes, left: &Lanes, right: &Lanes) {
    *sum = std::array::from_fn(|lane| sum[lane] + left[lane] * right[lane]);
}

#[inline(always)]
pub fn product(left: &Lanes, right: &Lanes) -> Lanes {
    std::array::from_fn(|lane| left[lane] * right[lane])
}

#[inline(always)]
fn refill(buffer: &mut Vec<Lanes>, length: usize, value: Lanes) {
    buffer.clear();
    buffer.resize(length, value);
}

struct Part {
    stages: Vec<Stage>,
    /// For each level of the system, the subsystem's first level that reaches it.
    ranks: Vec<u32>,
}

pub struct Network {
    /// The capacities above zero that the system can have, rising.
    pub levels: Vec<f64>,
    /// From each level down to the one below.
    widths: Vec<f64>,
    parts: Vec<Part>,
    pub is_exact: bool,
    /// A measure of the work in [`Self::expected`].
    pub size: usize,
}

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct Workspace {
    /// A subsystem's distribution after each unit, end to end.
    mass: Vec<Lanes>,
    survival: Vec<Lanes>,
    /// For each subsystem, the survival of those before it.
    before: Vec<Lanes>,
    worth: [Vec<Lanes>; 2],
}

impl Network {
    pub(super) fn new(model: &Model, mut allowance: Allowance, rounding: Rounding) -> Self {
        let grid = Grid::up_to(model.most_capacity());
        let most_levels = (2 * allowance.levels).max(allowance.exact / model.subsystems.len());
        let build =
            |units: &std::ops::Range<usize>| Sums::new(&model.units[units.clone()], grid, &mut allowance, rounding);
        let sums: Vec<Sums> = model.subsystems.iter().map(build).collect();
        let mut all: Vec<i64> = sums.iter().flat_map(|sums| &sums.levels).copied().filter(|level| *level > 0).collect();
        all.sort();
        all.dedup();
        let groups: Vec<&[i64]> = grid.groups(&all, most_levels).collect();
        let levels: Vec<f64> = groups.iter().map(|group| grid.capacity(Rounding::Up.pick(group))).collect();
        // A group counts as reached from its lowest level to round up, and from its highest to round down.
        let hurdle = |group: &&[i64]| group[0] + Rounding::Up.pick(group) - rounding.pick(group);
        let hurdles: Vec<i64> = groups.iter().map(hurdle).collect();
        let stages = sums.iter().flat_map(|sums| &sums.stages);
        let transitions: usize = stages.map(|stage| stage.levels_before * stage.outcomes().len()).sum();
        let part = |sums: Sums| Part {
            ranks: hurdles.iter().map(|h| sums.levels.partition_point(|level| level < h) as u32).collect(),
            stages: sums.stages,
        };
        Self {
            widths: std::iter::once(&0.0).chain(&levels).zip(&levels).map(|(low, high)| high - low).collect(),
            is_exact: groups.len() == all.len() && sums.iter().all(|sums| sums.is_exact),
            size: transitions + levels.len() * sums.len(),
            parts: sums.into_iter().map(part).collect(),
            levels,
        }
    }

    /// P(capacity ≥ level) for each level, given the odds of every outcome in the plant.
    pub fn survival<'a>(&self, odds: &[Lanes], space: &'a mut Workspace) -> &'a [Lanes] {
        refill(&mut space.survival, self.levels.len(), ONE);
        vectorised(
            #[inline(always)]
            || {
                for part in &self.parts {
                    part.convolve(odds, &mut space.mass, false);
                    part.weaken(&mut space.mass, &mut space.survival);
                }
            },
        );
        &space.survival
    }

    /// The expected capacity.
    pub fn expected(&self, odds: &[Lanes], space: &mut Workspace) -> Lanes {
        self.total(self.survival(odds, space))
    }

    fn total(&self, survival: &[Lanes]) -> Lanes {
        let mut sum = ZERO;
        for (chance, width) in survival.iter().zip(&self.widths) {
            add_product(&mut sum, chance, &[*width; LANES]);
        }
        sum
    }

    /// The expected capacity, and in `given` the same with each outcome taken as certain.
    /// One pass back through the sums yields them all.
    pub fn conditional(&self, odds: &[Lanes], given: &mut [Lanes], space: &mut Workspace) -> Lanes {
        vectorised(
            #[inline(always)]
            || self.sweep_both_ways(odds, given, space),
        )
    }

    #[inline(always)]
    fn sweep_both_ways(&self, odds: &[Lanes], given: &mut [Lanes], space: &mut Workspace) -> Lanes {
        let Workspace { mass, survival, before, worth } = space;
        let count = self.levels.len();
        refill(survival, count, ONE);
        before.clear();
        for part in &self.parts {
            before.extend_from_slice(survival);
            part.convolve(odds, mass, false);
            part.weaken(mass, survival);
        }
        let expected = self.total(survival);

        // From here on, `survival` is each level's width times the survival of the later subsystems.
        survival.clear();
        survival.extend(self.widths.iter().map(|width| [*width; LANES]));
        for (index, part) in self.parts.iter().enumerate().rev() {
            part.convolve(odds, mass, true);
            refill(&mut worth[0], part.levels() + 1, ZERO);
            for ((rank, earlier), later) in part.ranks.iter().zip(&before[index * count..]).zip(&*survival) {
                add_product(&mut worth[0][*rank as usize], earlier, later);
            }
            accumulate(worth[0].iter_mut());
            part.trace_back(odds, mass, worth, given);
            part.weaken(mass, survival);
        }
        expected
    }
}

#[inline(always)]
fn accumulate<'a>(values: impl Iterator<Item = &'a mut Lanes>) {
    let mut sum = ZERO;
    for value in values {
        sum = std::array::from_fn(|lane| sum[lane] + value[lane]);
        *value = sum;
    }
}

impl Part {
    fn levels(&self) -> usize {
        self.stages.last().map_or(1, |stage| stage.levels_after)
    }

    /// Leaves the subsystem's distribution at the end of `mass`, and with `keep` each earlier stage's before it.
    #[inline(always)]
    fn convolve(&self, odds: &[Lanes], mass: &mut Vec<Lanes>, keep: bool) {
        // Small stages are cheaper to leave behind than to move.
        const MOST_KEPT: usize = 256;
        refill(mass, 1, ONE);
        for stage in &self.stages {
            if !keep && mass.len() > MOST_KEPT {
                mass.drain(..mass.len() - stage.levels_before);
            }
            let done = mass.len();
            mass.resize(done + stage.levels_after, ZERO);
            let (before, after) = mass[done - stage.levels_before..].split_at_mut(stage.levels_before);
            for (targets, chance) in stage.outcomes().zip(&odds[stage.first_outcome..]) {
                let chance = *chance;
                if chance == ZERO {
                    continue;
                }
                for (target, mass) in targets.iter().zip(&*before) {
                    add_product(&mut after[*target as usize], mass, &chance);
                }
            }
        }
    }

    /// Multiplies the system's survival by this subsystem's, using up the distribution in `mass`.
    #[inline(always)]
    fn weaken(&self, mass: &mut Vec<Lanes>, survival: &mut [Lanes]) {
        let first = mass.len() - self.levels();
        mass.push(ZERO);
        let tails = &mut mass[first..];
        accumulate(tails.iter_mut().rev());
        for (chance, rank) in survival.iter_mut().zip(&self.ranks) {
            *chance = product(chance, &tails[*rank as usize]);
        }
    }

    /// Carries the worth of each final level, in `worth[0]`, back to each unit's outcomes.
    #[inline(always)]
    fn trace_back(&self, odds: &[Lanes], mass: &[Lanes], worth: &mut [Vec<Lanes>; 2], given: &mut [Lanes]) {
        let mut end = mass.len() - self.levels();
        for stage in self.stages.iter().rev() {
            let before = &mass[end - stage.levels_before..end];
            let [later, earlier] = worth;
            refill(earlier, stage.levels_before, ZERO);
            for (targets, outcome) in stage.outcomes().zip(stage.first_outcome..) {
                let (mut sum, chance) = (ZERO, odds[outcome]);
                for ((target, mass), earlier) in targets.iter().zip(before).zip(earlier.iter_mut()) {
                    let later = later[*target as usize];
                    add_product(&mut sum, mass, &later);
                    add_product(earlier, &chance, &later);
                }
                given[outcome] = sum;
            }
            worth.swap(0, 1);
            end -= stage.levels_before;
        }
    }
}
