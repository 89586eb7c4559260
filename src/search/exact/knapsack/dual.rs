//! The knapsack's Lagrangian dual, and the tables that the tree prunes by.

use nalgebra::Vector2;

use super::columns::{CERTAIN_FAILURE, Column, Lister, Usage, certain_tasks, totals_decide};
use super::ellipsoid::maximise;
use super::surrogate;
use crate::model::{Model, Score, TOLERANCE};
use crate::scenario::Figure;
use crate::search::exact::loads::Row;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted};
use crate::support::order::Order;

/// The multipliers are sought to the last digit, as the first passes look just above their bound.
const DIGITS: f64 = 14.0;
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
    pub fn new(instance: &Instance, rows: &[Row], halt: Halt) -> Result<Self, Halted> {
        let model = &instance.model;
        let mut lister = Lister::new(instance, rows, halt);
        let subsystems = model.equipment.subsystems.keys();
        let mut lists: Vec<Vec<Column>> = subsystems
            .map(|subsystem| lister.list(subsystem))
            .collect::<Result<_, _>>()?;
        let mut limits = limits(instance);
        if instance.lanes.is_none() {
            lists.push(vec![certain_column(instance)]);
            limits[0] = fold_rows(&mut lists, rows, limits[1], halt)?;
        }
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
            Figure::Cost => Score::new(loss, (-other).exp()),
            _ => Score::new((-loss).exp(), other),
        }
    }

    /// A value of the objective that no feasible plan betters, if none has less than some loss.
    pub fn bound_above(&self, model: &Model, loss: f64) -> f64 {
        let least_loss = self.least_loss(0, 0.0, Usage::zeros()).max(loss);
        Self::score(model, least_loss.min(f64::MAX), 0.0).value
    }
}

/// The tasks of every plan, as a stage with no choice.
fn certain_column(instance: &Instance) -> Column {
    let model = &instance.model;
    let cost: f64 = certain_tasks(instance)
        .map(|task| model.work.terms[task].cost)
        .sum();
    let (loss, other) = if model.objective.figure == Figure::Cost {
        (cost, 0.0)
    } else {
        (0.0, cost)
    };
    Column {
        loss,
        usage: Usage::new(0.0, other),
        jobs: certain_tasks(instance).collect(),
    }
}

/// Makes a weighted sum of the rows each column's first usage, and returns its limit.
fn fold_rows(
    lists: &mut [Vec<Column>],
    rows: &[Row],
    other_limit: f64,
    halt: Halt,
) -> Result<f64, Halted> {
    let mut weights: Vec<f64> = Vec::new();
    if !rows.is_empty() && !lists.iter().any(Vec::is_empty) {
        let limits: Vec<f64> = rows
            .iter()
            .map(|row| row.limit)
            .chain([other_limit])
            .collect();
        weights = surrogate::weights(lists, rows, &limits, halt)?;
    }
    let folded = |of_row: &dyn Fn(&Row) -> f64| -> f64 {
        rows.iter()
            .zip(&weights)
            .map(|(row, weight)| weight * of_row(row))
            .sum()
    };
    for column in lists.iter_mut().flatten() {
        column.usage[0] = folded(&|row| column.load(row));
    }
    Ok(folded(&|row| row.limit))
}

/// With the tolerance that the evaluator allows.
fn limits(instance: &Instance) -> Usage {
    let model = &instance.model;
    let constraints = &model.constraints;
    let other = match model.objective.figure {
        Figure::Cost => -(constraints.limits[Figure::Reliability] * (1.0 - TOLERANCE)).ln(),
        _ => constraints.budget() * (1.0 + TOLERANCE),
    };
    Usage::new(instance.crew_time() * (1.0 + TOLERANCE), other)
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
    let dual = |multipliers: &[f64], ascent: &mut [f64]| {
        let multipliers = Multipliers::from_column_slice(multipliers);
        let mut rise: Usage = -finite(limits);
        let mut value = multipliers.dot(&rise);
        for columns in lists {
            let by_price = columns
                .iter()
                .map(|column| (priced(column, &multipliers), column.usage));
            let (price, usage) = by_price.fold((f64::INFINITY, Usage::zeros()), |best, next| {
                if next.0 < best.0 { next } else { best }
            });
            value += price;
            rise += usage;
        }
        ascent.copy_from_slice(rise.as_slice());
        value
    };
    Ok(Multipliers::from_vec(maximise(
        radii.as_slice(),
        DIGITS,
        &dual,
        halt,
    )?))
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
