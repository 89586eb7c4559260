//! The flags that say how a table is to be read.

use clap::Args;

use crate::scenario::table::{DateOrder, Grades, NamedColumn, Options};
use crate::support::encoding::CodePage;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Tables")]
pub struct TableFlags {
    /// The sheet to read from a workbook [default: the one visible sheet with a table]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The code page of a scenario or table that is not Unicode, such as windows-1251 or gbk
    #[arg(long, value_name = "CODE_PAGE")]
    pub encoding: Option<CodePage>,
    /// Your own header for a column, as in state=Condition; it may be given several times
    #[arg(long, value_name = "COLUMN=HEADER")]
    pub column: Vec<NamedColumn>,
    /// The scale that states are given on, best first, as in Good,Fair,Poor or A,B,C or 1:5
    #[arg(long, allow_hyphen_values = true, value_name = "GRADES")]
    pub grades: Option<Grades>,
    /// The order in dates such as 01/02/03 [default: the one that they show]
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
}

impl TableFlags {
    pub fn options(&self) -> Options {
        Options {
            sheet: self.sheet.clone(),
            code_page: self.encoding,
            columns: self.column.clone(),
            grades: self.grades.clone(),
            date_order: self.date_order,
        }
    }
}
