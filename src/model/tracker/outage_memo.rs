//! What is known of the sets of outages of a plant of steady units.
//!
//! Each set of outages is worked out once, for all cells, and shared by all ants. A set is known by
//! the sum of its units' random keys (Zobrist hashing), and like units share a key. The memo only
//! saves time: what it holds is the same whoever works it out, and work is counted as if it were
//! full.

use crate::model::feature::{Feature, Features};
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::scenario::UnitId;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};
use typed_index_collections::TiVec;

const SUPPORTS: Features = Features::ALIKE_CREWS.with(&[Feature::Makespan]).without(&[
    Feature::Isolate,
    Feature::Shutdown,
    Feature::Wear,
]);

/// With more sets of outages than this, too few are ever met twice.
const MOST_SETS: f64 = 100_000.0;
/// The memo starts afresh beyond this many cells, which take 80 MiB.
pub const MOST_REMEMBERED_CELLS: usize = 2 << 20;

/// What each cell adds to the figures under one set of outages. The last entry is for the end of
/// the mission.
pub type Contributions = Arc<[Figures]>;

pub struct OutageMemo {
    pub keys: TiVec<UnitId, u64>,
    known: RwLock<HashMap<u64, Contributions>>,
}

impl OutageMemo {
    /// `None` where it does not apply, or would not pay.
    pub fn of(model: &Model) -> Option<Self> {
        if !model.uses_only(SUPPORTS) {
            return None;
        }
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut keys: TiVec<UnitId, u64> = TiVec::new();
        let mut kinds = 0.0;
        for twin in model.equipment.earlier_twins() {
            kinds += f64::from(twin.is_none());
            keys.push(twin.map_or_else(|| rng.random(), |twin| keys[twin]));
        }
        // The multisets of up to so many kinds as can be out at once.
        let at_once = model.alike_crews?.min(keys.len());
        let multisets: f64 = (1..=at_once)
            .map(|count| (kinds + count as f64) / count as f64)
            .product();
        let sets = multisets.min(2f64.powi(keys.len() as i32));
        (sets <= MOST_SETS).then(|| Self {
            keys,
            known: RwLock::default(),
        })
    }

    pub fn get(&self, key: u64, work_out: impl FnOnce() -> Contributions) -> Contributions {
        if let Some(known) = self
            .known
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(&key)
        {
            return known.clone();
        }
        let contributions = work_out();
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() * contributions.len() > MOST_REMEMBERED_CELLS {
            known.clear();
        }
        known.insert(key, contributions.clone());
        contributions
    }
}
