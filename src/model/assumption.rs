//! What a bound or a shortcut may take for granted.
//!
//! Each policy, objective, unit and layout lists the assumptions that it breaks. Each bound and
//! shortcut lists those that it needs in a constant named `ASSUMES`, asks `Model::holds`, and
//! stands aside if the answer is no.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assumption {
    /// The objective is reliability, whose logarithm is a sum over subsystems at any one demand.
    SeparableObjective,
    /// The plant carries the least of its subsystems, with no reserve beside them.
    SubsystemsInSeries,
    /// The demand at the end is one number, so reliability is a product over subsystems.
    CertainDemand,
    /// No figure but cost and volume has a limit.
    LimitsOnlyCostAndVolume,
    /// If one repair ends later and nothing else changes, its unit ends the mission in no worse a state.
    LaterFinishIsNoWorse,
    /// Each crew works from time 0 to its last finish without a break.
    CrewsNeverPause,
    /// A unit that is to be repaired is out from time 0 until its finish, and then runs to the end.
    OutUntilRepaired,
    /// A running unit is never in a higher state than the one it started in.
    StatesNeverRise,
    /// The rates of wear do not change with age.
    ConstantRates,
}
