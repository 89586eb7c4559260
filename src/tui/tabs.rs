//! The dashboard's views, and the panes in them that take keys.

/// Each answers one question. They are in the order of their tabs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum View {
    Overview,
    Plan,
    Risk,
    Search,
    WhatIf,
}

impl View {
    pub const ALL: [Self; 5] = [
        Self::Overview,
        Self::Plan,
        Self::Risk,
        Self::Search,
        Self::WhatIf,
    ];

    pub fn tab(self) -> &'static str {
        match self {
            Self::Overview => "1 Overview",
            Self::Plan => "2-3 Plan",
            Self::Risk => "4 Risk",
            Self::Search => "5-6 Search",
            Self::WhatIf => "7-8 What if",
        }
    }

    /// The first pane of the view so many tabs on, going round at either end.
    pub fn rotated(self, by: isize) -> Pane {
        let index = (self as isize + by).rem_euclid(Self::ALL.len() as isize);
        match Self::ALL[index as usize] {
            Self::Overview => Pane::Overview,
            Self::Plan => Pane::Jobs,
            Self::Risk => Pane::Risk,
            Self::Search => Pane::Runs,
            Self::WhatIf => Pane::Edit,
        }
    }
}

/// The one that has the focus takes the keys, and gets its room first.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Pane {
    #[default]
    Overview,
    Jobs,
    Resources,
    Time,
    Risk,
    Plant,
    Runs,
    Trails,
    Tune,
    Edit,
    Sweep,
}

impl Pane {
    pub fn view(self) -> View {
        match self {
            Self::Overview => View::Overview,
            Self::Jobs | Self::Resources | Self::Time => View::Plan,
            Self::Risk | Self::Plant => View::Risk,
            Self::Runs | Self::Trails | Self::Tune => View::Search,
            Self::Edit | Self::Sweep => View::WhatIf,
        }
    }

    /// The key that gives it the focus.
    pub const fn key(self) -> char {
        match self {
            Self::Overview => '1',
            Self::Jobs => '2',
            Self::Resources => 'L',
            Self::Time => '3',
            Self::Risk => '4',
            Self::Runs => '5',
            Self::Trails => '6',
            Self::Edit => '7',
            Self::Sweep => '8',
            Self::Plant => '9',
            Self::Tune => '0',
        }
    }

    /// Whether it marks a selected unit.
    pub fn shows_units(self) -> bool {
        !matches!(self, Self::Runs | Self::Sweep | Self::Tune)
    }
}
