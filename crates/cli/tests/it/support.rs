//! Running the program in a folder of its own, and building plugins for it.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

/// The root of the checkout.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The contents of each fenced block in `language`, on a page in docs/.
pub fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(root().join("docs").join(page)).unwrap();
    let fence = format!("```{language}\n");
    text.split(&fence).skip(1).map(|rest| rest.split_once("```").unwrap().0.to_owned()).collect()
}

/// A `.npy` file, whose type and shape are written as in Python.
pub fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}}}");
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

/// A fresh working directory.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with_files(files: &[(&str, &str)]) -> Self {
        let sandbox = Self::new();
        files.iter().for_each(|(name, text)| drop(sandbox.write(name, text)));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    /// The program with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sumbench"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
            .env_remove("SUMBENCH_PLUGIN_PATH")
            .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.pipe(arguments, "")
    }

    /// Runs the program with `input` on standard input.
    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        Ran::of(self.command(arguments), input.as_ref())
    }

    /// Compiles `source` against the plugin header, and gives the library's name in this folder.
    pub fn c_plugin(&self, name: &str, source: &str) -> String {
        let file = self.write(&format!("{name}.c"), source);
        let library = format!("{name}{DLL_SUFFIX}");
        let mut cc = Command::new("cc");
        cc.args(["-O2", "-shared", "-fPIC", "-I"]).arg(root().join("crates/plugin/include"));
        cc.arg(file).arg("-o").arg(self.path(&library));
        Ran::of(cc, b"").expect(0);
        library
    }

    /// Builds the `hazards` crate of the test plugins, and gives the library's name in this folder.
    pub fn rust_hazards(&self) -> String {
        static BUILT: LazyLock<PathBuf> = LazyLock::new(|| {
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("hazards");
            let manifest = format!(
                "[package]\nname = 'hazards'\nedition = '2024'\n[workspace]\n\
                 [lib]\ncrate-type = ['cdylib']\npath = {}\n\
                 [dependencies]\nsumbench-plugin.path = {}\n",
                json!(root().join("crates/cli/tests/plugins/hazards.rs")),
                json!(root().join("crates/plugin")),
            );
            // Other test processes may be building the crate too, and must not read a partial file.
            std::fs::create_dir_all(&folder).unwrap();
            let lock = std::fs::File::create(folder.join("lock")).unwrap();
            lock.lock().unwrap();
            std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
            std::fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
            let target = folder.with_file_name("plugins");
            let mut cargo = Command::new(env!("CARGO"));
            cargo.args(["build", "--release", "--offline", "--target-dir"]).arg(&target);
            cargo.current_dir(&folder);
            Ran::of(cargo, b"").expect(0);
            target.join(format!("release/{DLL_PREFIX}hazards{DLL_SUFFIX}"))
        });
        let library = format!("hazards{DLL_SUFFIX}");
        std::fs::copy(&*BUILT, self.path(&library)).unwrap();
        library
    }
}

/// The exit status and the output of a process.
#[derive(Debug)]
pub struct Ran {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(mut command: Command, input: &[u8]) -> Self {
        let output = sumbench_deadline::output(&mut command, input);
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn expect(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that each of `parts` appears in standard output or standard error.
    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        for part in parts {
            assert!(all.contains(part), "`{part}` is not in:\n{all}");
        }
        self
    }

    /// The number of rows that a test plugin decided, which it prints last on standard error.
    #[cfg(unix)]
    pub fn rows(&self) -> u64 {
        self.stderr.rsplit("rows:").next().unwrap().trim().parse().unwrap()
    }

    /// Standard output as JSON Lines.
    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
