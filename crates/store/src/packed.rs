//! Results as bytes, for the files of an unfinished run. Only the build that wrote them reads
//! them: the encoding is no part of the stored format.

use serde::{Deserialize, Serialize};
use sumbench_bounds::hallman::DataModel;
use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_record::{Cell, CellKey, Conditions, Failure, Results, Trial, Void};

const STATUSES: [Status; 3] = [Status::Proved, Status::Heuristic, Status::Void];
const PLAIN_DATA: &str = "numbers, texts and lists always serialise";

/// What was added to a run in one call. Its trials can be counted and sorted as they are.
#[derive(Serialize, Deserialize)]
pub struct Delivery<'a> {
    #[serde(borrow)]
    pub cells: Vec<PackedCell<'a>>,
    pub failures: Vec<Failure>,
}

impl<'a> Delivery<'a> {
    pub fn pack(results: &Results) -> Vec<u8> {
        let pack_cell = |cell: &Cell| cell.trials.iter().map(pack_trial).collect::<Vec<_>>();
        let trials: Vec<_> = results.cells.iter().map(pack_cell).collect();
        let cells = results.cells.iter().zip(&trials).map(|(cell, all)| PackedCell::of(cell, all));
        let delivery = Delivery { cells: cells.collect(), failures: results.failures.clone() };
        postcard::to_allocvec(&delivery).expect(PLAIN_DATA)
    }

    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }
}

#[derive(Serialize, Deserialize)]
pub struct PackedCell<'a> {
    pub key: CellKey,
    seed: u64,
    data_id: &'a str,
    numbers: [f64; 3],
    data_model: Option<[f64; 2]>,
    /// Each one's index, and the bytes for [`unpack_trial`].
    #[serde(borrow)]
    pub trials: Vec<(u64, Bytes<'a>)>,
}

impl<'a> PackedCell<'a> {
    fn of(Cell { key, conditions, trials }: &'a Cell, packed: &'a [Vec<u8>]) -> Self {
        let &Conditions { seed, delta, ref data_id, u, v, data_model } = conditions;
        Self {
            key: key.clone(),
            seed,
            data_id,
            numbers: [delta, u, v],
            data_model: data_model.map(|DataModel { mean, spread }| [mean, spread]),
            trials: trials.iter().zip(packed).map(|(t, bytes)| (t.index, Bytes(bytes))).collect(),
        }
    }

    pub fn conditions(&self) -> Conditions {
        let &Self { seed, data_id, numbers: [delta, u, v], data_model, .. } = self;
        let data_model = data_model.map(|[mean, spread]| DataModel { mean, spread });
        Conditions { seed, delta, data_id: data_id.into(), u, v, data_model }
    }
}

/// Serde would write a plain slice byte by byte.
#[derive(Clone, Copy, Deserialize)]
pub struct Bytes<'a>(pub &'a [u8]);

impl Serialize for Bytes<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

#[derive(Serialize, Deserialize)]
struct PackedTrial<'a> {
    index: u64,
    numbers: [f64; 4],
    extras: [Option<f64>; 2],
    events: [Option<u64>; 2],
    void: Option<&'a str>,
    /// Places in [`BoundId::ALL`] and [`STATUSES`], and the value.
    bounds: Vec<(u8, u8, f64)>,
}

fn pack_trial(trial: &Trial) -> Vec<u8> {
    fn place<T: PartialEq>(all: &[T], one: T) -> u8 {
        all.iter().take_while(|&other| *other != one).count() as u8
    }
    let bound = |b: &Bound| (place(BoundId::ALL, b.id), place(&STATUSES, b.status), b.value);
    let packed = PackedTrial {
        index: trial.index,
        numbers: [trial.computed, trial.exact, trial.error, trial.magnitude],
        extras: [trial.node_norm, trial.product],
        events: [trial.stagnated_at, trial.overflowed_at],
        void: trial.void.map(Void::name),
        bounds: trial.bounds.iter().map(bound).collect(),
    };
    postcard::to_extend(&packed, Vec::with_capacity(80 + 10 * trial.bounds.len()))
        .expect(PLAIN_DATA)
}

pub fn unpack_trial(bytes: &[u8]) -> Option<Trial> {
    let packed: PackedTrial = postcard::from_bytes(bytes).ok()?;
    let [computed, exact, error, magnitude] = packed.numbers;
    let [node_norm, product] = packed.extras;
    let [stagnated_at, overflowed_at] = packed.events;
    let bound = |(id, status, value): (u8, u8, f64)| {
        let (id, status) = (BoundId::ALL.get(usize::from(id))?, STATUSES.get(usize::from(status))?);
        Some(Bound { id: *id, value, status: *status })
    };
    Some(Trial {
        index: packed.index,
        computed,
        exact,
        error,
        magnitude,
        node_norm,
        product,
        stagnated_at,
        overflowed_at,
        void: packed.void.and_then(Void::from_name),
        bounds: packed.bounds.into_iter().map(bound).collect::<Option<_>>()?,
    })
}
