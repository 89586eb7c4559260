//! A unit's wear as a continuous-time Markov chain with rewards.

use nalgebra::DMatrix;

use crate::scenario::Unit;

/// Transition matrices over a span of time and over its half, its quarter and so on.
///
/// Each has one more row and column than there are states. The last column holds the expected
/// cost over the span from each state, as a multiple of `cost_scale`.
pub struct Ladder {
    /// Shortest span first.
    pub rungs: Vec<DMatrix<f64>>,
    pub cost_scale: f64,
}

impl Ladder {
    /// The ladder of the states up to `top`, whose shortest span has rate × time ≤ 2^-`fineness`.
    pub fn new(unit: &Unit, top: usize, span: f64, fineness: i32) -> Self {
        let states = top + 1;
        let mut generator = DMatrix::<f64>::zeros(states + 1, states + 1);
        for (state, cost) in unit.running_cost.iter().take(states).enumerate() {
            generator[(state, states)] = cost * span;
        }
        for drop in unit.degradation.iter().filter(|drop| drop.from <= top) {
            generator[(drop.from, drop.to)] = drop.rate * span;
            generator[(drop.from, drop.from)] -= drop.rate * span;
            generator[(drop.from, states)] += drop.rate * span * drop.cost;
        }
        // Large costs must not count as a large norm in the exponential.
        let cost_scale = generator.column(states).max().max(f64::MIN_POSITIVE);
        generator.column_mut(states).unscale_mut(cost_scale);

        let fastest = generator.diagonal().amax().max(1.0);
        let halvings = fastest.log2().ceil() as i32 + fineness;
        generator /= 2f64.powi(halvings);
        let reachable = reachability(&generator);
        let mut rung = generator.exp().zip_map(&reachable, |p, path| p.max(0.0) * path);
        let mut rungs = Vec::new();
        for doublings in 0..=halvings {
            // With the diagonal set exactly, squaring adds only positive terms and stiffness is harmless.
            let exits = generator.diagonal() * 2f64.powi(doublings);
            rung.set_diagonal(&exits.map(f64::exp));
            let doubled = &rung * &rung;
            rungs.push(std::mem::replace(&mut rung, doubled));
        }
        Self { rungs, cost_scale }
    }
}

/// 1 where the chain can get from a row to a column, so that impossible stays exactly zero.
fn reachability(generator: &DMatrix<f64>) -> DMatrix<f64> {
    let size = generator.nrows();
    let mut paths = DMatrix::<f64>::identity(size, size);
    for from in 0..size {
        for via in (0..size).filter(|via| generator[(from, *via)] > 0.0) {
            // Wear only goes down, so the rows of lower states are complete.
            for to in 0..size {
                paths[(from, to)] = paths[(from, to)].max(paths[(via, to)]);
            }
        }
    }
    paths
}

/// The probability of each state after a unit has run for `age` from state `start`.
pub fn state_odds(unit: &Unit, start: usize, age: f64) -> Vec<f64> {
    let ladder = Ladder::new(unit, start, age, 1);
    let whole = &ladder.rungs[ladder.rungs.len() - 1];
    let odds = |state: usize| if state <= start { whole[(start, state)] } else { 0.0 };
    (0..unit.capacity.len()).map(odds).collect()
}
