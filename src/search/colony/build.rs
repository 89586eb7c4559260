//! An ant builds a plan. It visits the units in random order and draws a repair for each, or none,
//! with weight τ^α η^β. η is the repair's gain for each unit of priced time and money it takes.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::prices::Prices;
use super::route::Route;
use super::trails::{SLOTS, Trails, midpoints};
use crate::model::{Halt, Model, Service, within};
use crate::search::instance::Order;
use crate::search::pheromone::{Rng, draw};
use crate::search::tuning::Tuning;

/// η stays within this factor of 1, so that a repair which pays only later is still tried.
const ETA_RANGE: f64 = 10.0;

/// Builds an order on a route that has no repairs yet. `None` if halted.
pub fn order(
    route: &mut Route,
    trails: &Trails,
    leader: Option<&Order>,
    prices: &Prices,
    tuning: &Tuning,
    rng: &mut Rng,
    halt: Halt,
) -> Option<Order> {
    let instance = route.instance;
    let (model, terrain) = (&instance.model, instance.terrain());
    let mut led_at = vec![None; model.choices.len()];
    for (choice, midpoint) in leader.into_iter().flat_map(|order| midpoints(model, order)) {
        led_at[choice] = Some(midpoint);
    }
    let mut units: Vec<usize> = (0..model.units.len()).filter(|unit| !instance.repairs[*unit].is_empty()).collect();
    units.shuffle(rng);
    units.sort_by_key(|unit| instance.may_leave[*unit]);

    // With local search to follow, an ant may overshoot the limits a little.
    let overshoot = terrain.extent.map(|extent| if tuning.local_search { 0.2 * extent } else { 0.0 });
    let mut time_left = terrain.extent.time * (1.0 + 1e-12) + overshoot.time;
    let mut taken: Vec<(f64, usize)> = Vec::new();
    let (mut options, mut weights): (Vec<(f64, Service)>, Vec<f64>) = (Vec::new(), Vec::new());
    for (visit, unit) in units.into_iter().enumerate() {
        if visit % 16 == 0 && halt() {
            return None;
        }
        options.clear();
        weights.clear();
        for &choice in &instance.repairs[unit] {
            let time = model.choices[choice].time;
            let midpoint = draw_midpoint(&trails.when[choice], led_at[choice], tuning.alpha, rng);
            let service = Service::new(choice, midpoint / SLOTS as f64 * model.mission.duration + time / 2.0);
            let change = route.preview(&[service]);
            let fits = time <= time_left && route.totals.cost + change.cost <= instance.budget + overshoot.money;
            if fits || !instance.may_leave[unit] {
                let outlay = prices.time * time + prices.money * change.cost.max(0.0) + f64::MIN_POSITIVE;
                let eta = (change.gain / outlay).clamp(1.0 / ETA_RANGE, ETA_RANGE);
                options.push((midpoint, service));
                weights.push(tuning.alpha * trails.what[choice].ln() + tuning.beta * eta.ln());
            }
        }
        if instance.may_leave[unit] {
            weights.push(tuning.alpha * trails.what[model.leave(unit)].ln());
        }
        if let Some(&(midpoint, service)) = options.get(draw(&mut weights, rng)) {
            route.set(&[service]);
            time_left -= model.choices[service.choice].time;
            taken.push((midpoint, service.choice));
        }
    }
    Some(dispatch(model, taken))
}

/// Draws a slot. Within it, a repair keeps the leader's place if that is the same slot.
fn draw_midpoint(trail: &[f64; SLOTS], led_at: Option<f64>, alpha: f64, rng: &mut Rng) -> f64 {
    let slot = draw(&mut trail.map(|tau| alpha * tau.ln()), rng);
    let followed = led_at.filter(|midpoint| alpha > 0.0 && *midpoint as usize == slot);
    followed.unwrap_or_else(|| slot as f64 + rng.random::<f64>())
}

/// Hands the repairs out by their drawn starts, each to the crew that comes free nearest to that
/// time. Spreading them evenly would end every crew early, and leave all the repaired units to wear.
fn dispatch(model: &Model, mut taken: Vec<(f64, usize)>) -> Order {
    let slot = model.mission.duration / SLOTS as f64;
    let start = |(midpoint, choice): &(f64, usize)| midpoint * slot - model.choices[*choice].time / 2.0;
    taken.sort_by(|a, b| start(a).total_cmp(&start(b)));
    let mut order: Order = vec![Vec::new(); model.mission.crews];
    let mut loads = vec![0.0f64; order.len()];
    for drawn @ (_, choice) in taken {
        let time = model.choices[choice].time;
        let overtime = |load: f64| if within(load + time, model.mission.duration) { 0.0 } else { load };
        let misfit = |crew: &usize| (loads[*crew] - start(&drawn)).abs() + 4.0 * overtime(loads[*crew]);
        let crew = (0..loads.len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(0);
        loads[crew] += time;
        order[crew].push(choice);
    }
    order
}
