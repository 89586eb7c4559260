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
}

impl View {
    pub const ALL: [Self; 9] = [
        Self::Overview,
        Self::Plan,
        Self::Time,
        Self::Risk,
        Self::Runs,
        Self::Trails,
        Self::Edit,
        Self::Sweep,
        Self::Plant,
    ];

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
