//! Runs the [`Subtree`] of a single trial under any scheme without state. The additions of a level
//! take the place of trials as the lanes of a row.

use super::{Batch, Events, Kernel, MAX_LANES, PluginError, Rows, Step, Subtree};

/// Buffers that are kept from one block to the next.
#[derive(Debug, Default)]
pub(super) struct Levels {
    room: Rows,
    draws: Vec<u32>,
    steps: Vec<Step>,
}

/// A copy of a machine needs none of the buffers' contents.
impl Clone for Levels {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Levels {
    /// Performs the steps of `subtree`, with which the one-lane `batch` begins. After an overflow or
    /// an underflow it writes nothing and returns false, since lanes cannot tell which came first.
    ///
    /// Only the rows that the `readers` read are written, or all if there is no such list.
    pub fn run(
        &mut self,
        scheme: &(impl Kernel + ?Sized),
        subtree: &Subtree,
        readers: Option<&[Step]>,
        batch: &mut Batch,
    ) -> Result<bool, PluginError> {
        let places = subtree.places();
        let leaves = places.len() + 1;
        self.draws.resize(batch.random.len().min(places.len()), 0);
        places.iter().zip(batch.random).for_each(|(&at, &draw)| self.draws[at as usize] = draw);

        // A level's left operands, its right operands, and then the nodes of all levels.
        let room = self.room.reserve(2 * leaves);
        let mut events = [Events::default(); MAX_LANES];
        let mut level = 0..0;
        while level.end < places.len() {
            let (operands, nodes) = room.split_at_mut(leaves);
            let below =
                if level.is_empty() { &batch.rows[..leaves] } else { &nodes[level.clone()] };
            level = level.end..level.end + below.len() / 2;
            let (lefts, rights) = operands.split_at_mut(level.len());
            batch.simd.run(
                #[inline(always)]
                || {
                    // Called by pointer, so that LLVM learns that the arguments do not overlap.
                    let unzip: fn(&[[f64; 2]], &mut [f64], &mut [f64]) = unzip;
                    unzip(below.as_chunks().0, lefts, rights);
                },
            );
            let lanes = level.len().min(MAX_LANES);
            let rows = (level.len() / lanes) as u32;
            self.steps.clear();
            self.steps.extend((0..rows).map(|a| Step { a, b: a + rows, ..Step::default() }));
            scheme.run(&mut Batch {
                lanes,
                steps: &self.steps,
                rows: &mut room[..leaves + level.end],
                first_row: (leaves + level.start) / lanes,
                random: self.draws.get(level.clone()).unwrap_or_default(),
                state: &mut [],
                events: &mut events[..lanes],
                checked: None,
                ..*batch
            })?;
        }
        if events.iter().any(|events| events.flags != 0) {
            return Ok(false);
        }
        let mut write = |row: usize| {
            if let Some(&place) = places.get(row.wrapping_sub(batch.first_row)) {
                batch.rows[row] = room[leaves + place as usize];
            }
        };
        match readers {
            Some(steps) => {
                steps.iter().flat_map(|it| [it.a, it.b, it.c]).for_each(|row| write(row as usize));
            }
            None => (0..batch.first_row + places.len()).for_each(write),
        }
        Ok(true)
    }
}

#[inline(always)]
fn unzip(pairs: &[[f64; 2]], lefts: &mut [f64], rights: &mut [f64]) {
    let (lefts, rights) = (&mut lefts[..pairs.len()], &mut rights[..pairs.len()]);
    for at in 0..pairs.len() {
        [lefts[at], rights[at]] = pairs[at];
    }
}
