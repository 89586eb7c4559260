//! Small plants that age, recover, stand in trains or have a reserve, and their joint states.

use super::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Weibull,
    ShapesBelowOne,
    Recovery,
    Trains,
    Reserve,
    Everything,
}

impl Kind {
    pub const ALL: [Self; 6] = [
        Self::Weibull,
        Self::ShapesBelowOne,
        Self::Recovery,
        Self::Trains,
        Self::Reserve,
        Self::Everything,
    ];
}

pub fn equip(scenario: &mut Scenario, kind: Kind, seed: u64) {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed.rotate_left(17));
    let is = |wanted: Kind| kind == wanted || kind == Kind::Everything;
    for unit in scenario.units_mut().filter(|unit| !unit.is_steady()) {
        if is(Kind::Weibull) || is(Kind::ShapesBelowOne) {
            let shapes: &[f64] = match kind {
                Kind::ShapesBelowOne => &[0.5, 0.7, 0.95],
                _ => &[0.5, 1.0, 1.3, 2.0, 3.5],
            };
            let mut pick = |values: &[f64]| *values.choose(rng).unwrap();
            unit.age = pick(&[0.0, 0.01, 2.0, 6.0]);
            for drop in unit
                .degradation
                .iter_mut()
                .filter(|drop| drop.from == drop.to + 1)
            {
                (drop.rate, drop.shape, drop.scale) =
                    (None, Some(pick(shapes)), Some(pick(&[3.0, 8.0, 20.0])));
            }
            for repair in &mut unit.repairs {
                repair.age_factor = pick(&[0.0, 0.0, 0.5, 1.0]);
            }
        }
        for from in (0..unit.top_state()).filter(|_| is(Kind::Recovery)) {
            let rise = Recovery {
                from,
                to: rng.random_range(from + 1..=unit.top_state()),
                rate: *[0.0, 0.3, 2.0].choose(rng).unwrap(),
                cost: *[0.0, 2.0].choose(rng).unwrap(),
                renews: false,
            };
            unit.recovery.extend(rng.random_bool(0.6).then_some(rise));
        }
    }
    if !is(Kind::Trains) && !is(Kind::Reserve) {
        return;
    }
    let mut units: Vec<Unit> = scenario.units().cloned().collect();
    let nesting = if is(Kind::Trains) { 3 } else { 0 };
    if is(Kind::Reserve) && units.len() > 1 {
        let mut spare = units.split_off(rng.random_range(units.len() / 2..units.len()).max(1));
        let link = spare.split_off(rng.random_range(1..=spare.len()));
        scenario.reserve = Some(Reserve {
            demand: spare[0].capacity[1] * [0.0, 0.5, 1.0, 9.0].choose(rng).unwrap(),
            subsystems: series(spare, nesting, rng),
            link: series(link, nesting, rng),
        });
    }
    scenario.subsystems = series(units, nesting, rng).into();
}

fn series(mut units: Vec<Unit>, nesting: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<Subsystem> {
    let mut subsystems = Vec::new();
    while !units.is_empty() {
        // The outermost subsystems are large, so that there is something to nest.
        let least = if nesting == 3 { units.len().min(3) } else { 1 };
        let mut own: Vec<Unit> = units
            .drain(..rng.random_range(least..=units.len()))
            .collect();
        let mut trains = Vec::new();
        while nesting > 0 && !own.is_empty() && (trains.is_empty() || rng.random_bool(0.7)) {
            let count = rng
                .random_range(1..=own.len().div_ceil(2) + 1)
                .min(own.len());
            trains.push(Train {
                name: format!("T{}", trains.len()),
                subsystems: series(own.drain(..count).collect(), nesting - 1, rng),
            });
        }
        subsystems.push(Subsystem {
            name: format!("S{}", subsystems.len()),
            units: own.into(),
            trains,
        });
    }
    subsystems
}

/// A unit's state probabilities and then its cost, by the classical Runge-Kutta method in the sixth
/// root of its age, in which every hazard is smooth enough.
fn integrated(unit: &Unit, state: usize, age: f64, time: f64) -> Vec<f64> {
    const STEPS: usize = 1500;
    let states = unit.capacity.len();
    let mut values: Vec<f64> = (0..=states)
        .map(|other| f64::from(other == state))
        .collect();
    if unit.is_steady() {
        values[..states].copy_from_slice(&unit.steady);
    }
    let slope = |root: f64, values: &[f64]| {
        let mut slopes = vec![0.0; states + 1];
        let stretch = 6.0 * root.powi(5);
        let drops = unit.degradation.iter().map(|drop| {
            let rate = match (drop.rate, drop.shape, drop.scale) {
                (Some(rate), ..) => rate * stretch,
                (_, shape, scale) => {
                    6.0 * shape.unwrap() * root.powf(6.0 * shape.unwrap() - 1.0)
                        / scale.unwrap().powf(shape.unwrap())
                }
            };
            (drop.from, drop.to, rate, drop.cost)
        });
        let rises = unit
            .recovery
            .iter()
            .map(|rise| (rise.from, rise.to, rise.rate * stretch, rise.cost));
        for (from, to, rate, cost) in drops.chain(rises) {
            slopes[from] -= rate * values[from];
            slopes[to] += rate * values[from];
            slopes[states] += rate * values[from] * cost;
        }
        slopes[states] += stretch
            * unit
                .running_cost
                .iter()
                .zip(values)
                .map(|(cost, p)| cost * p)
                .sum::<f64>();
        slopes
    };
    let first = age.powf(1.0 / 6.0);
    let step = ((age + time).powf(1.0 / 6.0) - first) / STEPS as f64;
    for index in 0..STEPS {
        let root = first + index as f64 * step;
        let mut last = vec![0.0; states + 1];
        let mut next = values.clone();
        for (share, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let trial: Vec<f64> = values
                .iter()
                .zip(&last)
                .map(|(value, slope)| value + share * step * slope)
                .collect();
            last = slope(root + share * step, &trial);
            for (value, slope) in next.iter_mut().zip(&last) {
                *value += weight * step / 6.0 * slope;
            }
        }
        values = next;
    }
    values
}

fn carried(subsystems: &[Subsystem], capacities: &mut impl Iterator<Item = f64>) -> f64 {
    let mut least = f64::INFINITY;
    for subsystem in subsystems {
        let mut sum: f64 = capacities.by_ref().take(subsystem.units.len()).sum();
        for train in &subsystem.trains {
            sum += carried(&train.subsystems, capacities);
        }
        least = least.min(sum);
    }
    least
}

/// The probability and the plant's capacity in each joint state at the end, and the plan's cost.
pub fn joint_states(scenario: &Scenario, plan: &Plan) -> (Vec<(f64, f64)>, f64) {
    let mission = &scenario.mission;
    let duration = mission.duration;
    let jobs = Model::new(scenario.clone().into()).schedule(plan);
    let mut joint: Vec<(f64, Vec<f64>)> = vec![(1.0, Vec::new())];
    let mut cost = 0.0;
    for (id, unit) in scenario.units_by_id().into_iter_enumerated() {
        let mut run = |state: usize, age: f64, time: f64| {
            let mut values = integrated(unit, state, age, time);
            cost += values.pop().unwrap();
            values
                .into_iter()
                .zip(unit.capacity.clone())
                .collect::<Vec<_>>()
        };
        let outcomes = match jobs.iter().find(|job| job.id.unit().unwrap() == id) {
            None => run(unit.state, unit.age, duration),
            Some(job) => {
                let (stops, connects) = match mission.policy {
                    Policy::Isolate => (0.0, job.end),
                    Policy::Online => (job.start, job.end),
                    Policy::Shutdown => (0.0, 0.0),
                };
                let before = run(unit.state, unit.age, stops.min(duration));
                let age = unit.offer(job.to, job.named).unwrap().age_factor * (unit.age + stops);
                match () {
                    _ if stops > duration + 1e-9 => before,
                    _ if connects > duration + 1e-9 => vec![(1.0, 0.0)],
                    _ => run(job.to, age, (duration - connects).max(0.0)),
                }
            }
        };
        let extended = |(probability, capacities): &(f64, Vec<f64>)| {
            let with = |(own, capacity): &(f64, f64)| {
                (
                    probability * own,
                    [capacities.as_slice(), &[*capacity]].concat(),
                )
            };
            outcomes
                .iter()
                .filter(|(own, _)| *own != 0.0)
                .map(with)
                .collect::<Vec<_>>()
        };
        joint = joint.iter().flat_map(extended).collect();
    }
    let whole = |(probability, capacities): (f64, Vec<f64>)| {
        let capacities = &mut capacities.into_iter();
        let mut capacity = carried(&scenario.subsystems, capacities);
        if let Some(reserve) = &scenario.reserve {
            let surplus = (carried(&reserve.subsystems, capacities) - reserve.demand).max(0.0);
            capacity += surplus.min(carried(&reserve.link, capacities));
        }
        (probability, capacity)
    };
    (
        joint.into_iter().map(whole).collect(),
        cost + jobs.iter().map(|job| job.cost).sum::<f64>(),
    )
}
