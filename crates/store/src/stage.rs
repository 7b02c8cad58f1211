//! Writes a run's files, in a folder that no reader looks at yet.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use sumbench_record::{Closeness, Columns, Verdict, VerdictBuilder};

use crate::disk::{self, ChecksummedFile};
use crate::ledger::Layout;
use crate::manifest::to_json;
use crate::parquet::ParquetWriter;
use crate::run::{MANIFEST, RECORDS, SERIES};
use crate::series::SweepBuilder;
use crate::{FORMAT_VERSION, Manifest, Plan, StoreError, SuiteEntry, origin};

/// `groups` has the trials of the layout's cells in order, a row group at a time.
pub fn write_run(
    dir: &Path,
    plan: Plan,
    entries: Vec<SuiteEntry>,
    Layout { cells, failures, .. }: Layout,
    groups: impl Iterator<Item = Result<Columns, StoreError>>,
) -> Result<(Verdict, Closeness), StoreError> {
    disk::create_dir(dir)?;
    let path = dir.join(RECORDS);
    let file = ChecksummedFile::create(&path).and_then(ParquetWriter::new);
    let mut file = file.map_err(StoreError::writing(&path))?;
    let (mut verdict, mut sweeps) = (VerdictBuilder::default(), SweepBuilder::default());
    let mut row = 0;
    for group in groups {
        let group = group?;
        let group_rows = row..row + group.len() as u64;
        let mut pieces = Vec::new();
        let cells = &cells[cells.partition_point(|cell| cell.rows.end <= row)..];
        for cell in cells.iter().take_while(|cell| cell.rows.start < group_rows.end) {
            let start = (row - group_rows.start) as usize;
            row = cell.rows.end.min(group_rows.end);
            let piece = cell.part_of(&group, start..(row - group_rows.start) as usize);
            verdict.add_columns(&piece);
            sweeps.add(&piece.to_cell(), cell.trials());
            pieces.push(piece);
        }
        file.write_group(&pieces).map_err(StoreError::writing(&path))?;
    }
    let records = file.finish().and_then(ChecksummedFile::finish);
    let records = records.map_err(StoreError::writing(&path))?;

    let path = dir.join(SERIES);
    let series = write_json(&path, &sweeps.finish()).map_err(StoreError::writing(&path))?;
    let manifest = Manifest {
        format_version: FORMAT_VERSION,
        time: origin::now(),
        plan,
        entries,
        records: row,
        failures,
        files: BTreeMap::from([(RECORDS.to_owned(), records), (SERIES.to_owned(), series)]),
    };
    disk::write_durably(&dir.join(MANIFEST), &to_json(&manifest))?;
    let closeness = verdict.closeness();
    Ok((verdict.finish(), closeness))
}

/// Returns the file's checksum.
fn write_json(path: &Path, value: &impl serde::Serialize) -> io::Result<String> {
    let mut file = ChecksummedFile::create(path)?;
    serde_json::to_writer(&mut file, value)?;
    file.finish()
}
