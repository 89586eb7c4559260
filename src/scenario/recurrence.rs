//! When a repair or a task falls due, and whether it may be done again.

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Recurrence {
    pub repeat: bool,
    pub due: Option<f64>,
    pub every: Option<f64>,
}

impl Recurrence {
    pub fn repeats(self) -> bool {
        self.repeat || self.every.is_some()
    }

    /// When its first occurrence must have ended.
    pub fn first_due(self) -> Option<f64> {
        self.due.or(self.every)
    }

    /// The first of its fields that is given.
    pub fn field(self) -> Option<&'static str> {
        let fields = [
            (self.every.is_some(), "every"),
            (self.due.is_some(), "due"),
            (self.repeat, "repeat"),
        ];
        fields
            .into_iter()
            .find_map(|(is_given, name)| is_given.then_some(name))
    }
}
