//! Criterion's measurements, kept for a closing table of ratios.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

/// Criterion's fewest samples.
const SAMPLES: usize = 10;
/// A call that takes longer is timed three times, not by criterion, which would call it a dozen times.
const SLOW_CALL: Duration = Duration::from_millis(40);

pub struct Timer {
    criterion: Criterion,
    /// The seconds of the quickest call, by benchmark and then by input.
    seconds: BTreeMap<String, BTreeMap<String, f64>>,
}

impl Timer {
    pub fn from_arguments() -> Self {
        let criterion =
            Criterion::default().sample_size(SAMPLES).warm_up_time(Duration::from_millis(10)).nresamples(1001);
        Self { criterion: criterion.configure_from_args(), seconds: BTreeMap::new() }
    }

    pub fn time<T>(&mut self, name: &str, input: &str, mut call: impl FnMut() -> T) {
        let mut run = |calls: u64| {
            let start = Instant::now();
            (0..calls).for_each(|_| drop(black_box(call())));
            start.elapsed()
        };
        let first = run(1);
        let mut quickest = first.as_secs_f64();
        if first > SLOW_CALL {
            quickest = quickest.min(run(1).min(run(1)).as_secs_f64());
            println!("{name}/{input}\n{:24}time:   {:.1} ms (the quickest of three calls)", "", 1e3 * quickest);
        } else {
            let mut group = self.criterion.benchmark_group(name);
            group.sampling_mode(SamplingMode::Flat);
            group.measurement_time((2 * SAMPLES as u32 * first).max(Duration::from_millis(50)));
            group.bench_function(input, |bencher| {
                bencher.iter_custom(|calls| {
                    let elapsed = run(calls);
                    quickest = quickest.min(elapsed.as_secs_f64() / calls as f64);
                    elapsed
                });
            });
        }
        self.seconds.entry(name.into()).or_default().insert(input.into(), quickest);
    }

    /// Prints a row of the table: for each of `works`, the geometric mean over the inputs of the time of "`work`
    /// `over`" divided by that of "`work` `under`".
    pub fn print_ratios(&self, title: &str, works: &[&str], over: &str, under: &str) {
        let mean = |work: &str| {
            let [over, under] = [over, under].map(|name| self.seconds.get(&format!("{work} {name}")));
            let under = under?;
            let logs = Vec::from_iter(over?.iter().filter_map(|(input, time)| Some((time / under.get(input)?).ln())));
            Some((logs.iter().sum::<f64>() / logs.len() as f64).exp())
        };
        let cells = works.iter().map(|work| mean(work).map_or(format!("{:>14}", "-"), |mean| format!("{mean:14.2}")));
        println!("{title:52}{}", String::from_iter(cells));
    }
}

pub fn print_heading(title: &str, works: &[&str]) {
    println!("\n{title:52}{}", String::from_iter(works.iter().map(|work| format!("{work:>14}"))));
}
