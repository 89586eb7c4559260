//! The seven-point Kronrod rule, and the three-point Gauss rule within it.

use crate::model::vectors::Lanes;

/// The seven Kronrod points on 0..1. The last lane is idle.
pub const POINTS: Lanes = [
    0.019_754_365_645_989_86,
    0.112_701_665_379_258_3,
    0.282_878_125_326_598_7,
    0.5,
    0.717_121_874_673_401_3,
    0.887_298_334_620_741_7,
    0.980_245_634_354_010_1,
    0.980_245_634_354_010_1,
];
pub const KRONROD_WEIGHTS: Lanes = [
    0.052_328_113_013_233_63,
    0.134_244_044_934_166_72,
    0.200_698_707_387_981_1,
    0.225_458_269_329_237_07,
    0.200_698_707_387_981_1,
    0.134_244_044_934_166_72,
    0.052_328_113_013_233_63,
    0.0,
];
pub const GAUSS_WEIGHTS: Lanes = [0.0, 5.0 / 18.0, 0.0, 8.0 / 18.0, 0.0, 5.0 / 18.0, 0.0, 0.0];
