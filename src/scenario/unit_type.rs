//! A type: the fields that several units share.

use serde::{Deserialize, Serialize};

use super::mission::is_default;
use super::unit::{Degradation, Recovery, Repair, Unit, Window};

/// Declares the type's fields, and all that is done for each of them alike.
macro_rules! unit_type {
    ($($field:ident: $kind:ty),*) => {
        /// A unit's own field replaces its type's. A scenario's units hold their types' fields already.
        #[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
        pub struct UnitType {
            pub name: String,
            $(
                #[serde(default, skip_serializing_if = "is_default")]
                pub $field: Option<$kind>,
            )*
            #[serde(default, skip_serializing_if = "is_default")]
            pub window: Option<Window>,
        }

        impl UnitType {
            /// Gives a unit each of its fields, but for those that `is_own` names.
            pub fn fill(&self, unit: &mut Unit, is_own: impl Fn(&str) -> bool) {
                $(
                    if let Some(value) = &self.$field
                        && !is_own(stringify!($field))
                    {
                        unit.$field.clone_from(value);
                    }
                )*
                if self.window.is_some() && !is_own("window") {
                    unit.window = self.window;
                }
            }

            /// Whether a unit has this field as its type has it. Numbers are compared as they are
            /// printed, so that a faulty one equals itself.
            pub fn gives(&self, unit: &Unit, field: &str) -> bool {
                let is_same = |own: &dyn std::fmt::Debug, other: &dyn std::fmt::Debug| {
                    format!("{own:?}") == format!("{other:?}")
                };
                match field {
                    $(stringify!($field) => is_same(&self.$field, &Some(&unit.$field)),)*
                    "window" => self.window.is_some() && is_same(&self.window, &unit.window),
                    _ => false,
                }
            }
        }
    };
}

unit_type! {
    state: usize,
    age: f64,
    capacity: Vec<f64>,
    running_cost: Vec<f64>,
    degradation: Vec<Degradation>,
    recovery: Vec<Recovery>,
    repairs: Vec<Repair>,
    steady: Vec<f64>,
    after: Vec<String>,
    then: Vec<String>
}

impl UnitType {
    /// A unit that has nothing of its own, and is as new unless the type has a state.
    pub fn as_unit(&self) -> Unit {
        let mut unit = Unit::default();
        self.fill(&mut unit, |_| false);
        unit.state = self.state.unwrap_or(unit.top_state());
        unit
    }

    /// How many entries each of its units gets a copy of.
    pub fn size(&self) -> usize {
        let unit = self.as_unit();
        let of_repair = |repair: &Repair| {
            1 + repair.needs.len() + repair.takes_out.len() + repair.after.len() + repair.then.len()
        };
        let of_repairs: usize = unit.repairs.iter().map(of_repair).sum();
        of_repairs + unit.transitions().count() + unit.after.len() + unit.then.len()
    }
}
