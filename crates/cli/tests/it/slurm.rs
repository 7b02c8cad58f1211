//! The job array of suites/slurm, on a real Slurm of one node that listens on 127.0.0.1.
#![cfg(target_os = "linux")]

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Ran, Sandbox, root};

/// munged, slurmctld and slurmd, with all their files in the sandbox.
struct Cluster<'a> {
    sandbox: &'a Sandbox,
    daemons: Vec<Child>,
}

impl<'a> Cluster<'a> {
    fn start(sandbox: &'a Sandbox) -> Self {
        let mut cluster = Self { sandbox, daemons: Vec::new() };
        let dir = sandbox.path("").display().to_string();
        let host = fs::read_to_string("/proc/sys/kernel/hostname").unwrap();
        let host = host.trim().split('.').next().unwrap();
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [controller, node] = listeners.map(|listener| listener.local_addr().unwrap().port());
        let configuration = format!(
            "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmUser=root\n\
             SlurmctldPort={controller}\nSlurmdPort={node}\n\
             CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\n\
             AuthInfo=socket={dir}munge.socket\n\
             ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nMpiDefault=none\n\
             SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\n\
             SlurmdParameters=config_overrides\nSchedulerParameters=batch_sched_delay=0\n\
             StateSaveLocation={dir}state\nSlurmdSpoolDir={dir}spool\n\
             SlurmctldPidFile={dir}slurmctld.pid\nSlurmdPidFile={dir}slurmd.pid\n\
             NodeName={host} NodeAddr=127.0.0.1 CPUs=2\n\
             PartitionName=all Nodes={host} Default=YES\n"
        );
        sandbox.write("slurm.conf", configuration);
        fs::set_permissions(&dir, fs::Permissions::from_mode(0o755)).unwrap();

        cluster.run("mungekey --create --keyfile=munge.key").expect(0);
        cluster.spawn(&format!(
            "munged --foreground --force --socket={dir}munge.socket --key-file={dir}munge.key \
             --pid-file={dir}munged.pid --seed-file={dir}munged.seed"
        ));
        wait_until("munged", || sandbox.path("munge.socket").exists());
        cluster.spawn("slurmctld -D");
        cluster.spawn("slurmd -D");
        wait_until("the node", || cluster.run("sinfo --noheader --format=%T").stdout == "idle\n");
        cluster
    }

    fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.sandbox.path(""));
        command.env("SLURM_CONF", self.sandbox.path("slurm.conf"));
        command
    }

    fn run(&self, line: &str) -> Ran {
        Ran::of(self.command(line), b"")
    }

    fn spawn(&mut self, line: &str) {
        let daemon = self.command(line).stdin(Stdio::null()).stdout(Stdio::null()).spawn();
        self.daemons.push(daemon.unwrap_or_else(|error| panic!("cannot start {line}: {error}")));
    }
}

impl Drop for Cluster<'_> {
    fn drop(&mut self) {
        for daemon in self.daemons.iter_mut().rev() {
            let _ = daemon.kill().and_then(|()| daemon.wait());
        }
    }
}

fn wait_until(what: &str, is_ready: impl Fn() -> bool) {
    for _ in 0..1200 {
        if is_ready() {
            return;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    panic!("gave up waiting for {what}");
}

#[test]
#[ignore = "needs root, and Debian's slurmctld, slurmd, slurm-client and munge"]
fn the_job_array_and_its_merge_give_the_unsharded_records() {
    let sandbox = Sandbox::with_suite(50, "['nearest-even', 'stochastic']", "[10, 20000]");
    sandbox.run("run s.toml --seed 7 --out whole").expect(0);
    let cluster = Cluster::start(&sandbox);

    let mut submit = cluster.command("sh");
    submit.arg(root().join("suites/slurm/submit.sh")).args(["4", "100%a", "s.toml", "--seed", "7"]);
    submit.env("SUMBENCH", env!("CARGO_BIN_EXE_sumbench"));
    submit.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    Ran::of(submit, b"").expect(0).says(&["shards: job", "merge: job"]);
    wait_until("the jobs", || cluster.run("squeue --noheader").expect(0).stdout.is_empty());

    assert_eq!(fs::read_dir(sandbox.path("100%a/logs")).unwrap().count(), 5);
    assert_eq!(sandbox.export("100%a"), sandbox.export("whole"));
}
