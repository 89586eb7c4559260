//! The curves of all choices, each fitted when it is first asked for.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Deref;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use typed_index_collections::TiVec;

use super::curve::Curve;

/// The curves that depend on a start are forgotten together beyond this many, and two for each unit
/// so that one plan's always fit. That holds every start of a plant small enough for a proof.
const MOST_RECENT: usize = 4096;

pub enum CurveRef<'a> {
    Kept(&'a Curve),
    Recent(Arc<Curve>),
}

impl Deref for CurveRef<'_> {
    type Target = Curve;

    #[inline(always)]
    fn deref(&self) -> &Curve {
        match self {
            Self::Kept(curve) => curve,
            Self::Recent(curve) => curve,
        }
    }
}

pub struct Curves<Id> {
    kept: TiVec<Id, OnceLock<Curve>>,
    flawless: TiVec<Id, OnceLock<Box<Curve>>>,
    /// By choice, and by the bits of the time served before it.
    recent: RwLock<HashMap<(Id, u64), Arc<Curve>>>,
    most_recent: usize,
}

impl<Id: Copy + Eq + Hash> Curves<Id>
where
    usize: From<Id>,
{
    pub fn new(choices: usize, units: usize) -> Self {
        Self {
            kept: (0..choices).map(|_| OnceLock::new()).collect(),
            flawless: (0..choices).map(|_| OnceLock::new()).collect(),
            recent: RwLock::default(),
            most_recent: MOST_RECENT + 2 * units,
        }
    }

    #[inline]
    pub fn of(&self, choice: Id, fit: impl FnOnce() -> Curve) -> &Curve {
        self.kept[choice].get_or_init(fit)
    }

    pub fn flawless(&self, choice: Id, fit: impl FnOnce() -> Curve) -> &Curve {
        self.flawless[choice].get_or_init(|| fit().into())
    }

    #[cold]
    pub fn after(&self, choice: Id, served: f64, fit: impl FnOnce() -> Curve) -> CurveRef<'_> {
        let key = (choice, served.to_bits());
        let recent = self.recent.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(curve) = recent.get(&key) {
            return CurveRef::Recent(curve.clone());
        }
        drop(recent);
        let curve = Arc::new(fit());
        let mut recent = self.recent.write().unwrap_or_else(PoisonError::into_inner);
        if recent.len() >= self.most_recent {
            recent.clear();
        }
        recent.insert(key, curve.clone());
        CurveRef::Recent(curve)
    }
}
