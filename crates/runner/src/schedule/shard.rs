//! Equal shares of a run, for several machines.

use std::ops::Range;
use std::str::FromStr;

/// One of several equal shares of the work, written `K/N` with K counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// K.
    pub fn index(self) -> u32 {
        self.index
    }

    /// N.
    pub fn count(self) -> u32 {
        self.count
    }

    /// This shard's part of `0..units`. `turn` rotates which shards get the remainder.
    pub(super) fn share(self, units: u64, turn: u64) -> Range<u64> {
        let count = u128::from(self.count);
        let place = (u128::from(self.index - 1) + u128::from(turn)) % count;
        let edge = |place: u128| (u128::from(units) * place / count) as u64;
        edge(place)..edge(place + 1)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            Some(Self { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        (parse().filter(|shard| (1..=shard.count).contains(&shard.index)))
            .ok_or_else(|| "write K/N with K from 1 to N, such as 2/8".to_owned())
    }
}
