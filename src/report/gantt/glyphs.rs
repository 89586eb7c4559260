//! The symbols of a Gantt chart.

/// Under `isolate`. Elsewhere it is time off.
pub const WAITING: char = '░';
pub const IN_REPAIR: char = '█';
/// A task, or every other repair on a crew's lane so that neighbours can be told apart.
pub const IN_NEXT_REPAIR: char = '▓';
pub const PAUSED: char = '═';
/// Under `isolate`. Elsewhere it is a job's window.
pub const RUNNING: char = '·';
/// Where the baseline had a job.
pub const WAS: char = '○';
pub const DELIVERY: char = '▼';
pub const CLASH: char = '×';
pub const CRITICAL: char = '◆';
pub const DEADLINE: char = '│';
pub const LIKELY_END: char = '┊';
pub const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
