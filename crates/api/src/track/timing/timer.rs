//! A timer's process, as the process that drives it sees it.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use sumbench_host::PLUGIN_PATH_VARIABLE;

use super::protocol::{ARGUMENTS, REPLY_MARK, Reply, TimerRequest, VARIABLE};

/// A timer that is silent for this long has hung.
const TIMEOUT: Duration = Duration::from_secs(60);

pub struct Timer {
    child: Child,
    requests: ChildStdin,
    replies: Receiver<Reply>,
}

impl Timer {
    pub fn start(program: &Path) -> Result<Self, String> {
        let mut command = crate::program::command(program);
        command.args(ARGUMENTS).env(VARIABLE, "1").env_remove(PLUGIN_PATH_VARIABLE);
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child =
            started.map_err(|error| format!("cannot start {}: {error}", program.display()))?;
        let (requests, output) = child.stdin.take().zip(child.stdout.take()).expect("it has pipes");
        let (sender, replies) = mpsc::channel();
        thread::spawn(move || {
            let lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            let mut replies = lines.filter_map(|line| {
                serde_json::from_slice(line.strip_prefix(REPLY_MARK.as_bytes())?).ok()
            });
            replies.try_for_each(|reply| sender.send(reply))
        });
        Ok(Self { child, requests, replies })
    }

    pub fn ask(&mut self, request: &TimerRequest) -> Reply {
        let line = serde_json::to_string(request).map_err(|error| error.to_string())? + "\n";
        // Writing to a timer that has died fails, and the read below reports that.
        let _ = self.requests.write_all(line.as_bytes());
        self.replies.recv_timeout(TIMEOUT).unwrap_or_else(|silence| match silence {
            RecvTimeoutError::Timeout => Err(format!("it hung for {} s", TIMEOUT.as_secs())),
            RecvTimeoutError::Disconnected => Err(format!("its process ended ({})", self.end())),
        })
    }

    fn end(&mut self) -> String {
        // A process that has already exited keeps its own status.
        let _ = self.child.kill();
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.end();
    }
}
