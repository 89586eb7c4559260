//! Ageing, recovery, trains and the reserve in tables.

use super::*;
use crate::model::samples::equipped;
use crate::scenario::{Document, limits};

#[test]
fn every_kind_of_equipment_survives_a_table_and_a_file() {
    for scenario in (0..180)
        .map(|seed| equipped(seed, 9))
        .chain([example("station")])
    {
        let table = export(&scenario, "plant").unwrap();
        let mut read = imported(&table).scenario.unwrap();
        // A table lists a unit's drops and repairs in the order of its columns.
        let mut expected = scenario.clone();
        for unit in expected.units_mut().chain(read.units_mut()) {
            unit.degradation.sort_by_key(|drop| (drop.from, drop.to));
            unit.repairs.sort_by_key(|repair| (repair.from, repair.to));
        }
        assert_eq!(
            (&read.subsystems, &read.reserve),
            (&expected.subsystems, &expected.reserve)
        );
        assert!(Document::new_text(&scenario, "plant").is_ok());
    }
}

#[test]
fn trains_nest_as_deep_as_the_limit_and_no_deeper() {
    let nested = |depth: usize| {
        let header: String = (1..=depth)
            .map(|level| format!(",train_{level},subsystem_{}", level + 1))
            .collect();
        imported(format!(
            "{HEADER}{header}\nA,P,1,0,5,0.1{}",
            ",T,S".repeat(depth)
        ))
    };
    let deepest = nested(limits::NESTING).scenario.unwrap();
    assert!(
        Document::new_text(&deepest, "plant")
            .unwrap()
            .contains("(from: 1, to: 0, rate: 0.1)")
    );
    nested(limits::NESTING + 1).refuses("deeper than the limit of 8");
}

#[test]
fn a_misplaced_row_or_a_contradiction_is_named_by_its_cell() {
    let with = |columns: &str, rows: &str| imported(format!("{HEADER},{columns}\n{rows}"));
    with("train,subsystem_2", "A,P,1,0,5,0.1,T,")
        .refuses("column H (subsystem_2): unit P: the subsystem_2 is missing");
    with("train,subsystem_2", "A,P,1,0,5,0.1,,S").refuses("column G (train)");
    with("train", "A,P,1,0,5,0.1,T").refuses("--ignore train");
    with(
        "train,subsystem_2",
        "A,P,1,0,5,0.1,T,Pump\nA,Q,1,0,5,0.1,T,pump",
    )
    .refuses("`pump` and `Pump` may be one subsystem");
    with("reserve_part", "A,P,1,0,5,0.1,spare").refuses("`spare` is no part of a reserve");
    with("reserve_part", "A,P,1,0,5,0.1,\nL,Q,1,0,5,0.1,link")
        .refuses("reserve, subsystems: the list is empty");
    with("reserve_demand", "A,P,1,0,5,0.1,3").refuses("no unit belongs to a reserve");
    with(
        "reserve_part,reserve_demand",
        "A,P,1,0,5,0.1,,\nR,Q,1,0,5,0.1,plant,3\nR,S,1,0,5,0.1,plant,4",
    )
    .refuses("is 4 here, but 3 in row 3");
    with("shape_1_0,scale_1_0", "A,P,1,0,5,0.1,2,30")
        .refuses("column G (shape_1_0): unit P, degradation, shape: the drop has a rate too");
    with("shape_1_0,scale_1_0", "A,P,1,0,5,,2,")
        .refuses("scale_1_0 is blank, but shape_1_0 is given");
    with("shape_1_0,scale_1_0", "A,P,1,0,5,,25,30").refuses("give a shape from 0.25 to 20");
    with("recovery_rate_1_0", "A,P,1,0,5,0.1,2").refuses("1 to 0 does not go up");
    with("age_factor_0_1", "A,P,1,0,5,0.1,0.5").refuses("repair_cost_0_1 is blank");
}

#[test]
fn any_two_of_mttf_mttr_and_a_forced_outage_rate_give_both_rates() {
    let sheet = |cells: &str| {
        imported(format!(
            "subsystem,unit,state,capacity_0,capacity_1,MTTF (h),MTTR (h),FOR\nA,P,{cells}"
        ))
    };
    for cells in [
        "1,0,5,1100,150,",
        "1,0,5,1100,,0.12",
        "1,0,5,,150,12%",
        "1,0,5,1100,150,0.12",
    ] {
        let rates = sheet(cells)
            .is_quiet()
            .each(|unit| [unit.degradation[0].rate.unwrap(), unit.recovery[0].rate]);
        assert!(
            (rates[0][0] * 1100.0 - 1.0).abs() < 1e-12 && (rates[0][1] * 150.0 - 1.0).abs() < 1e-12,
            "{cells}"
        );
    }
    assert_eq!(
        sheet(",0,5,,,0.12")
            .is_quiet()
            .each(|unit| (unit.state, unit.steady.clone())),
        [(1, vec![0.12, 0.88])]
    );
    let in_per_cent = imported(
        "subsystem,unit,state,capacity_0,capacity_1,Forced outage rate (%)\nA,P,1,0,5,0.5",
    );
    assert_eq!(in_per_cent.each(|unit| unit.steady[0]), [0.005]);
    sheet("1,0,5,1100,150,0.3").refuses("does not agree with its other figures");
    sheet("1,0,5,1100,see note,").refuses("is not a number");
    sheet("1,0,5,,,12").refuses("forced_outage_rate is 12");
    sheet("1,0,5,1100,-1,").refuses("mttr is -1");
    imported(format!("{HEADER},capacity_2,mttr\nA,P,1,0,5,0.1,9,4")).refuses("--ignore mttr");
}

#[test]
fn an_inspection_brings_the_ages_up_to_date_and_a_save_keeps_them() {
    let document = Document::example("station").unwrap();
    let mut scenario = document.scenario.clone();
    let table = "unit,state,age\nP-101B,0,87.5\nT1,2,new\nN1,2,\n";
    apply_states(source(table), &mut scenario, &Log::default()).unwrap();
    let saved = document.revised(&scenario).unwrap();
    let changed = saved
        .text
        .lines()
        .zip(document.text.lines())
        .filter(|(new, old)| new != old);
    let changed: Vec<&str> = changed.map(|(new, _)| new.trim()).collect();
    assert_eq!(
        changed,
        [
            "version: 4,",
            "state: 0,",
            "age: 87.5,",
            "state: 2,",
            "state: 2,"
        ]
    );
}

#[test]
fn a_stop_after_a_name_does_not_start_another_subsystem() {
    imported(format!("{HEADER}\nIntake,P,1,0,5,0.1\nIntake.,Q,1,0,5,0.1"))
        .refuses("`Intake.` and `Intake` may be one subsystem");
}
