//! What a kind of table holds.

use super::column::Column;
use super::grid::Cell;

/// Headers are given by their letters in lower case, with `*` for any beginning or ending.
pub struct Schema {
    /// Such as "inspections".
    pub kind: &'static str,
    /// Each column's headers in ranks, with `|` between. The first rank that the table has decides, and two
    /// headers of that rank are refused. Earlier columns choose first.
    pub names: &'static [(Column, &'static str)],
    /// Whether it also has all the columns of a unit, by the manual's names.
    pub describes_units: bool,
    /// It has one column of each list. The first tells it from other kinds.
    pub needs: &'static [&'static [Column]],
    /// A row with none of these holds no data.
    pub keys: &'static [Column],
    pub doubts: &'static [Doubt],
    /// The limit on its rows of data, and what those are.
    pub most_entries: (usize, &'static str),
}

/// If a table lacks the column, or has it only by a weak name, one that is not read may be it: it has such a header, and some such cell.
pub struct Doubt(pub Column, pub &'static str, pub fn(&Cell) -> bool);

pub const UNIT: (Column, &str) = (
    Column::Unit,
    "unit | unitname name | unitid asset assetid assetname assetno assetnum assetnumber assettag equipment \
     equipmentid equipmentname equipmentno tag tagno tagnumber machine component | serial serialno serialnumber item | id",
);
pub const STATE: (Column, &str) = (
    Column::State,
    "state | condition conditionstate conditiongrade conditionrating conditionscore grade rating | status",
);
pub const TYPE: (Column, &str) = (Column::Type, "type unittype | assettype equipmenttype");
/// The times stand in one column, or in one for the date and one for the time of day. The date may in turn be a
/// year, a month and a day.
pub const TIME: (Column, &str) = (
    Column::Time,
    "date datetime timestamp inspectiondate inspected | *date date* *timestamp* *datum fecha operday actfinish actualfinish | day | time \
     | *time time* mtu* zeit | hour* runninghours operatinghours hr he period interval minute* days week* month* year* heure* hora",
);
pub const TIME_OF_DAY: (Column, &str) = (
    Column::TimeOfDay,
    "time hour hr he hourending period interval heure heures uhrzeit zeit hora | starttime timeofday *period",
);
pub const YEAR: (Column, &str) = (Column::Year, "year");
pub const MONTH: (Column, &str) = (Column::Month, "month");

impl Schema {
    pub fn reads(&self, column: Column) -> bool {
        (self.describes_units && column <= Column::ForcedOutageRate)
            || self.names.iter().any(|(own, _)| *own == column)
    }
}

/// Whether some letters are one of these headers.
pub fn is_among(letters: &str, headers: &str) -> bool {
    headers.split_whitespace().any(|header| {
        let core = header.trim_matches('*');
        match (header.starts_with('*'), header.ends_with('*')) {
            (true, true) => letters.contains(core),
            (true, false) => letters.ends_with(core),
            (false, true) => letters.starts_with(core),
            (false, false) => letters == core,
        }
    })
}
