use proptest::prelude::*;

use super::*;
use crate::model::Evaluation;
use crate::model::samples::{Site, example, seeded, varied};
use crate::scenario::table::{Log, Source, read_progress};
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
        _ => read_progress(source, &model.scenario, &Log::default())?,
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
/// It is replanned at each of some times in turn, each counted from the one before.
fn assert_rest_holds(mut scenario: Scenario, plan: &Plan, times: &[f64]) {
    let mission = &mut scenario.mission;
    (mission.budget, mission.min_volume, mission.max_changes) = (None, 0.0, None);
    (
        mission.min_reliability,
        mission.min_availability,
        mission.max_shortfall,
    ) = (None, None, None);
    let model = Model::new(scenario.clone().into());
    let whole = model.evaluate(plan);
    let is_in_time = |now: &&f64| whole.is_feasible() && !within(model.constraints.deadline, **now);
    let Some(&now) = times.first().filter(is_in_time) else {
        return;
    };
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
    assert_rest_holds(next, &rest.plan, &times[1..]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_rest_of_a_work_list_that_was_followed_is_feasible_and_unchanged(seed: u64, thirds in [0..72u8, 0..72u8]) {
        let site = Site::random(seed);
        let context = crate::search::Context::new(site.scenario.clone().into());
        let jobs = site.random_jobs(&mut rand::SeedableRng::seed_from_u64(seed));
        let start = site.plan(&jobs, true);
        assert_rest_holds(site.scenario, &context.within_rules(&start), &thirds.map(|thirds| f64::from(thirds) / 3.0));
    }

    #[test]
    fn so_is_that_of_alike_crews(seed: u64, parts in [0..24u8, 0..24u8]) {
        let scenario = varied(seed, 5);
        if scenario.mission.policy != Policy::Isolate {
            let plan = crate::model::samples::random_plan(&scenario, seed);
            let times = parts.map(|parts| decimal(f64::from(parts) / 48.0 * scenario.mission.deadline()));
            assert_rest_holds(scenario, &plan, &times);
        }
    }
}

/// A job that ends with a Friday's shift in September, when times have many digits before the point.
fn late_in_the_year(unit: &str, hours_in_unit: f64) -> (Model, Plan) {
    let text = format!(
        r#"(version: 3, name: "Year",
        mission: (start: "2027-01-04", time_unit: {unit}, duration: {}, step: {}, demand: 1, policy: online),
        calendars: [(name: "days", week: [(days: "Mon-Fri", from: "08:00", to: "16:00")])],
        resources: [(name: "fitters", capacity: 1, calendar: "days")], tasks: [(name: "Cure", time: 1)],
        subsystems: [(name: "S", units: [(name: "A", state: 0, capacity: [0, 1], then: ["Cure"],
            degradation: [(from: 1, to: 0, shape: 2, scale: 9000)],
            repairs: [(from: 0, to: 1, cost: 1, time: {}, needs: {{"fitters": 1}})])])])"#,
        8736.0 / hours_in_unit,
        1.0 / hours_in_unit,
        8.0 / hours_in_unit
    );
    let document = Document::from_bytes("year", text.as_bytes()).unwrap();
    let model = Model::new(document.scenario.into());
    let plan =
        Names::of(&model.scenario).plan("A:1@2027-09-10T08:00,Cure@2027-09-10T16:00", "plan");
    (model, plan.unwrap())
}

#[test]
fn a_job_keeps_its_end_whenever_it_is_replanned() {
    for (unit, hours) in [("hour", 1.0), ("day", 24.0), ("week", 168.0)] {
        let (model, plan) = late_in_the_year(unit, hours);
        let mission = &model.scenario.mission;
        for time in ["08:07", "09:20", "15:20", "15:59", "15:59:47"] {
            let now = mission.moment(&format!("2027-09-10 {time}"), "").unwrap();
            let until_end = plan.jobs().last().unwrap().start.unwrap() - now;
            let until_end = (until_end * hours * 3600.0).round() / (hours * 3600.0);
            assert_rest_holds(Scenario::clone(&model.scenario), &plan, &[now, until_end]);
        }
    }
}

#[test]
fn a_second_before_the_hour_is_replanned_as_the_hour() {
    let (model, plan) = late_in_the_year("hour", 1.0);
    let now = model.scenario.mission.moment("2027-09-10 11:59:59", "");
    let (next, _) = replanned(&model, &plan, now.unwrap(), "").unwrap();
    assert!(next.baseline.unwrap().ends_with("Cure@2027-09-10T16:00"));
    assert_eq!(next.underway[0].remaining, 4.0);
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
            remaining: 0.75 * time,
            spent: None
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
    assert!(refusal("RWP-2,so so,,").contains("`so so` is not a status"));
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
