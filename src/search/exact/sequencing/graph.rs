//! All orders of a set of repairs, as the paths through a graph of states.
//!
//! In a state, some crew is free. An arc has it start a repair or end its work, and leads to the next
//! time at which one is free. Crews that are free together take their repairs by rising index, and end
//! their work last, so that each schedule is one path.
//!
//! The graph is built forward, layer by layer. An arc is left out if the least reduced cost up to it,
//! with its own and the least of each repair still to start, passes the slack. The same goes for cost.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::jobs::{Jobs, Mask, members};
use crate::model::{TOLERANCE, within};
use crate::search::exact::meter::Meter;
use crate::search::exact::space::{Space, Span};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// In rough nanoseconds.
const WORK_PER_ARC: usize = 45;
const WORK_PER_LOOK: usize = 8;
const WORK_PER_TICK: usize = 2;
/// A state of up to this many crews needs no memory of its own.
const INLINE_JOBS: usize = 2;
const END_OF_WORK: u8 = u8::MAX;

/// What an arc adds to a plan at least: its reduced cost, its cost, its volume with a minus sign, and its risk.
pub type Amounts = nalgebra::Vector4<f64>;

#[derive(Clone, Copy)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    job: u8,
    /// Of its job's finish.
    pub tick: u16,
    pub amounts: Amounts,
}

impl Arc {
    /// `None` if a crew ends its work.
    #[inline]
    pub fn job(&self) -> Option<usize> {
        (self.job != END_OF_WORK).then_some(self.job.into())
    }
}

#[derive(Clone)]
pub struct CrewState {
    pub clock: f64,
    pub started: Mask,
    /// The jobs under way with their finishes, the latest first.
    running: SmallVec<[(u8, f64); INLINE_JOBS]>,
    free_crews: u8,
    /// The lowest job that may start at this clock.
    next_job: u8,
}

impl CrewState {
    pub fn finished(&self) -> Mask {
        self.running
            .iter()
            .fold(self.started, |mask, (job, _)| mask & !(1 << job))
    }

    fn crews(&self) -> usize {
        usize::from(self.free_crews) + self.running.len()
    }

    /// After a free crew has taken a job up to a finish, or has ended its work.
    fn after(&self, job: u8, finish: f64, horizon: f64) -> Self {
        let mut next = Self {
            running: SmallVec::from_slice(&self.running),
            ..*self
        };
        next.next_job = job.saturating_add(1);
        if job == END_OF_WORK {
            next.free_crews -= 1;
        } else {
            next.started |= 1 << job;
            if self.crews() == 1 && !within(finish, self.clock) {
                next.clock = finish;
                next.next_job = 0;
                return next;
            }
            if !within(finish, self.clock) {
                next.free_crews -= 1;
                let place = next
                    .running
                    .partition_point(|other| (other.1, other.0) > (finish, job));
                next.running.insert(place, (job, finish));
            }
        }
        if next.free_crews == 0 {
            next.clock = next.running.last().map_or(horizon, |(_, finish)| *finish);
            next.next_job = 0;
            while next
                .running
                .last()
                .is_some_and(|(_, finish)| within(*finish, next.clock))
            {
                next.running.pop();
                next.free_crews += 1;
            }
        }
        next
    }

    /// States with one key have the same future. Times count as equal within the tolerance.
    fn key(&self, ticks_per_time: f64) -> Key {
        let rounded = |time: f64| (time * ticks_per_time + 0.5) as u64;
        Key {
            started: self.started,
            clock: rounded(self.clock),
            free_crews: self.free_crews,
            next_job: self.next_job,
            running: self
                .running
                .iter()
                .map(|&(job, finish)| rounded(finish) << u8::BITS | u64::from(job))
                .collect(),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    started: Mask,
    clock: u64,
    free_crews: u8,
    next_job: u8,
    running: SmallVec<[u64; INLINE_JOBS]>,
}

/// The first state is the start, and every arc leads to a later one.
pub struct Graph {
    pub states: Vec<CrewState>,
    /// By the state that they leave.
    pub arcs: Vec<Arc>,
    /// The state in which all work is done, if any path reaches it.
    pub end: Option<u32>,
}

impl Graph {
    /// `None` if it would have more than `most_arcs`.
    pub fn build(
        instance: &Instance,
        space: &Space,
        jobs: &Jobs,
        [slack, spare_cost]: [f64; 2],
        most_arcs: usize,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        if !jobs.fit_in_a_mask() || most_arcs == 0 {
            return Ok(None);
        }
        let start = CrewState {
            clock: 0.0,
            started: 0,
            running: SmallVec::new(),
            free_crews: jobs.within.crew_ends.len() as u8,
            next_job: 0,
        };
        let mut builder = Builder {
            instance,
            space,
            jobs,
            slack,
            spare_cost,
            least_from: Vec::new(),
            sums_of_ends: (1..=jobs.within.crew_ends.len())
                .map(|crews| space.grid.sum_of_finishes(&jobs.within.crew_ends[..crews]))
                .collect(),
            graph: Self {
                states: vec![start],
                arcs: Vec::new(),
                end: None,
            },
            so_far: vec![Amounts::zeros()],
            known: FxHashMap::default(),
        };
        for job in &jobs.all {
            let mut least: Vec<f64> = vec![f64::INFINITY; job.span.len() + 1];
            for (offset, tick) in job.span.ticks().enumerate().rev() {
                least[offset] = least[offset + 1].min(job.reduced_cost(tick));
            }
            meter.charge(WORK_PER_ARC + WORK_PER_TICK * least.len())?;
            builder.least_from.push(least);
        }
        let mut index = 0;
        let mut layer_end = 0;
        while index < builder.graph.states.len() {
            if index == layer_end {
                layer_end = builder.graph.states.len();
                builder.known.clear();
            }
            let arcs = builder.graph.arcs.len();
            let looks = builder.expand(index);
            meter.charge(
                WORK_PER_LOOK * looks
                    + WORK_PER_ARC
                        * jobs.within.crew_ends.len().min(3)
                        * (builder.graph.arcs.len() - arcs),
            )?;
            if builder.graph.arcs.len() > most_arcs {
                return Ok(None);
            }
            index += 1;
        }
        Ok(Some(builder.graph))
    }

    /// The paths on which a job ends within a span, without the states that none of them reaches.
    pub fn part(&self, job: usize, span: Span) -> Self {
        let is_kept =
            |arc: &&Arc| arc.job() != Some(job) || span.ticks().contains(&arc.tick.into());
        let mut is_reached: Vec<bool> = vec![false; self.states.len()];
        is_reached[0] = true;
        let mut arcs: Vec<Arc> = Vec::new();
        for arc in self.arcs.iter().filter(is_kept) {
            if is_reached[arc.from as usize] {
                is_reached[arc.to as usize] = true;
                arcs.push(*arc);
            }
        }
        let mut states: Vec<CrewState> = Vec::new();
        let mut places: Vec<Option<u32>> = Vec::with_capacity(self.states.len());
        for (state, is_reached) in self.states.iter().zip(is_reached) {
            places.push(is_reached.then_some(states.len() as u32));
            states.extend(is_reached.then(|| state.clone()));
        }
        for arc in &mut arcs {
            [arc.from, arc.to] = [arc.from, arc.to].map(|old| places[old as usize].unwrap_or(0));
        }
        let end = self.end.and_then(|end| places[end as usize]);
        Self { states, arcs, end }
    }
}

struct Builder<'a, 'b, 'c> {
    instance: &'a Instance,
    space: &'a Space,
    jobs: &'a Jobs<'b, 'c>,
    slack: f64,
    spare_cost: f64,
    /// By job, then by tick from its first: its least reduced cost at that tick or a later one.
    least_from: Vec<Vec<f64>>,
    /// By rank: the least and the most that the ends of the crews up to it add up to.
    sums_of_ends: Vec<[f64; 2]>,
    graph: Graph,
    /// By state: the least of each amount on a path to it.
    so_far: Vec<Amounts>,
    /// The states of the next layer.
    known: FxHashMap<Key, u32>,
}

impl Builder<'_, '_, '_> {
    /// Adds a state's arcs, and returns how many jobs it has looked at.
    fn expand(&mut self, index: usize) -> usize {
        let state = self.graph.states[index].clone();
        let jobs = self.jobs;
        let grid = self.space.grid;
        let Some(rank) = state.crews().checked_sub(1) else {
            self.graph.end = Some(index as u32);
            return 0;
        };
        let waiting: Mask = !state.started & ((1 << jobs.all.len()) - 1);
        let mut ticks = [0u16; Mask::BITS as usize];
        let mut least = self.so_far[index].x;
        let mut least_cost = self.so_far[index].y;
        let mut all_ends = state.clock * f64::from(state.free_crews)
            + state.running.iter().map(|(_, finish)| finish).sum::<f64>();
        for job in members(waiting) {
            let tick = grid.tick_at(state.clock + jobs.all[job].time);
            ticks[job] = tick as u16;
            least += self.least(job, tick);
            least_cost += jobs.all[job].least_cost;
            all_ends += jobs.all[job].time;
        }
        let looks = 1 + waiting.count_ones() as usize;
        let [least_ends, most_ends] = self.sums_of_ends[rank];
        let of_crews = jobs.crews.least(rank, all_ends);
        let fills_the_crews = within(least_ends, all_ends) && within(all_ends, most_ends);
        if !fills_the_crews || least.is_infinite() || least + of_crews > self.slack {
            return looks;
        }

        for job in members(waiting).filter(|job| *job >= usize::from(state.next_job)) {
            let own = &jobs.all[job];
            let finish = state.clock + own.time;
            let tick = usize::from(ticks[job]);
            let is_timely =
                tick >= own.span.first() && self.instance.model.constraints.allows_finish(finish);
            if !is_timely || own.twin & waiting != 0 {
                continue;
            }
            let reduced_cost = own.reduced_cost(tick);
            let cost = self.space.placements.of(own.repair)[tick].cost;
            let is_affordable = least_cost - own.least_cost + cost <= self.spare_cost;
            if is_affordable
                && reduced_cost.is_finite()
                && least - self.least(job, tick) + reduced_cost + of_crews <= self.slack
            {
                self.add(
                    index,
                    &state,
                    job as u8,
                    finish,
                    tick,
                    Amounts::new(reduced_cost, cost, 0.0, 0.0),
                );
            }
        }
        let tick = grid.tick_at(state.clock);
        let of_end = jobs.of_end(rank, state.clock);
        let may_end =
            (rank > 0 || waiting == 0) && jobs.within.crew_ends[rank].ticks().contains(&tick);
        if may_end && least + of_end <= self.slack {
            self.add(
                index,
                &state,
                END_OF_WORK,
                state.clock,
                tick,
                Amounts::new(of_end, 0.0, 0.0, 0.0),
            );
        }
        looks
    }

    #[inline]
    fn least(&self, job: usize, tick: usize) -> f64 {
        let least = &self.least_from[job];
        least[tick
            .saturating_sub(self.jobs.all[job].span.first())
            .min(least.len() - 1)]
    }

    #[inline]
    fn add(
        &mut self,
        from: usize,
        state: &CrewState,
        job: u8,
        finish: f64,
        tick: usize,
        amounts: Amounts,
    ) {
        let horizon = self.instance.model.equipment.horizon;
        let next = state.after(job, finish, horizon);
        let count = self.graph.states.len() as u32;
        let to = *self
            .known
            .entry(next.key(1.0 / (TOLERANCE * horizon)))
            .or_insert(count);
        if to == count {
            self.graph.states.push(next);
            self.so_far.push(Amounts::repeat(f64::INFINITY));
        }
        self.so_far[to as usize] = self.so_far[to as usize].inf(&(self.so_far[from] + amounts));
        self.graph.arcs.push(Arc {
            from: from as u32,
            to,
            job,
            tick: tick as u16,
            amounts,
        });
    }
}
