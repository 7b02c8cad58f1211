//! A user's numbers as rows, and which row each of many sums takes.

use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};
use sumbench_host::FloatMode;

/// Numbers in a shape. Clones share the numbers.
#[derive(Clone, Debug)]
pub struct Tensor {
    numbers: Arc<Numbers>,
    shape: Vec<usize>,
}

#[derive(Debug, Default)]
struct Numbers {
    /// Set if they were given in `f32`. A pass reads those, which halves the traffic from memory.
    singles: Option<Vec<f32>>,
    /// As they were given, or else widened when they are first needed whole.
    doubles: OnceLock<Arc<Vec<f64>>>,
    fingerprint: OnceLock<String>,
    extremes: OnceLock<[f64; 2]>,
}

/// A tensor's numbers in the type in which they were given.
#[derive(Clone, Copy)]
pub(crate) enum Stored<'a> {
    Singles(&'a [f32]),
    Doubles(&'a [f64]),
}

/// Numbers that do not fill a shape.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{numbers} numbers do not make the shape {}", spell_shape(.shape))]
pub struct ShapeError {
    numbers: usize,
    shape: Vec<usize>,
}

impl Tensor {
    /// `values` run along the last axis first.
    pub fn new(values: impl Into<Arc<Vec<f64>>>, shape: &[usize]) -> Result<Self, ShapeError> {
        Self::vector(values).with_shape(shape)
    }

    /// [`Self::new`] for numbers in `f32`, which take half the memory in a sum.
    pub fn of_f32(values: Vec<f32>, shape: &[usize]) -> Result<Self, ShapeError> {
        let own_shape = vec![values.len()];
        let numbers = Arc::new(Numbers { singles: Some(values), ..Numbers::default() });
        Self { numbers, shape: own_shape }.with_shape(shape)
    }

    fn with_shape(self, shape: &[usize]) -> Result<Self, ShapeError> {
        let size = shape.iter().try_fold(1, |size: usize, &extent| size.checked_mul(extent));
        if size != Some(self.len()) {
            return Err(ShapeError { numbers: self.len(), shape: shape.to_vec() });
        }
        Ok(Self { shape: shape.to_vec(), ..self })
    }

    /// One row.
    pub fn vector(values: impl Into<Arc<Vec<f64>>>) -> Self {
        let values = values.into();
        let shape = vec![values.len()];
        Self { numbers: Arc::new(Numbers { doubles: values.into(), ..Numbers::default() }), shape }
    }

    /// The extent of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub(crate) fn len(&self) -> usize {
        self.shape.iter().product()
    }

    pub(crate) fn stored(&self) -> Stored<'_> {
        self.numbers
            .singles
            .as_deref()
            .map_or_else(|| Stored::Doubles(self.values()), Stored::Singles)
    }

    /// The numbers one by one, without the memory that [`Self::values`] may take.
    pub(crate) fn iter(&self) -> impl Iterator<Item = f64> {
        let (singles, doubles) = match self.stored() {
            Stored::Singles(singles) => (singles, &[][..]),
            Stored::Doubles(doubles) => (&[][..], doubles),
        };
        singles.iter().map(|&x| x.into()).chain(doubles.iter().copied())
    }

    pub(crate) fn values(&self) -> &[f64] {
        self.numbers.doubles.get_or_init(|| {
            // Where subnormals are turned off, even widening an `f32` loses them.
            let _mode = FloatMode::DEFAULT.enter();
            Arc::new(self.numbers.singles.iter().flatten().map(|&x| x.into()).collect())
        })
    }

    pub(crate) fn row_len(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    /// The axes that are not summed.
    pub(crate) fn row_shape(&self) -> &[usize] {
        &self.shape[..self.shape.len() - 1]
    }

    pub(crate) fn row(&self, index: usize) -> &[f64] {
        &self.values()[index * self.row_len()..][..self.row_len()]
    }

    /// The same numbers with an axis of extent 1 inserted before `axis`.
    pub(crate) fn with_new_axis(mut self, axis: usize) -> Self {
        self.shape.insert(axis, 1);
        self
    }

    /// Other numbers in the same shape.
    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { shape: self.shape.clone(), ..Self::vector(values) }
    }

    /// With the last two axes swapped.
    pub(crate) fn transposed(&self) -> Self {
        const BAND: usize = 32;
        let mut shape = self.shape.clone();
        let [.., height, width] = shape[..] else { return self.clone() };
        shape[self.shape.len() - 2..].reverse();
        let mut values = vec![0.0; self.len()];
        let size = (height * width).max(1);
        for (to, from) in values.chunks_mut(size).zip(self.values().chunks(size)) {
            // A band of rows at a time, so that the lines of cache that are read stay there.
            for top in (0..height).step_by(BAND) {
                for column in 0..width {
                    for row in top..height.min(top + BAND) {
                        to[column * height + row] = from[row * width + column];
                    }
                }
            }
        }
        Self { shape, ..self.with_values(values) }
    }

    /// The least and the greatest of 1 and the finite magnitudes other than 0.
    pub(crate) fn extremes(&self) -> [f64; 2] {
        *self.numbers.extremes.get_or_init(|| {
            let sizes = self.iter().map(f64::abs).filter(|&size| size > 0.0 && size.is_finite());
            sizes.fold([1.0_f64; 2], |[least, most], size| [least.min(size), most.max(size)])
        })
    }

    pub(crate) fn fingerprint(&self) -> &str {
        self.numbers.fingerprint.get_or_init(|| fingerprint(self.iter()))
    }
}

/// Which row of a tensor each sum takes, when the tensor is broadcast to the shape of the sums.
#[derive(Clone, Debug)]
pub(crate) struct Broadcast {
    /// The extent of each axis of the sums and its stride in rows, the last axis first.
    axes: Vec<(usize, usize)>,
}

impl Broadcast {
    /// The shape that both broadcast to, as in NumPy.
    pub fn shape_of(one: &[usize], other: &[usize]) -> Option<Vec<usize>> {
        let extent =
            |shape: &[usize], from_end| shape.iter().rev().nth(from_end).map_or(1, |&it| it);
        let common = |from_end| match (extent(one, from_end), extent(other, from_end)) {
            (1, extent) | (extent, 1) => Some(extent),
            (one, other) => (one == other).then_some(one),
        };
        (0..one.len().max(other.len())).rev().map(common).collect()
    }

    /// `from` must broadcast to `to`.
    pub fn new(from: &[usize], to: &[usize]) -> Self {
        let mut rows = 1;
        let axis = |(&own, &extent): (&usize, &usize)| {
            let stride = if own == 1 { 0 } else { rows };
            rows *= own;
            (extent, stride)
        };
        Self { axes: from.iter().rev().zip(to.iter().rev()).map(axis).collect() }
    }

    #[inline]
    pub fn row_of(&self, mut sum: usize) -> usize {
        let mut row = 0;
        for &(extent, stride) in &self.axes {
            if sum < extent {
                return row + sum * stride;
            }
            row += sum % extent * stride;
            sum /= extent;
        }
        row
    }
}

/// A shape as NumPy prints it.
pub(crate) fn spell_shape(shape: &[usize]) -> String {
    let extents: Vec<String> = shape.iter().map(usize::to_string).collect();
    format!("({}{})", extents.join(", "), if shape.len() == 1 { "," } else { "" })
}

pub(super) fn fingerprint(values: impl Iterator<Item = f64>) -> String {
    let _mode = FloatMode::DEFAULT.enter();
    let mut hash = Sha256::new();
    // Short stretches, so that the processor fills the next while it hashes the last.
    let mut bytes = [[0; 8]; 32];
    let mut len = 0;
    values.for_each(|x| {
        bytes[len] = x.to_le_bytes();
        len = (len + 1) % bytes.len();
        if len == 0 {
            hash.update(bytes.as_flattened());
        }
    });
    hash.update(bytes[..len].as_flattened());
    format!("sha256:{}", hex::encode(hash.finalize()))
}
