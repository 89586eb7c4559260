use proptest::prelude::*;

use super::*;
use crate::model::Evaluation;
use crate::model::samples::{Site, example, seeded, varied};
use crate::scenario::table::{Source, Warnings, read_progress};
use crate::scenario::{Document, Names};

fn replanned(
    model: &Model,
    plan: &Plan,
    now: f64,
    table: &str,
) -> Result<(Scenario, String), Refusal> {
    let source = Source {
        bytes: table.into(),
        name: "progress.csv".to_owned(),
        ..Source::default()
    };
    let progress = match table {
        "" => Vec::new(),
        _ => read_progress(source, &model.scenario, &mut Warnings::default())?,
    };
    let mut replanning = Replanning::new(model, plan, now, &progress, false)?;
    let next = replanning.finish()?;
    let warnings = replanning
        .warnings
        .iter()
        .map(|warning| warning.render("warning"));
    Ok((
        next,
        Vec::from_iter(replanning.notes.into_iter().chain(warnings)).join("\n"),
    ))
}

/// The limits on figures are left aside: they rest on states that only an inspection can bring up to date.
fn assert_rest_holds(mut scenario: Scenario, plan: &Plan, share: f64) {
    let mission = &mut scenario.mission;
    (mission.budget, mission.min_volume, mission.max_changes) = (None, 0.0, None);
    (
        mission.min_reliability,
        mission.min_availability,
        mission.max_shortfall,
    ) = (None, None, None);
    let model = Model::new(scenario.clone().into());
    let whole = model.evaluate(plan);
    let now = decimal((share * 48.0).floor() / 48.0 * model.constraints.deadline);
    if !whole.is_feasible() || model.constraints.deadline == 0.0 {
        return;
    }
    let (next, notes) = replanned(&model, plan, now, "").unwrap();
    let next = Document::unsaved(&scenario)
        .revised(&next)
        .unwrap()
        .scenario;
    let rest: Evaluation = Model::new(next.clone().into()).evaluate(&next.baseline_plan().unwrap());
    assert_eq!(
        (rest.violations, rest.changes),
        (Vec::new(), Some(0)),
        "{notes}"
    );
    let unfinished = whole
        .schedule
        .iter()
        .filter(|job| !within(job.end, now) || within(now, job.start));
    let mut ends: Vec<f64> = unfinished.map(|job| job.end - now).collect();
    assert_eq!(ends.len(), rest.schedule.len(), "{notes}");
    for job in &rest.schedule {
        ends.remove(
            ends.iter()
                .position(|end| (end - job.end).abs() < 1e-9)
                .unwrap(),
        );
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_rest_of_a_work_list_that_was_followed_is_feasible_and_unchanged(seed: u64, share in 0.0..1.0) {
        let site = Site::random(seed);
        let context = crate::search::Context::new(site.scenario.clone().into());
        let jobs = site.random_jobs(&mut rand::SeedableRng::seed_from_u64(seed));
        let start = site.plan(&jobs, true);
        assert_rest_holds(site.scenario, &context.within_rules(&start), share);
    }

    #[test]
    fn so_is_that_of_alike_crews(seed: u64, share in 0.0..1.0) {
        let scenario = varied(seed, 5);
        if scenario.mission.policy != Policy::Isolate {
            let plan = crate::model::samples::random_plan(&scenario, seed);
            assert_rest_holds(scenario, &plan, share);
        }
    }
}

const PLAN: &str = "RWP-2:patch@8,HLP-2:exchange@6,Align HLP-2@32,Permit CLR-3@8,CLR-3:rescrape@56,DOS-1:service@128";

fn water_works(now: f64, table: &str) -> Result<(Scenario, String), Refusal> {
    let model = Model::new(example("water-works").into());
    replanned(
        &model,
        &Names::of(&model.scenario).plan(PLAN, "plan").unwrap(),
        now,
        table,
    )
}

#[test]
fn progress_is_read_as_people_fill_it_in() {
    let table = "Job;Status;% complete;Actual finish;cost\nRWP-2;COMPLETED;;08/03/2027 15:00;3000\nHLP-2;;100%;13/03/2027;\n\
                 Align HLP-2;Not Started;;;\nPermit CLR-3;closed;;;\nCLR-3 rescrape;In progress;25;;\n";
    let (next, notes) = water_works(168.0, table).unwrap();
    let old = example("water-works");
    let time = old
        .units()
        .find(|unit| unit.name == "CLR-3")
        .unwrap()
        .offers()[0]
        .time;
    assert_eq!(
        next.underway[0],
        crate::scenario::Underway {
            job: "CLR-3:rescrape".to_owned(),
            remaining: 0.75 * time
        }
    );
    assert_eq!(next.require, ["Align HLP-2"]);
    assert_eq!(
        (next.mission.start.as_deref(), next.mission.duration),
        (Some("2027-03-15"), 504.0)
    );
    for expected in [
        "RWP-2 patch is done, at Mon 8 Mar 15:00",
        "RWP-2 patch costs 400 more than was quoted",
        "DOS-1 service is assumed started",
        "Align HLP-2 is overdue, and is put at",
        "The task Permit CLR-3 is removed",
    ] {
        assert!(notes.contains(expected), "{notes}");
    }
}

#[test]
fn what_cannot_be_so_is_named() {
    let refusal = |row: &str| {
        water_works(168.0, &format!("job,status,remaining,end\n{row}"))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("RWP-22,done,,").contains("did you mean RWP-2?"));
    assert!(refusal("RWP-2,so so,,").contains("`so so` is no status"));
    assert!(refusal("RWP-2,started,,").contains("cannot tell how much of it is left"));
    assert!(refusal("RWP-2,done,3,").contains("at odds"));
    assert!(refusal("RWP-2,done,,2027-03-20").contains("is still to come"));
    assert!(refusal("RWP-1,done,,").contains("does not say which repair"));
    let (_, notes) =
        water_works(168.0, "job,status\nPermit CLR-3,not started\nCLR-3,done").unwrap();
    assert!(
        notes.contains("its predecessor Permit CLR-3 is not done"),
        "{notes}"
    );
}
