//! The flags that say how a table is to be read, and the reading of a command's tables under them.

use std::path::Path;

use clap::Args;
use jiff::tz::TimeZone;

use super::console::Console;
use super::values::{hours_per_day, time_zone};
use crate::scenario::table::{
    DateOrder, Decimal, Grades, Log, NamedColumn, Options, Source, StatusCodes,
};
use crate::support::encoding::CodePage;
use crate::support::refusal::Refusal;
use crate::support::text::printable;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Tables")]
pub struct TableFlags {
    /// A sheet to read from a workbook, once for each table [default: the one visible sheet with such a table]
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// The code page of a scenario or table that is not Unicode, such as windows-1251 or gbk
    #[arg(long, value_name = "CODE_PAGE")]
    pub encoding: Option<CodePage>,
    /// Your own header for a column, as in state=Condition, or with its unit as in "mttf (h)=Life"; it may be given several times
    #[arg(long, value_name = "COLUMN=HEADER")]
    column: Vec<NamedColumn>,
    /// A column that is not to be read; it may be given several times
    #[arg(long, allow_hyphen_values = true, value_name = "HEADER")]
    ignore: Vec<String>,
    /// The scale that states are given on, best first, as in Good,Fair,Poor or A,B,C or 1:5
    #[arg(long, allow_hyphen_values = true, value_name = "GRADES")]
    grades: Option<Grades>,
    /// Your own words for done, started, not-started or cancelled, as in done=FERTIG,ERL; it may be given several times
    #[arg(long, value_name = "STATUS=WORDS")]
    status: Vec<StatusCodes>,
    /// The order in dates such as 01/02/03 [default: the one that they show]
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The decimal mark, where 1.200 could be either number [default: the one that the table shows]
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The plant's zone, for times in UTC, as in Europe/Berlin or +01:00
    #[arg(long, visible_alias = "utc-offset", allow_hyphen_values = true, value_name = "ZONE", value_parser = time_zone)]
    time_zone: Option<TimeZone>,
    /// The hours of a working day, for working times in days
    #[arg(long, value_name = "HOURS", value_parser = hours_per_day)]
    hours_per_day: Option<f64>,
    /// Take times that lie far from all others as they stand
    #[arg(long)]
    keep_outliers: bool,
}

pub struct Tables<'a> {
    options: Options,
    log: Log,
    console: &'a Console,
}

impl<'a> Tables<'a> {
    /// Runs a command's reading, and refuses a sheet or a header that it has had no use for.
    pub fn with<T>(
        flags: &TableFlags,
        console: &'a Console,
        read: impl FnOnce(&Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let ignored = flags
            .ignore
            .iter()
            .map(|header| NamedColumn::ignored(header));
        let options = Options {
            sheets: flags.sheet.clone(),
            code_page: flags.encoding,
            columns: flags.column.iter().cloned().chain(ignored).collect(),
            grades: flags.grades.clone(),
            date_order: flags.date_order,
            decimal: flags.decimal,
            time_zone: flags.time_zone.clone(),
            hours_per_day: flags.hours_per_day,
            statuses: flags.status.clone(),
            keeps_outliers: flags.keep_outliers,
        };
        let tables = Self {
            options,
            log: Log::default(),
            console,
        };
        tables.log.settle(&tables.options, read(&tables))
    }

    /// Reads a table and prints how, which may also explain a refusal.
    pub fn read<T>(
        &self,
        path: &Path,
        read: impl FnOnce(Source, &Log) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let outcome = read(Source::open(path, self.options.clone())?, &self.log);
        let (notes, warnings) = self.log.take();
        for note in notes {
            self.console.note(&format!("note: {}", printable(&note)));
        }
        self.console.warn(&warnings);
        outcome
    }
}
