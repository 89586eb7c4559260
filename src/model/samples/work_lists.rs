//! Small random work lists, whose times are whole ticks.

mod checker;

use std::collections::BTreeMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::scenario::{Document, Figure, Names, Plan, Scenario};

const HOURS_PER_TICK: usize = 4;
const TICKS_PER_DAY: usize = 6;
const DEADLINE: usize = 12;
/// Every job has ended by then.
const REACH: usize = 400;

#[derive(Debug, Clone)]
struct Supply {
    is_stock: bool,
    amount: i32,
    /// The tick, and by how much.
    change: Option<(usize, i32)>,
    /// The first tick of each day's shift, and its length.
    shift: Option<(usize, usize)>,
}

#[derive(Debug, Clone)]
struct Work {
    /// Its unit's or its task's place among the names.
    owner: usize,
    /// Empty for a task.
    repair: &'static str,
    ticks: usize,
    cost: usize,
    needs: Vec<i32>,
    after: Vec<usize>,
    then: Vec<usize>,
}

/// A work, by its place, with the tick at which it starts.
pub type Placed = (usize, usize);

#[derive(Debug, Clone)]
pub struct Site {
    pub scenario: Scenario,
    is_online: bool,
    step: usize,
    supplies: Vec<Supply>,
    crews: Option<i32>,
    names: Vec<String>,
    works: Vec<Work>,
    windows: Vec<(usize, usize)>,
    required: Option<usize>,
    pin: Option<Placed>,
    underway: Option<usize>,
    baseline: Option<Vec<Placed>>,
}

impl Site {
    pub fn random(seed: u64) -> Self {
        (0..)
            .find_map(|attempt| Self::attempt(seed.wrapping_mul(97).wrapping_add(attempt)))
            .unwrap()
    }

    /// `None` if the scenario is refused, as one with a pin that fits no window is.
    fn attempt(seed: u64) -> Option<Self> {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let supply = |_| {
            let is_stock = rng.random_ratio(1, 4);
            Supply {
                is_stock,
                amount: rng.random_range(1..=3) - i32::from(is_stock),
                change: rng.random_ratio(1, 2).then(|| {
                    (
                        rng.random_range(1..9),
                        if is_stock || rng.random() { 1 } else { -1 },
                    )
                }),
                shift: (!is_stock && rng.random())
                    .then(|| (rng.random_range(0..6), rng.random_range(3..6))),
            }
        };
        let supplies: Vec<Supply> = (0..3).map(supply).collect();
        let names: Vec<String> = ["A", "B", "C", "T", "U"].map(str::to_owned).into();
        // Order follows these ranks, so it has no circle.
        let ranks: Vec<u32> = names.iter().map(|_| rng.random()).collect();
        let mut works: Vec<Work> = Vec::new();
        for (owner, repair) in [
            (0, "patch"),
            (0, "rebuild"),
            (1, "rebuild"),
            (2, "patch"),
            (2, "rebuild"),
            (3, ""),
            (4, ""),
        ] {
            let mut linked = |is_linked: &dyn Fn(usize) -> bool| -> Vec<usize> {
                (0..names.len())
                    .filter(|other| is_linked(*other) && rng.random_ratio(1, 5))
                    .collect()
            };
            works.push(Work {
                after: linked(&|other| ranks[other] < ranks[owner]),
                then: linked(&|other| ranks[other] > ranks[owner]),
                needs: supplies
                    .iter()
                    .map(|_| [0, 0, 0, 1, 1, 1, 2][rng.random_range(0..7)])
                    .collect(),
                ticks: rng.random_range(1..=if repair == "rebuild" { 4 } else { 2 }),
                cost: rng.random_range(0..30),
                owner,
                repair,
            });
        }
        let window = |_| {
            if rng.random_ratio(1, 5) {
                (rng.random_range(0..4), rng.random_range(7..13))
            } else {
                (0, REACH)
            }
        };
        let windows = (0..names.len()).map(window).collect();
        let any_work = |rng: &mut Xoshiro256PlusPlus| rng.random_range(0..works.len());
        let has_capacity = supplies.iter().any(|supply| !supply.is_stock);
        let mut site = Self {
            scenario: super::example("three-unit"),
            is_online: rng.random(),
            step: rng.random_range(1..=3),
            crews: (!has_capacity || rng.random_ratio(1, 4)).then(|| rng.random_range(1..=2)),
            required: rng
                .random_ratio(1, 4)
                .then(|| rng.random_range(0..names.len())),
            pin: rng
                .random_ratio(1, 5)
                .then(|| (any_work(rng), rng.random_range(0..7))),
            underway: rng.random_ratio(1, 5).then(|| any_work(rng)),
            baseline: None,
            windows,
            supplies,
            names,
            works,
        };
        site.baseline = rng.random_ratio(1, 3).then(|| site.random_jobs(rng));
        let is_underway = |work: usize| {
            site.underway
                .is_some_and(|own| site.works[own].owner == site.works[work].owner)
        };
        site.pin = site.pin.filter(|(work, _)| !is_underway(*work));
        site.scenario = Document::from_bytes("site", site.text(rng).as_bytes())
            .ok()?
            .scenario;
        Some(site)
    }

    fn text(&self, rng: &mut Xoshiro256PlusPlus) -> String {
        let hours = |ticks: usize| ticks * HOURS_PER_TICK;
        let listed = |ids: &[usize]| {
            format!(
                "{:?}",
                Vec::from_iter(ids.iter().map(|id| &self.names[*id]))
            )
        };
        let terms = |work: &Work| {
            let needs = work
                .needs
                .iter()
                .enumerate()
                .filter(|(_, amount)| **amount > 0);
            let needs: BTreeMap<String, i32> = needs
                .map(|(place, amount)| (format!("R{place}"), *amount))
                .collect();
            let [after, then] = [&work.after, &work.then].map(|ids| listed(ids));
            format!(
                "time: {}, cost: {}, needs: {needs:?}, after: {after}, then: {then}",
                hours(work.ticks),
                work.cost
            )
        };
        let window = |owner: usize| match self.windows[owner] {
            (_, REACH) => String::new(),
            (from, to) => format!("window: (from: {}, to: {}),", hours(from), hours(to)),
        };
        let (mut calendars, mut resources, mut tasks) =
            (String::new(), String::new(), String::new());
        for (place, supply) in self.supplies.iter().enumerate() {
            resources += &format!(
                "(name: \"R{place}\", {}: {},",
                if supply.is_stock { "stock" } else { "capacity" },
                supply.amount
            );
            if let Some((first, length)) = supply.shift {
                let [from, to] = [first, (first + length) % TICKS_PER_DAY].map(hours);
                calendars += &format!(
                    "(name: \"C{place}\", week: [(days: \"Mon-Sun\", from: \"{from}:00\", to: \"{to}:00\")]),"
                );
                resources += &format!("calendar: \"C{place}\",");
            }
            resources.extend(
                supply
                    .change
                    .map(|(at, by)| format!("changes: [(at: {}, by: {by})]", hours(at))),
            );
            resources += "),";
        }
        for work in self.works.iter().filter(|work| work.repair.is_empty()) {
            tasks += &format!(
                "(name: {:?}, {} {}),",
                self.names[work.owner],
                window(work.owner),
                terms(work)
            );
        }
        let mut unit = |owner: usize| {
            let ages = rng.random_ratio(1, 4);
            let own = self.works.iter().filter(|work| work.owner == owner);
            let repair = |work: &Work| {
                format!(
                    "(from: 1, to: {}, name: {:?}, age_factor: {}, {}),",
                    2 + usize::from(work.repair == "rebuild"),
                    work.repair,
                    f64::from(ages) / 2.0,
                    terms(work)
                )
            };
            let rates = [3, 2, 1].map(|from| {
                let rate: f64 = rng.random_range(0.002..0.03);
                let law = match ages {
                    true => format!("shape: 1.5, scale: {}", rate.recip()),
                    false => format!("rate: {rate}"),
                };
                format!("(from: {from}, to: {}, {law}),", from - 1)
            });
            format!(
                "(name: {:?}, state: 1, capacity: [0, 30, 50, 60], running_cost: [0, 0.2, 0.1, 0.1], degradation: [{}], {} repairs: [{}]),",
                self.names[owner],
                rates.concat(),
                window(owner),
                own.map(repair).collect::<String>()
            )
        };
        let units = [0, 1, 2].map(&mut unit);

        let objective = Figure::OBJECTIVES[rng.random_range(0..Figure::OBJECTIVES.len())];
        let mut mission = format!(
            "objective: {}, budget: {},",
            objective.name(),
            rng.random_range(50..130)
        );
        if matches!(objective, Figure::Cost | Figure::Makespan) {
            mission += &format!("min_reliability: {},", rng.random_range(0.2..0.8));
        }
        mission += &match self.is_online {
            true => format!("policy: online, step: {},", hours(self.step)),
            false => format!("policy: shutdown, shutdown_length: {},", hours(DEADLINE)),
        };
        mission.extend(self.crews.map(|crews| format!("crews: {crews},")));
        let mut others = String::new();
        if let Some(baseline) = &self.baseline {
            others += &format!("baseline: {:?},", self.plan_text(baseline, true));
            mission.extend(
                rng.random::<bool>()
                    .then(|| format!("max_changes: {},", rng.random_range(0..5))),
            );
        }
        let rules = self
            .required
            .map(|owner| self.names[owner].clone())
            .into_iter();
        others += &format!(
            "require: {:?},",
            Vec::from_iter(rules.chain(self.pin.map(|pin| self.plan_text(&[pin], true))))
        );
        others.extend(self.underway.map(|work| {
            format!(
                "underway: [(job: {:?}, remaining: {})],",
                self.plan_text(&[(work, 0)], false),
                hours(self.works[work].ticks)
            )
        }));
        format!(
            "(version: 3, name: \"Site\", mission: (start: \"2027-03-08\", time_unit: hour, duration: {}, demand: 30, {mission}), \
             calendars: [{calendars}], resources: [{resources}], tasks: [{tasks}], {others} \
             subsystems: [(name: \"S\", units: [{}{}]), (name: \"V\", units: [{}])])",
            hours(DEADLINE),
            units[0],
            units[1],
            units[2]
        )
    }

    fn plan_text(&self, jobs: &[Placed], has_starts: bool) -> String {
        let item = |&(work, tick): &Placed| {
            let Work { owner, repair, .. } = self.works[work];
            let name = format!("{}:{repair}", self.names[owner]);
            let start = if has_starts {
                format!("@{}", tick * HOURS_PER_TICK)
            } else {
                String::new()
            };
            format!("{}{start}", name.trim_end_matches(':'))
        };
        Vec::from_iter(jobs.iter().map(item)).join(",")
    }

    pub fn plan(&self, jobs: &[Placed], has_starts: bool) -> Plan {
        Names::of(&self.scenario)
            .plan(&self.plan_text(jobs, has_starts), "plan")
            .unwrap()
    }

    /// A plan with every start, as works and ticks.
    pub fn placed(&self, plan: &Plan) -> Vec<Placed> {
        let names = Names::of(&self.scenario);
        let placed = |job: crate::scenario::Job| {
            let is_it = |work: &Work| {
                self.names[work.owner] == names.name(job.id)
                    && work.repair == names.repair_name(job.id, job.named).unwrap_or("")
            };
            let ticks = job.start.unwrap() / HOURS_PER_TICK as f64;
            assert!(ticks.fract() == 0.0 || ticks > REACH as f64);
            (self.works.iter().position(is_it).unwrap(), ticks as usize)
        };
        plan.jobs().map(placed).collect()
    }

    /// With the job that is under way first.
    pub fn random_jobs(&self, rng: &mut Xoshiro256PlusPlus) -> Vec<Placed> {
        let mut jobs: Vec<Placed> = Vec::from_iter(self.underway.map(|work| (work, 0)));
        for _ in 0..rng.random_range(0..7) {
            let work = rng.random_range(0..self.works.len());
            if jobs
                .iter()
                .all(|(other, _)| self.works[*other].owner != self.works[work].owner)
            {
                jobs.push((work, rng.random_range(0..DEADLINE - 2)));
            }
        }
        jobs
    }
}
