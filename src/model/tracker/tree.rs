//! One figure's survival functions at every gate of the plant's network, in every cell.
//!
//! A change recomputes the banks that it touches and the gates above them, in the rows that it touches.
//! That needs no division, so a subsystem that carries nothing does no harm.

use std::ops::Range;

use super::functional::Functional;
use super::layout::Layout;
use crate::model::equipment::BankId;
use crate::model::structure::{GateId, Kind, Network, Workspace, multiply};
use crate::model::vectors::{LANES, Lanes, ONES, ZEROS, add_product, refill};

/// The probability of every outcome in the plant, row by row.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub probabilities: &'a [Lanes],
    pub layout: &'a Layout,
    pub count: usize,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    fn row(self, bank: BankId, row: usize) -> &'a [Lanes] {
        &self.probabilities[self.layout.offset(bank, row, self.count)..]
    }
}

pub struct Tree<'a> {
    pub functional: &'a Functional,
    network: &'a Network,
    /// By gate, then by row, then by threshold.
    survivals: Vec<Lanes>,
    /// Of the last change: its rows, counted from the figure's first, its gates in order, and what it overwrote.
    rows: Range<usize>,
    changed: Vec<GateId>,
    is_changed: Vec<bool>,
    saved: Vec<Lanes>,
    /// The figure given each outcome of each unit: laid out like the probabilities, and filled in
    /// on request.
    pub yields: Vec<Lanes>,
    adjoints: [Vec<Lanes>; 2],
    space: Workspace<LANES>,
}

impl<'a> Tree<'a> {
    /// Every gate still has to be [recomputed](Self::recompute), in order.
    pub fn new(functional: &'a Functional) -> Self {
        let network = &functional.distribution.network;
        Self {
            functional,
            network,
            survivals: vec![ZEROS; network.places() * functional.rows.len()],
            rows: 0..functional.rows.len(),
            changed: Vec::new(),
            is_changed: vec![false; network.gates.len()],
            saved: Vec::new(),
            yields: Vec::new(),
            adjoints: Default::default(),
            space: Workspace::default(),
        }
    }

    /// Where a gate's values stand in some rows.
    #[inline(always)]
    fn places(&self, gate: GateId, rows: &Range<usize>) -> Range<usize> {
        let own = &self.network.gates[gate].places;
        let first = own.start * self.functional.rows.len();
        first + rows.start * own.len()..first + rows.end * own.len()
    }

    #[inline(always)]
    fn all_places(&self, gate: GateId) -> Range<usize> {
        self.places(gate, &(0..self.functional.rows.len()))
    }

    #[inline(always)]
    fn width(&self, gate: GateId) -> usize {
        self.network.gates[gate].places.len()
    }

    #[inline(always)]
    pub fn value(&self) -> f64 {
        let mut sum = ZEROS;
        let survivals = &self.survivals[self.all_places(self.network.root())];
        for (survival, weights) in survivals.iter().zip(&self.functional.weights) {
            add_product(&mut sum, survival, weights);
        }
        self.functional.constant + sum.iter().sum::<f64>()
    }

    /// Adds what each cell gives to the figure, times a factor.
    #[inline(always)]
    pub fn add_by_cell(&self, factor: f64, cells: &mut [Lanes]) {
        let levels = self.functional.levels().max(1);
        let survivals = self.survivals[self.all_places(self.network.root())].chunks_exact(levels);
        for (sum, (survivals, weights)) in cells
            .iter_mut()
            .zip(survivals.zip(self.functional.weights.chunks_exact(levels)))
        {
            let mut own = ZEROS;
            survivals
                .iter()
                .zip(weights)
                .for_each(|(survival, weight)| add_product(&mut own, survival, weight));
            add_product(sum, &own, &[factor; LANES]);
        }
    }

    /// Returns the products that it took.
    #[inline(always)]
    pub fn recompute(&mut self, id: GateId, plant: Rows) -> usize {
        let gate = &self.network.gates[id];
        let places = self.places(id, &self.rows);
        let members = gate.kind.members().unwrap_or([id; 2]);
        let starts = members.map(|member| self.places(member, &self.rows).start);
        let widths = members.map(|member| self.width(member));
        let (earlier, own) = self.survivals[..places.end].split_at_mut(places.start);
        if let Kind::Series(_) = gate.kind {
            multiply(starts.map(|start| &earlier[start..]), own);
            return places.len();
        }
        let first_row = self.functional.rows.start + self.rows.start;
        let mut products = places.len();
        let own_bank = self.network.banks.partition_point(|gate| *gate < id);
        for (row, survival) in own.chunks_exact_mut(gate.places.len().max(1)).enumerate() {
            if let Kind::Bank(bank) = &gate.kind {
                survival.fill(ONES);
                bank.multiply_into(
                    plant.row(own_bank, first_row + row),
                    survival,
                    &mut self.space.scratch,
                );
            } else {
                let of_member = |member: usize| {
                    &earlier[starts[member] + row * widths[member]..][..widths[member]]
                };
                gate.join([0, 1].map(of_member), survival, &mut self.space.scratch);
            }
            products += gate.size();
        }
        products
    }

    /// Takes in new probabilities of some banks in some rows. Returns the products that it took.
    #[inline(always)]
    pub fn change(
        &mut self,
        banks: impl Iterator<Item = BankId>,
        changed: &Range<usize>,
        plant: Rows,
    ) -> usize {
        let rows = &self.functional.rows;
        let own = |row: usize| row.clamp(rows.start, rows.end) - rows.start;
        self.rows = own(changed.start)..own(changed.end);
        for gate in self.changed.drain(..) {
            self.is_changed[gate.index()] = false;
        }
        for bank in banks {
            let mut next = Some(self.network.banks[bank]);
            while let Some(gate) = next.filter(|gate| !self.is_changed[gate.index()]) {
                self.is_changed[gate.index()] = true;
                self.changed.push(gate);
                next = self.network.gates[gate].parent;
            }
        }
        self.changed.sort_unstable();
        self.saved.clear();
        let mut products = 0;
        for index in 0..self.changed.len() {
            let gate = self.changed[index];
            let places = self.places(gate, &self.rows);
            self.saved.extend_from_slice(&self.survivals[places]);
            products += self.recompute(gate, plant);
        }
        products
    }

    pub fn undo(&mut self) {
        let mut saved = self.saved.as_slice();
        for &gate in &self.changed {
            let places = self.places(gate, &self.rows);
            restore(&mut self.survivals[places], &mut saved);
        }
    }

    /// Works out the yields of a bank's units, with all other units as they are. Returns the
    /// products that it took.
    #[inline(always)]
    pub fn measure_yields(&mut self, bank: BankId, plant: Rows) -> usize {
        /// The backward pass takes twice the work of the forward one.
        const PASSES: usize = 3;

        let network = self.network;
        let rows = self.functional.rows.clone();
        let leaf = network.banks[bank];
        let path: Vec<GateId> =
            std::iter::successors(Some(leaf), |gate| network.gates[*gate].parent).collect();
        self.adjoints[0].clone_from(&self.functional.weights);
        let mut products = 0;
        for pair in path.windows(2).rev() {
            products += self.pull_back(pair[1], pair[0]);
        }
        self.yields
            .resize(rows.len() * plant.layout.outcomes, ZEROS);
        let gate = &network.gates[leaf];
        let width = gate.places.len();
        for index in 0..rows.len() {
            let yields = &mut self.yields[plant.layout.offset(bank, index, rows.len())..];
            if let Kind::Bank(own) = &gate.kind {
                let adjoint = &self.adjoints[0][index * width..][..width];
                own.conditional(
                    plant.row(bank, rows.start + index),
                    adjoint,
                    yields,
                    &mut self.space.scratch,
                );
            }
        }
        products + PASSES * rows.len() * gate.size()
    }

    /// Replaces the adjoints of a gate by those of one of its members.
    #[inline(always)]
    fn pull_back(&mut self, id: GateId, member: GateId) -> usize {
        let gate = &self.network.gates[id];
        let rows = self.functional.rows.len();
        let members = gate.kind.members().unwrap_or([member; 2]);
        let side = usize::from(members[1] == member);
        let others = &self.survivals[self.all_places(members[1 - side])];
        let [width, own_width, other_width] =
            [id, member, members[1 - side]].map(|gate| self.width(gate));
        let [adjoints, own_adjoints] = &mut self.adjoints;
        refill(own_adjoints, rows * own_width, ZEROS);
        for (row, own_adjoint) in own_adjoints.chunks_exact_mut(own_width.max(1)).enumerate() {
            let other = &others[row * other_width..][..other_width];
            let adjoint = &adjoints[row * width..][..width];
            gate.pull_back(side, other, adjoint, own_adjoint, &mut self.space.scratch);
        }
        std::mem::swap(adjoints, own_adjoints);
        rows * (own_width + gate.size())
    }
}

/// Fills some values from the front of what was saved, and passes that.
pub fn restore(values: &mut [Lanes], saved: &mut &[Lanes]) {
    let (own, rest) = saved.split_at(values.len());
    values.copy_from_slice(own);
    *saved = rest;
}
