//! Runs a step of a benchmark in a process of its own, so that its peak memory is its own. That figure needs Linux.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RUNS: usize = 3;

pub struct Cost {
    pub seconds: f64,
    pub peak_mib: f64,
}

/// Without the one that cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|arg| arg != "--bench").collect()
}

/// The least time and the most memory of a few runs of this program, which must answer with [`report_cost`].
pub fn measure(arguments: [&str; 3], folder: &Path) -> Result<Cost> {
    let mut cost = Cost { seconds: f64::INFINITY, peak_mib: f64::NAN };
    for _ in 0..RUNS {
        let output = Command::new(std::env::current_exe()?).args(arguments).current_dir(folder).output()?;
        let report = String::from_utf8(output.stdout)?;
        let (seconds, peak_mib) =
            report.trim().split_once(' ').ok_or_else(|| String::from_utf8_lossy(&output.stderr))?;
        cost = Cost { seconds: cost.seconds.min(seconds.parse()?), peak_mib: cost.peak_mib.max(peak_mib.parse()?) };
    }
    Ok(cost)
}

pub fn report_cost(step: impl FnOnce() -> Result<()>) -> Result<()> {
    let start = Instant::now();
    step()?;
    println!("{} {}", start.elapsed().as_secs_f64(), peak_mib().unwrap_or(f64::NAN));
    Ok(())
}

fn peak_mib() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}
