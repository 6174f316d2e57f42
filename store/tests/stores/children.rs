//! Forked processes.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::waitpid;
use nix::unistd::{ForkResult, Pid, alarm, fork};

/// Killed when dropped.
pub struct Child {
    id: Pid,
    pub line: Line,
}

/// Carries numbers between a parent and its child.
pub struct Line(UnixStream);

impl Line {
    pub fn send(&mut self, number: u64) {
        self.0.write_all(&number.to_be_bytes()).unwrap();
    }

    /// `None` once the other side has ended.
    pub fn next(&mut self) -> Option<u64> {
        let mut bytes = [0; 8];
        self.0.read_exact(&mut bytes).ok().map(|()| u64::from_be_bytes(bytes))
    }

    #[track_caller]
    pub fn receive(&mut self) -> u64 {
        self.next().expect("the other process failed or hung")
    }
}

/// Runs `work` in a fork that lives for at most a minute.
pub fn detach(work: impl FnOnce()) -> Pid {
    // SAFETY: the child uses only the allocator and the stores, which are both made for this.
    match unsafe { fork() }.unwrap() {
        ForkResult::Parent { child } => child,
        ForkResult::Child => {
            alarm::set(60);
            let failed = catch_unwind(AssertUnwindSafe(work)).is_err();
            // SAFETY: it only ends the process.
            unsafe { libc::_exit(failed.into()) }
        }
    }
}

impl Child {
    pub fn start(work: impl FnOnce(&mut Line)) -> Self {
        let (ours, theirs) = UnixStream::pair().unwrap();
        Self { id: detach(|| work(&mut Line(theirs))), line: Line(ours) }
    }

    pub fn kill(&self) {
        kill(self.id, Signal::SIGKILL).unwrap();
    }

    /// Waits for its end, and leaves it to be reaped on drop.
    pub fn wait(&self) {
        use nix::sys::wait::{Id, WaitPidFlag, waitid};
        waitid(Id::Pid(self.id), WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT).unwrap();
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
        waitpid(self.id, None).unwrap();
    }
}

/// Starts `work` in 16 processes at the same moment, and collects `each` numbers from each.
pub fn race(each: usize, work: impl Fn() -> u64) -> Vec<u64> {
    let start = |_| {
        Child::start(|line| {
            line.receive();
            (0..each).for_each(|_| line.send(work()));
        })
    };
    let mut children: Vec<_> = (0..16).map(start).collect();
    children.iter_mut().for_each(|child| child.line.send(0));
    children.iter_mut().flat_map(|child| (0..each).map(|_| child.line.receive())).collect()
}
