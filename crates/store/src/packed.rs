//! Records as bytes, for the files of an unfinished run. Only the build that wrote such a file
//! reads it, so the encoding is no part of the stored format.

use serde::{Deserialize, Serialize};
use sumbench_bounds::hallman::DataModel;
use sumbench_record::{CellColumns, CellKey, Columns, Conditions, Fact, Failure, Records};

/// A packed trial has a byte for each fact: the fact's 64-bit value if that is small, or else one
/// of these two markers.
const NULL: u8 = 0xfe;
const WORD_FOLLOWS: u8 = 0xff;

/// The records and failures of one call of `add`. Trials are counted and sorted without unpacking.
#[derive(Serialize, Deserialize)]
pub struct Delivery<'a> {
    #[serde(borrow)]
    pub cells: Vec<PackedCell<'a>>,
    pub failures: Vec<Failure>,
}

impl<'a> Delivery<'a> {
    pub fn pack(records: &Records) -> Vec<u8> {
        let trials: Vec<_> = records.cells.iter().map(|cell| pack_trials(&cell.columns)).collect();
        let cells = records.cells.iter().zip(&trials).map(|(cell, all)| PackedCell::of(cell, all));
        let delivery = Delivery { cells: cells.collect(), failures: records.failures.clone() };
        postcard::to_allocvec(&delivery).expect("numbers, texts and lists always serialise")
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
    /// Each trial's index, and the bytes for [`unpack_trial`].
    #[serde(borrow)]
    pub trials: Vec<(u64, Bytes<'a>)>,
}

impl<'a> PackedCell<'a> {
    fn of(cell: &'a CellColumns, (bytes, edges): &'a (Vec<u8>, Vec<usize>)) -> Self {
        let CellColumns { key, conditions, columns, .. } = cell;
        let trial = |at: usize| (columns.index(at), Bytes(&bytes[edges[at]..edges[at + 1]]));
        let &Conditions { seed, delta, data_id: _, u, v, data_model } = conditions;
        Self {
            key: key.clone(),
            seed,
            data_id: cell.data_id(),
            numbers: [delta, u, v],
            data_model: data_model.map(|DataModel { mean, spread }| [mean, spread]),
            trials: (0..columns.len()).map(trial).collect(),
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

/// The packed trials, and the offset at which each starts, followed by the total length.
fn pack_trials(columns: &Columns) -> (Vec<u8>, Vec<usize>) {
    let mut bytes = Vec::with_capacity(200 * columns.len());
    let mut edges = vec![0];
    for at in 0..columns.len() {
        for fact in Fact::all() {
            match columns.word(fact, at) {
                None => bytes.push(NULL),
                Some(small) if small < u64::from(NULL) => bytes.push(small as u8),
                Some(word) => {
                    bytes.push(WORD_FOLLOWS);
                    bytes.extend(word.to_le_bytes());
                }
            }
        }
        edges.push(bytes.len());
    }
    (bytes, edges)
}

/// Puts a packed trial at place `at`. `None` if its bytes end too soon.
pub fn unpack_trial(mut bytes: &[u8], columns: &mut Columns, at: usize) -> Option<()> {
    for fact in Fact::all() {
        match *bytes.split_off_first()? {
            NULL => {}
            WORD_FOLLOWS => {
                let word = bytes.split_off(..8)?.try_into().ok()?;
                columns.set(fact, at, u64::from_le_bytes(word));
            }
            small => columns.set(fact, at, u64::from(small)),
        }
    }
    Some(())
}
