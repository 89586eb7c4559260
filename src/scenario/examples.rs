//! The scenarios that are built into the binary.

macro_rules! example {
    ($name:literal) => {
        (
            $name,
            include_str!(concat!("../../scenarios/", $name, ".ron")),
        )
    };
}

/// What the dashboard opens when it is given no file.
pub const DEFAULT: &str = "oil-terminal";

/// Each example's name and text.
pub const ALL: [(&str, &str); 13] = [
    example!("oil-terminal"),
    example!("three-unit"),
    example!("plant-20"),
    example!("plant-30"),
    example!("plant-40-irregular"),
    example!("plant-60"),
    example!("plant-120"),
    example!("plant-300"),
    example!("ieee-rts"),
    example!("station"),
    example!("water-works"),
    example!("turnaround"),
    example!("mill"),
];

/// The commented scenario that `antmend new` prints.
pub const STARTER: &str = include_str!("starter.ron");

/// A small plant of version 1, for tests that edit a scenario's text.
#[cfg(test)]
pub const PUMP_STATION: &str = include_str!("../../tests/data/pump-station.ron");

pub fn text(name: &str) -> Option<&'static str> {
    ALL.iter()
        .find(|(known, _)| *known == name)
        .map(|(_, text)| *text)
}
