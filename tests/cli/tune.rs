//! `antmend tune`

use serde_json::Value;

use crate::harness::Sandbox;

fn settings(result: &Value) -> &Vec<Value> {
    result["settings"].as_array().unwrap()
}

#[test]
fn a_poor_setting_is_told_from_a_good_one_whatever_the_threads() {
    let sandbox = Sandbox::new();
    let command = "tune plant-60 --alpha 0,2 --no-local-search --iterations 80 --seeds 5";
    let result = sandbox.json(command);
    let [best, worst] = &settings(&result)[..] else {
        panic!("{result}")
    };
    assert_eq!(
        (&best["alpha"], &best["runs"], &best["tied_with_best"]),
        (&2.0.into(), &5.into(), &true.into())
    );
    assert_eq!(worst["tied_with_best"], false);
    let number = |value: &Value| value.as_f64().unwrap();
    assert!(
        number(&best["mean_ci"][0]) < number(&best["mean"])
            && number(&best["mean"]) < number(&best["mean_ci"][1])
    );
    assert_eq!(sandbox.json(&format!("{command} --threads 1")), result);
    assert!(sandbox.run(command).stdout.contains("To use it: --alpha 2"));
}

#[test]
fn a_mean_is_that_of_solving_with_the_same_ants_in_all() {
    let sandbox = Sandbox::new();
    let result = sandbox.json("tune plant-60 --ants 4,16 --iterations 4 --seeds 2 --seed 7");
    for setting in settings(&result) {
        let ants = setting["ants"].as_u64().unwrap();
        let solved = |seed: u8| {
            let command = format!(
                "solve plant-60 --method colony --ants {ants} --iterations {} --seed {seed}",
                32 / ants
            );
            sandbox.json(&command)["reliability"].as_f64().unwrap()
        };
        assert!((setting["mean"].as_f64().unwrap() - solved(7).midpoint(solved(8))).abs() < 1e-12);
    }
}

#[test]
fn where_every_setting_reaches_the_optimum_work_ranks_them_and_noise_is_called_noise() {
    let result = Sandbox::new().json("tune three-unit --iterations 4");
    assert_eq!(
        (&result["ranked_by"], &result["only_noise"]),
        (&"work".into(), &true.into())
    );
    let works: Vec<f64> = settings(&result)
        .iter()
        .map(|setting| setting["ants_to_best"].as_f64().unwrap())
        .collect();
    assert!(works.len() == 12 && works.is_sorted(), "{result}");
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--rho 0.5:2:0.5", "--rho"),
        ("--budget 100,200", "--budget"),
        ("--seeds 0", "--seeds"),
    ] {
        let output = sandbox.run(&format!("tune three-unit {flags}"));
        assert!(
            output.code == Some(2) && output.stderr.contains(cause),
            "{flags}: {}",
            output.stderr
        );
    }
    let output = sandbox.run("tune three-unit --min-volume 1e6 --iterations 1 --seeds 1");
    assert!(
        output.code == Some(3) && output.stdout.contains("No run found a feasible plan"),
        "{}",
        output.stdout
    );
}
