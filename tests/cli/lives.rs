//! `antmend fit` on failures and work orders.

use crate::harness::Sandbox;

const ORDERS: &str = "\
WO,Equipment,Type,Status,Closed
1,P1,NEW,closed,01/01/2026
2,P1,BRK,closed,21/01/2026
3,P1,NEW,closed,23/01/2026
4,P1,LUBE,closed,25/01/2026
5,P1,SWAP,closed,02/02/2026
6,p2,BRK,closed,11/01/2026
7,P2,BRK,closed,10/02/2026
8,P2,LUBE,open,
";
const PLANT: &str = r#"(version: 3, name: "Two", mission: (duration: 100, demand: 1, time_unit: hour),
    // The pumps.
    types: [(name: "pump", capacity: [0, 1], degradation: [(from: 1, to: 0, rate: 0.5, cost: 7)])],
    subsystems: [(name: "S", units: [(name: "P1", type: "pump", state: 1), (name: "P2", type: "pump", state: 1)])])"#;
const FIT: &str = "fit orders.csv --column event=Type --column date=Closed --failed BRK --replaced SWAP --until 2026-02-12";

#[test]
fn work_orders_are_taken_as_they_are() {
    let sandbox = Sandbox::new();
    sandbox.write("orders.csv", ORDERS);
    let output = sandbox.run(&format!("{FIT} --time-unit day --json --report lives.html"));
    let fit = &output.warns("`P2` is read as the unit `p2`").json()["types"][0];
    // P1 failed at 20 days, was replaced at 10 and has run 10 more. P2 failed at 30 and has run 2.
    assert_eq!(
        [&fit["lives"], &fit["failures"], &fit["left_out"]],
        [5, 2, 1]
    );
    assert!((fit["constant"]["rate"].as_f64().unwrap() - 2.0 / 72.0).abs() < 1e-10);
    assert!(sandbox.read("lives.html").contains("<circle"));
    assert!(
        sandbox
            .run(&format!("{FIT} --time-unit day"))
            .stdout
            .contains("● Kaplan-Meier")
    );
    sandbox.run(FIT).refuses("--time-unit");
}

#[test]
fn a_law_goes_on_the_type_and_the_ages_on_the_units() {
    let sandbox = Sandbox::new();
    sandbox.write("orders.csv", ORDERS);
    sandbox.write("plant.ron", PLANT);
    let aged = sandbox
        .run(&format!("{FIT} --into plant.ron --law weibull"))
        .stdout;
    assert!(
        aged.matches("shape").count() == 1
            && aged.contains("cost: 7")
            && aged.contains("// The pumps."),
        "{aged}"
    );
    assert!(
        aged.contains("age: 240") && aged.contains("age: 48"),
        "{aged}"
    );
    assert!(
        sandbox
            .run(&format!("{FIT} --into plant.ron --law constant"))
            .stdout
            .contains("rate: 0.00115741")
    );
    sandbox.write("graded.ron", PLANT.replace("[0, 1]", "[0, 1, 2]"));
    sandbox
        .run(&format!("{FIT} --into graded.ron"))
        .warns("a life alone cannot give the rates");
}

#[test]
fn ages_say_how_their_codes_were_taken_and_what_cannot_be_so() {
    let sandbox = Sandbox::new();
    let fit = |rows: &str| {
        sandbox.write("ages.csv", format!("age,event,entry_age,count\n{rows}"));
        sandbox.run("fit ages.csv")
    };
    assert!(
        fit("10,1,,\n20,0,,3\n")
            .is_quiet()
            .stdout
            .contains("`0` as still running")
    );
    assert!(
        fit("10,S,,\n20,censored,,3\n")
            .is_quiet()
            .stdout
            .contains("None has failed")
    );
    fit("10,gone,,\n").refuses("--running gone");
    fit("10,F,12,\n").refuses("not between 0 and the age");
    fit("10,F,,1.5\n").refuses("is no count");
    fit("0,F,,\n").refuses("has no life");
}

#[test]
fn a_blank_event_may_be_given_a_meaning() {
    let sandbox = Sandbox::new();
    sandbox.write("ages.csv", "age,event\n5,failed\n7,\n9,failed\n10,failed\n");
    let output = sandbox.run("fit ages.csv --running=");
    assert!(
        output.stdout.contains("4 lives, 3 failures"),
        "{}",
        output.stderr
    );
    assert!(!output.stderr.contains("no row has the code"));
}
