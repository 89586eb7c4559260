//! The dashboard's views, in the order of their tabs.

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum View {
    #[default]
    Overview,
    Plan,
    Time,
    Risk,
    Runs,
    Trails,
    Edit,
    Sweep,
    Plant,
    Tune,
}

impl View {
    pub const ALL: [Self; 10] = [
        Self::Overview,
        Self::Plan,
        Self::Time,
        Self::Risk,
        Self::Runs,
        Self::Trails,
        Self::Edit,
        Self::Sweep,
        Self::Plant,
        Self::Tune,
    ];

    /// The digit that shows it.
    pub fn digit(self) -> usize {
        (self as usize + 1) % 10
    }

    /// Whether it marks a selected unit.
    pub fn shows_units(self) -> bool {
        !matches!(self, Self::Runs | Self::Sweep | Self::Tune)
    }

    /// The view so many tabs on, going round at either end.
    pub fn rotated(self, by: isize) -> Self {
        let index = (self as isize + by).rem_euclid(Self::ALL.len() as isize);
        Self::ALL[index as usize]
    }

    /// Whether it shows a plan's explanation or simulation, and not only its figures.
    pub fn needs_explanation(self) -> bool {
        matches!(self, Self::Plan | Self::Time | Self::Risk | Self::Plant)
    }

    pub fn shows_search(self) -> bool {
        matches!(self, Self::Overview | Self::Runs | Self::Trails)
    }
}
