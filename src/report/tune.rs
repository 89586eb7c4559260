//! A comparison of settings as a table, a verdict and JSON.

use serde_json::{Value, json};

use super::{Table, figures};
use crate::run::tune::{Basis, RankedSetting, Ranking};
use crate::scenario::Figure;
use crate::search::Tuning;
use crate::support::text::{amount, counted, rounded};

/// Such as `α 1.5, β 1, ρ 0.3, 8 ants`.
pub fn setting(tuning: &Tuning) -> String {
    let [alpha, beta, rho] = [tuning.alpha, tuning.beta, tuning.rho].map(amount);
    format!(
        "α {alpha}, β {beta}, ρ {rho}, {}",
        counted(tuning.ants, "ant")
    )
}

pub fn flags(tuning: &Tuning) -> String {
    let Tuning {
        alpha,
        beta,
        rho,
        ants,
        ..
    } = tuning;
    format!("--alpha {alpha} --beta {beta} --rho {rho} --ants {ants}")
}

pub fn table(ranking: &Ranking, objective: Figure, shows_omega: bool) -> Table {
    let row = |(place, setting): (usize, &RankedSetting)| {
        let tuning = setting.tuning;
        let mut cells: Vec<String> = [tuning.alpha, tuning.beta, tuning.rho, tuning.ants as f64]
            .map(amount)
            .into();
        cells.extend(shows_omega.then(|| amount(tuning.omega)));
        let half_width = setting.mean_interval.map(|[low, high]| (high - low) / 2.0);
        cells.extend([
            setting.mean.map_or("none".to_owned(), |mean| {
                figures::number(objective, mean, 6)
            }),
            half_width
                .filter(|_| setting.feasible_runs > 1)
                .map_or(String::new(), |width| rounded(width, 2)),
            format!("{} of {}", setting.best_runs, setting.runs),
            rounded(setting.ants_to_best, 2),
            match place {
                _ if setting.feasible_runs < setting.runs => {
                    format!("{} infeasible", setting.runs - setting.feasible_runs)
                }
                0 => "best".to_owned(),
                _ if setting.is_tied => "tied".to_owned(),
                _ => "worse".to_owned(),
            },
        ]);
        cells
    };
    let mut header = vec!["α", "β", "ρ", "ants"];
    header.extend(shows_omega.then_some("ω"));
    header.extend([objective.name(), "±", "at the best", "ants used", ""]);
    Table::new(&header, ranking.ranked.iter().enumerate().map(row))
}

/// What the comparison shows. `present` is the scenario's own tuning.
pub fn verdict(ranking: &Ranking, present: &Tuning, is_complete: bool) -> String {
    let Some(best) = ranking.ranked.first() else {
        return "No run is finished yet.".to_owned();
    };
    let count = ranking.ranked.len();
    let opening = match ranking.basis {
        Basis::Nothing => return "No run found a feasible plan, so there is nothing to compare. Loosen a limit, or give more iterations.".to_owned(),
        Basis::Work => "Every run reached the same value, so the ants that it took rank them. ",
        Basis::Value => "",
    };
    let steering = |tuning: &Tuning| {
        [
            tuning.alpha,
            tuning.beta,
            tuning.rho,
            tuning.omega,
            tuning.ants as f64,
        ]
    };
    let own = ranking
        .ranked
        .iter()
        .position(|setting| steering(&setting.tuning) == steering(present));
    let of_own = match own {
        None => "",
        Some(0) => " It is the present setting.",
        Some(place) if ranking.ranked[place].is_tied => " The present setting is among the tied.",
        Some(_) => " The present setting is worse.",
    };
    let winner = setting(&best.tuning);
    let finding = match ranking.tied() {
        _ if count == 1 => "There is only one setting to judge.".to_owned(),
        _ if !ranking.knows_noise => {
            format!("{winner} leads, but one seed cannot tell a difference from noise.")
        }
        tied if tied == count && !is_complete => {
            format!("{winner} leads, but so far the differences are only noise.")
        }
        tied if tied == count => {
            "The differences are only noise: any of these settings will do.".to_owned()
        }
        1 => format!("{winner} is best by more than noise.{of_own}"),
        tied => format!(
            "{winner} is best; only noise tells {} of the others from it, and {} {} worse.{of_own}",
            tied - 1,
            count - tied,
            if count - tied == 1 { "is" } else { "are" }
        ),
    };
    format!("{opening}{finding}")
}

/// `finished` and `total` count runs.
pub fn json(ranking: &Ranking, objective: Figure, finished: usize, total: usize) -> Value {
    let row = |setting: &RankedSetting| {
        json!({
            "alpha": setting.tuning.alpha,
            "beta": setting.tuning.beta,
            "rho": setting.tuning.rho,
            "omega": setting.tuning.omega,
            "ants": setting.tuning.ants,
            "runs": setting.runs,
            "feasible_runs": setting.feasible_runs,
            "mean": setting.mean,
            "mean_ci": setting.mean_interval,
            "ants_to_best": setting.ants_to_best,
            "tied_with_best": setting.is_tied,
        })
    };
    json!({
        "complete": finished == total,
        "objective": objective,
        "ranked_by": if ranking.basis == Basis::Work { "work" } else { "value" },
        "only_noise": ranking.tied() == ranking.ranked.len(),
        "settings": ranking.ranked.iter().map(row).collect::<Value>(),
    })
}
