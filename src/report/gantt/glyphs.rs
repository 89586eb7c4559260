//! The symbols of a Gantt chart.

/// Also time off, in a work list.
pub const WAITING: char = '░';
pub const IN_REPAIR: char = '█';
/// A task, or every other repair on a crew's lane so that neighbours can be told apart.
pub const IN_NEXT_REPAIR: char = '▓';
pub const PAUSED: char = '═';
/// Also the window of a job in a work list.
pub const RUNNING: char = '·';
/// Running, at a time when the unit's window would allow its repair.
pub const IN_WINDOW: char = '─';
/// Where the baseline had a job.
pub const WAS: char = '○';
pub const DELIVERY: char = '▼';
pub const CLASH: char = '×';
pub const CRITICAL: char = '◆';
pub const DEADLINE: char = '│';
pub const LIKELY_END: char = '┊';
pub const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
