//! The stock plugins and suites, carried inside the program so that it works wherever it is
//! copied. The plugins are ordinary shared libraries, and are loaded like any other.
//!
//! ```
//! let files = sumbench_stock::unpack_plugins()?;
//! assert!(files.iter().all(|file| file.is_file()));
//! # Ok::<(), std::io::Error>(())
//! ```

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use sha2::{Digest, Sha256};

const LIBRARIES: &[(&str, &[u8])] = &include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

/// A suite file that comes with sumbench.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StockSuite {
    /// Its file's name without `.toml`.
    pub name: &'static str,
    /// The TOML.
    pub text: &'static str,
    /// `report` runs it when no suite is named.
    pub is_default: bool,
}

macro_rules! suites {
    ($($name:literal $is_default:literal,)*) => {
        &[$(StockSuite {
            name: $name,
            text: include_str!(concat!("../../../suites/", $name, ".toml")),
            is_default: $is_default,
        }),*]
    };
}

/// The suites that come with sumbench.
pub const SUITES: &[StockSuite] = suites! {
    "paper-fp16" true,
    "paper-bf16" true,
    "paper-products" true,
    "strategies" true,
    "random-bits" false,
    "fp8-accumulators" false,
    "ill-conditioned" false,
    "harmonic" false,
};

/// The file names of the stock plugins.
pub fn plugin_file_names() -> impl Iterator<Item = &'static str> {
    LIBRARIES.iter().map(|&(name, _)| name)
}

/// Gives the paths of the stock plugins, after writing any that are missing or altered to the
/// user's cache folder; or to a new private folder, where there is no cache to write to.
pub fn unpack_plugins() -> io::Result<Vec<PathBuf>> {
    let cached = cache_folder().and_then(|cache| unpack_into(&cache).ok());
    cached.map_or_else(|| unpack_into(&private_folder()?), Ok)
}

/// The folder of sumbench in the user's cache. It may not exist yet.
#[doc(hidden)]
pub fn cache_folder() -> Option<PathBuf> {
    let named = ["XDG_CACHE_HOME", "LOCALAPPDATA"].into_iter().filter_map(env::var_os);
    let in_home = env::home_dir().map(|home| home.join(".cache"));
    let cache = named.map(PathBuf::from).chain(in_home).find(|folder| folder.is_absolute())?;
    Some(cache.join("sumbench"))
}

fn private_folder() -> io::Result<PathBuf> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    Ok(builder.prefix("sumbench-").tempdir()?.keep())
}

/// Each build has a folder of its own, so that two versions of sumbench never meet.
fn unpack_into(parent: &Path) -> io::Result<Vec<PathBuf>> {
    let hash = LIBRARIES.iter().fold(Sha256::new(), |hash, (_, bytes)| hash.chain_update(bytes));
    let build: String = hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect();
    let folder = parent.join(build);
    fs::create_dir_all(&folder)?;
    let unpack = |&(name, bytes): &(&str, &[u8])| {
        let path = folder.join(name);
        let is_in_place = || fs::read(&path).is_ok_and(|found| found == bytes);
        if !is_in_place() {
            let mut file = tempfile::NamedTempFile::new_in(&folder)?;
            file.write_all(bytes)?;
            file.persist(&path)?;
        }
        Ok(path)
    };
    LIBRARIES.iter().map(unpack).collect()
}
