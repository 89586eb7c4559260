//! Tables as people have them: what is read, what is warned of and what is refused.

mod equipment;
mod history;
mod text;
mod workbooks;

use super::formula_guard::{FORMULA_STARTS, unguarded};
use super::*;
use crate::model::samples::example;
use crate::scenario::{Mission, Scenario, Unit};

const HEADER: &str = "subsystem,unit,state,capacity_0,capacity_1,rate_1_0";

/// The outcome of reading a table.
struct Reading {
    /// Or the text of the refusal.
    scenario: Result<Scenario, String>,
    warnings: String,
}

impl Reading {
    fn of(options: &Options, read: impl FnOnce(&Log) -> Result<Scenario, crate::Refusal>) -> Self {
        let log = Log::default();
        let scenario = log
            .settle(options, read(&log))
            .map_err(|refusal| refusal.to_string());
        let (_, warnings) = log.take();
        let warnings = warnings
            .iter()
            .map(|warning| warning.render("warning") + "\n")
            .collect();
        Self { scenario, warnings }
    }

    #[track_caller]
    fn each<T>(&self, field: impl Fn(&Unit) -> T) -> Vec<T> {
        self.scenario.as_ref().unwrap().units().map(field).collect()
    }

    /// Each unit as `subsystem/unit`, with commas between.
    #[track_caller]
    fn names(&self) -> String {
        let units = self.scenario.as_ref().unwrap().placed_units();
        units
            .map(|(subsystem, unit)| format!("{subsystem}/{}", unit.name))
            .collect::<Vec<_>>()
            .join(",")
    }

    #[track_caller]
    fn rates(&self) -> Vec<f64> {
        self.each(|unit| unit.degradation[0].rate.unwrap())
    }

    #[track_caller]
    fn warns(&self, text: &str) -> &Self {
        assert!(
            self.scenario.is_ok() && self.warnings.contains(text),
            "{}{:?}",
            self.warnings,
            self.scenario
        );
        self
    }

    #[track_caller]
    fn is_quiet(&self) -> &Self {
        assert!(
            self.scenario.is_ok() && self.warnings.is_empty(),
            "{}{:?}",
            self.warnings,
            self.scenario
        );
        self
    }

    #[track_caller]
    fn refuses(&self, text: &str) -> &Self {
        assert!(
            self.scenario
                .as_ref()
                .is_err_and(|refusal| refusal.contains(text)),
            "{:?}",
            self.scenario
        );
        self
    }
}

fn source(bytes: impl AsRef<[u8]>) -> Source {
    Source {
        name: "table".to_owned(),
        bytes: bytes.as_ref().to_vec(),
        ..Source::default()
    }
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/data/tables/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn import_from(source: Source) -> Reading {
    let empty = Scenario::new(String::new(), Mission::new(5.0, 10.0), Vec::new());
    Reading::of(&source.options.clone(), |log| import(source, empty, log))
}

fn imported(bytes: impl AsRef<[u8]>) -> Reading {
    import_from(source(bytes))
}

/// The oil terminal after an inspection.
fn inspected(bytes: impl AsRef<[u8]>) -> Reading {
    let mut scenario = example("oil-terminal");
    Reading::of(&Options::default(), |log| {
        apply_states(source(bytes), &mut scenario, log).map(|()| scenario)
    })
}

#[test]
fn names_never_start_a_formula_and_come_back_unchanged() {
    for name in [
        "=1+1", "-A", "@x", "'=quoted", "''+", "'plain", "P1", " =x", "-",
    ] {
        let cell = guarded(name);
        assert!(!cell.trim_start().starts_with(FORMULA_STARTS), "{cell}");
        assert_eq!(unguarded(&cell), name);
    }
}

#[test]
fn export_refuses_a_table_that_would_not_come_back() {
    let mut scenario = example("three-unit");
    scenario.subsystems[1].name = "#N/A".to_owned();
    assert!(
        export(&scenario, "f")
            .unwrap_err()
            .to_string()
            .contains("could not be imported again")
    );
    scenario.subsystems[1].name = "Total".to_owned();
    scenario.subsystems[1].units[0].name = "Total".to_owned();
    assert_eq!(
        imported(export(&scenario, "f").unwrap()).names(),
        "Feed/U1,Feed/U2,Total/Total"
    );
}

#[test]
fn a_save_keeps_the_code_page_that_was_named() {
    let cyrillic = |text: &str| encoding_rs::WINDOWS_1251.encode(text).0.into_owned();
    let text = crate::scenario::examples::PUMP_STATION.replace("P1", "Н1");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, cyrillic(&text)).unwrap();
    let document = crate::scenario::Document::open_in(file.path(), "cp1251".parse().ok()).unwrap();
    let mut scenario = document.scenario.clone();
    scenario.mission.duration = 6.5;
    assert!(
        !document
            .save(&scenario, file.path())
            .unwrap()
            .changed_on_disk()
            && document.changed_on_disk()
    );
    assert_eq!(
        std::fs::read(&file).unwrap(),
        cyrillic(
            &text
                .replace("duration: 5,", "duration: 6.5,")
                .replace("version: 1", "version: 4")
        )
    );
}
