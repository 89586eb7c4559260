//! The knapsack's Lagrangian dual, and the tables that the tree prunes by.
//!
//! The dual is concave in two multipliers, and is maximised by the ellipsoid method: a subgradient
//! at the centre of an ellipse rules out half of it, and the smallest ellipse around the other half
//! is the next. Any multipliers give a valid bound, so nothing rests on its converging.

use nalgebra::{Matrix2, Vector2};

use super::columns::{CERTAIN_FAILURE, Column, Lister, Usage, totals_decide};
use crate::model::{Model, Score, TOLERANCE};
use crate::scenario::Figure;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted, poll};
use crate::support::order::Order;

/// Each step shrinks the ellipse by an eighth across, so this many gain about fourteen digits.
const ELLIPSOID_STEPS: usize = 250;
/// The first ellipse reaches to multipliers at which a resource's whole range is worth this many
/// times the loss's.
const FIRST_RADIUS: f64 = 100.0;
/// Below the root the best multipliers differ, so bounds are also taken at these multiples of each.
const MULTIPLES: [f64; 5] = [1.0, 0.9, 1.1, 0.6, 1.6];
/// The share of a bound's terms that is given up for rounding.
const ROUNDING: f64 = 1e-14;

pub type Multipliers = Vector2<f64>;

/// One subsystem, in the order of the branching.
pub struct Stage {
    /// Least reduced cost first.
    pub columns: Vec<Column>,
    /// By how much each column raises the root's bound.
    pub reduced_costs: Vec<f64>,
    /// Whether it can change columns with the stage before it, to no effect.
    pub is_like_previous: bool,
}

/// The least that the stages from some depth on add.
#[derive(Clone)]
pub struct Rest {
    pub usage: Usage,
    /// Of loss + λ · usage, for each of the multipliers.
    priced: Vec<f64>,
}

pub struct Knapsack {
    pub stages: Vec<Stage>,
    /// One more than the stages.
    pub rests: Vec<Rest>,
    /// Infinite where a resource has no limit.
    pub limits: Usage,
    /// The root's best come first.
    multipliers: Vec<Multipliers>,
    /// No plan has more loss.
    pub most_loss: f64,
}

fn priced(column: &Column, multipliers: &Multipliers) -> f64 {
    column.loss + multipliers.dot(&column.usage)
}

fn least(columns: &[Column], value: impl Fn(&Column) -> f64) -> f64 {
    columns.iter().map(value).fold(f64::INFINITY, f64::min)
}

/// A limit as it is priced. Its multiplier is zero if it is infinite.
fn finite(limits: Usage) -> Usage {
    limits.map(|limit| if limit.is_finite() { limit } else { 0.0 })
}

impl Knapsack {
    pub fn new(instance: &Instance, halt: Halt) -> Result<Self, Halted> {
        let model = &instance.model;
        let mut lister = Lister::new(instance, halt);
        let subsystems = model.equipment.subsystems.keys();
        let lists: Vec<Vec<Column>> = subsystems
            .map(|subsystem| lister.list(subsystem))
            .collect::<Result<_, _>>()?;
        let limits = limits(model);
        let best = if lists.iter().any(Vec::is_empty) {
            Multipliers::zeros()
        } else {
            best_multipliers(&lists, limits, halt)?
        };
        let mut multipliers: Vec<Multipliers> = Vec::new();
        for factors in MULTIPLES
            .iter()
            .flat_map(|first| MULTIPLES.map(|second| Vector2::new(*first, second)))
        {
            let multiple = best.component_mul(&factors);
            if !multipliers.contains(&multiple) {
                multipliers.push(multiple);
            }
        }
        multipliers.push(Multipliers::zeros());

        let most_loss = lists
            .iter()
            .map(|columns| -least(columns, |column| -column.loss))
            .sum();
        let stages = stages(lists, &best, totals_decide(instance));
        let mut rests = vec![Rest {
            usage: Usage::zeros(),
            priced: vec![0.0; multipliers.len()],
        }];
        for Stage { columns, .. } in stages.iter().rev() {
            let mut rest = rests[rests.len() - 1].clone();
            rest.usage +=
                Usage::from_fn(|resource, _| least(columns, |column| column.usage[resource]));
            for (sum, multipliers) in rest.priced.iter_mut().zip(&multipliers) {
                *sum += least(columns, |column| priced(column, multipliers));
            }
            rests.push(rest);
        }
        rests.reverse();
        Ok(Self {
            stages,
            rests,
            limits,
            multipliers,
            most_loss,
        })
    }

    /// The least loss of any feasible plan whose first `depth` stages have this loss and usage.
    #[inline]
    pub fn least_loss(&self, depth: usize, loss: f64, usage: Usage) -> f64 {
        let by_multipliers = self.multipliers.iter().zip(&self.rests[depth].priced);
        let bounds =
            by_multipliers.map(|(multipliers, rest)| self.bound(multipliers, loss + rest, usage));
        bounds.fold(0.0, f64::max)
    }

    #[inline]
    fn bound(&self, multipliers: &Multipliers, priced: f64, usage: Usage) -> f64 {
        let spent = priced + multipliers.dot(&usage);
        spent * (1.0 - ROUNDING) - multipliers.dot(&finite(self.limits)) * (1.0 + ROUNDING)
    }

    /// The bound that the stages' reduced costs add to.
    pub fn root_loss(&self) -> f64 {
        self.bound(
            &self.multipliers[0],
            self.rests[0].priced[0],
            Usage::zeros(),
        )
    }

    /// The score of a loss, and of a usage of the other resource.
    #[inline]
    pub fn score(model: &Model, loss: f64, other: f64) -> Score {
        match model.objective.figure {
            Figure::Cost => Score {
                value: loss,
                tie_break: (-other).exp(),
            },
            _ => Score {
                value: (-loss).exp(),
                tie_break: other,
            },
        }
    }

    /// A value of the objective that no feasible plan betters.
    pub fn root_bound(&self, model: &Model) -> f64 {
        Self::score(
            model,
            self.least_loss(0, 0.0, Usage::zeros()).min(f64::MAX),
            0.0,
        )
        .value
    }
}

/// With the tolerance that the evaluator allows.
fn limits(model: &Model) -> Usage {
    let constraints = &model.constraints;
    let other = match model.objective.figure {
        Figure::Cost => -(constraints.limits[Figure::Reliability] * (1.0 - TOLERANCE)).ln(),
        _ => constraints.budget() * (1.0 + TOLERANCE),
    };
    Usage::new(constraints.crew_time() * (1.0 + TOLERANCE), other)
}

fn best_multipliers(
    lists: &[Vec<Column>],
    limits: Usage,
    halt: Halt,
) -> Result<Multipliers, Halted> {
    let range = |value: &dyn Fn(&Column) -> f64| -> f64 {
        let of_list = |columns: &Vec<Column>| {
            -least(columns, |column| -value(column)) - least(columns, value)
        };
        lists.iter().map(of_list).sum()
    };
    let loss_range = range(&|column| column.loss);
    let radii = Vector2::from_fn(|resource, _| {
        let usage_range =
            range(&|column| column.usage[resource].min(CERTAIN_FAILURE.max(limits[resource])));
        let binds = limits[resource].is_finite() && usage_range > 0.0;
        if binds {
            FIRST_RADIUS * loss_range / usage_range.min(limits[resource].max(TOLERANCE))
        } else {
            0.0
        }
    });
    // The ellipse is the image of the unit circle. Its square would lose half the digits.
    let mut axes = Matrix2::from_diagonal(&radii);
    let mut centre = Multipliers::zeros();
    let mut best = centre;
    let mut best_dual = f64::NEG_INFINITY;
    for _ in 0..ELLIPSOID_STEPS {
        poll(halt)?;
        // The direction in which the optimum lies.
        let mut ascent: Usage = centre.map(|multiplier| f64::from(multiplier < 0.0));
        if ascent == Usage::zeros() {
            ascent = -finite(limits);
            let mut dual = centre.dot(&ascent);
            for columns in lists {
                let by_price = columns
                    .iter()
                    .map(|column| (priced(column, &centre), column.usage));
                let (price, usage) =
                    by_price.fold((f64::INFINITY, Usage::zeros()), |best, next| {
                        if next.0 < best.0 { next } else { best }
                    });
                dual += price;
                ascent += usage;
            }
            if dual > best_dual {
                best_dual = dual;
                best = centre;
            }
        }
        let Some(direction) = (axes.transpose() * ascent).try_normalize(0.0) else {
            break;
        };
        let step = axes * direction;
        centre += step / 3.0;
        let third_root = 3f64.sqrt().recip();
        axes = 2.0 * third_root * (axes - (1.0 - third_root) * step * direction.transpose());
    }
    Ok(best)
}

/// The subsystems whose best column is the clearest come first, so that the tree branches late.
fn stages(lists: Vec<Vec<Column>>, multipliers: &Multipliers, totals_decide: bool) -> Vec<Stage> {
    let stage = |mut columns: Vec<Column>| {
        columns.order_by(|first, second| {
            priced(first, multipliers).total_cmp(&priced(second, multipliers))
        });
        let cheapest = least(&columns, |column| priced(column, multipliers));
        let reduced_costs = columns
            .iter()
            .map(|column| priced(column, multipliers) - cheapest)
            .collect();
        Stage {
            columns,
            reduced_costs,
            is_like_previous: false,
        }
    };
    let mut stages: Vec<Stage> = lists.into_iter().map(stage).collect();
    let clarity = |stage: &Stage| stage.reduced_costs.get(1).copied().unwrap_or(f64::INFINITY);
    stages.order_by(|first, second| clarity(second).total_cmp(&clarity(first)));
    for index in 1..stages.len() {
        let totals = |index: usize| {
            stages[index]
                .columns
                .iter()
                .map(|column| (column.loss, column.usage))
        };
        stages[index].is_like_previous = totals_decide && totals(index).eq(totals(index - 1));
    }
    stages
}
