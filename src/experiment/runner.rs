//! Runs replications on a pool of threads and gathers them in order.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};
use tracing::subscriber::NoSubscriber;
use tracing::{Dispatch, dispatcher};

use super::precision::FEWEST;
use super::progress::Progress;
use super::record::Record;
use super::replicate::replicate;
use super::results::{Collector, Results};
use super::store::{Identity, Store};
use super::{Experiment, Settings, warm_up};
use crate::kernel::{Error, ErrorKind};

/// Replications are gathered after this many for each thread, so that few records are held at once.
const JOBS_PER_THREAD: usize = 256;

/// A main thread's usual stack, so that a model that runs there also runs on any thread of ours.
pub(crate) const STACK_BYTES: usize = 8 << 20;

impl Experiment {
    /// Runs an experiment whose settings have been checked, and keeps `progress` up to date.
    /// Failed replications are in the results.
    pub(crate) fn run_watched(&self, progress: &Arc<Progress>) -> Result<Results, Error> {
        let mut settings = self.settings.clone();
        let grid = settings.grid();
        let mut scenarios = settings.of_each(&grid);
        let mut collectors: Vec<_> = grid.into_iter().map(Collector::new).collect();
        // A lone scenario's first replication checks its overrides, so nothing is built ahead of it.
        let alone = scenarios.len() == 1;
        if !alone {
            self.inspect(&scenarios, &mut collectors)?;
        }
        let pool = self.pool(scenarios.len());

        if settings.auto_warm_up {
            let choose = |it: &Settings| progress.check().and_then(|()| warm_up::choose(self, it));
            // One warm-up for all keeps the scenarios paired over the same stretch of time.
            settings.warm_up = 0.0;
            for ((time, warnings), collector) in
                in_order(pool.as_ref(), &scenarios, choose)?.into_iter().zip(&mut collectors)
            {
                settings.warm_up = settings.warm_up.max(time);
                collector.notes.extend(warnings);
            }
            // Another build's pilots may have chosen otherwise.
            let stored = settings.store.as_deref().filter(|_| settings.stored_only);
            settings.warm_up = stored.and_then(Store::chosen_warm_up).unwrap_or(settings.warm_up);
            scenarios.iter_mut().for_each(|it| it.warm_up = settings.warm_up);
        }
        let open = if settings.stored_only { Store::read } else { Store::open };
        let open = |folder| open(folder, Identity::of(self, &scenarios)?);
        let store = settings.store.as_deref().map(open).transpose()?;

        let runner = Runner { experiment: self, scenarios, progress, pool, store };
        settings.replications = runner.run_enough(&mut collectors)?;
        if alone {
            self.inspect(&runner.scenarios, &mut collectors)?;
        }
        let notices = runner.store.as_ref().map(Store::notices).unwrap_or_default();
        Ok(Results::new(settings, collectors, notices))
    }

    /// `None` leaves the work to the calling thread, which gives the same results. That is also
    /// the answer where the system has no threads to give.
    fn pool(&self, scenarios: usize) -> Option<ThreadPool> {
        let settings = &self.settings;
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let most = if settings.precision.is_empty() { settings.minimum() } else { settings.cap() };
        let useful = usize::try_from(most).unwrap_or(usize::MAX).saturating_mul(scenarios);
        let threads = settings.threads.unwrap_or_else(cores).min(useful);
        if threads == 1 {
            return None;
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        builder.thread_name(|index| format!("simweave-{index}")).build().ok()
    }
}

/// One replication of one scenario.
#[derive(Clone, Copy)]
struct Job {
    scenario: usize,
    number: u64,
}

/// One run of an experiment.
struct Runner<'a> {
    experiment: &'a Experiment,
    scenarios: Vec<Settings>,
    progress: &'a Arc<Progress>,
    pool: Option<ThreadPool>,
    store: Option<Store>,
}

impl Runner<'_> {
    /// Runs the minimum, and then what a precision calls for. Gives the count for each scenario.
    fn run_enough(&self, collectors: &mut [Collector]) -> Result<u64, Error> {
        let settings = &self.experiment.settings;
        let mut done = settings.minimum();
        // A shard sees too little to judge a precision.
        if settings.precision.is_empty() || settings.shard.is_some() {
            return self.run(0..done, collectors).map(|()| done);
        }
        let failed = |collectors: &[Collector]| collectors.iter().any(|it| !it.failures.is_empty());
        // A misspelt metric is refused early, not after a large minimum.
        self.run(0..done.min(FEWEST), collectors)?;
        if !failed(collectors) {
            settings.check_metrics(collectors)?;
        }
        self.run(done.min(FEWEST)..done, collectors)?;
        // More replications would only narrow the interval around a biased mean.
        while !failed(collectors)
            && let Some(count) = settings.next_count(done, collectors)
        {
            self.run(done..count, collectors)?;
            done = count;
        }
        let failed = failed(collectors);
        for collector in collectors {
            let shortfalls = settings.shortfalls(collector, failed);
            collector.notes.extend(shortfalls);
        }
        Ok(done)
    }

    /// Runs these replications of every scenario. An index counts from 0, whichever is the first.
    fn run(&self, indices: std::ops::Range<u64>, collectors: &mut [Collector]) -> Result<(), Error> {
        let settings = &self.experiment.settings;
        let (width, (shard, shards)) = (self.scenarios.len() as u64, settings.shard.unwrap_or((0, 1)));
        // Dealt out like cards, a row at a time, so that shards differ by at most one job.
        let places = indices.start.saturating_mul(width)..indices.end.saturating_mul(width);
        let own_below = |place: u64| place.saturating_sub(shard).div_ceil(shards);
        let turns = own_below(places.start)..own_below(places.end);
        self.progress.plan(turns.end - turns.start);
        let mut jobs = turns.map(|turn| turn * shards + shard).map(|place| Job {
            scenario: (place % width) as usize,
            number: settings.first_replication + place / width,
        });

        let at_once = self.pool.as_ref().map_or(1, |pool| JOBS_PER_THREAD * pool.current_num_threads());
        loop {
            let jobs: Vec<_> = jobs.by_ref().take(at_once).collect();
            if jobs.is_empty() {
                return Ok(());
            }
            let outcomes = in_order(self.pool.as_ref(), &jobs, |&job| self.obtain(job))?;
            for (job, outcome) in jobs.iter().zip(outcomes) {
                let collector = &mut collectors[job.scenario];
                match outcome {
                    Ok(records) => records.into_iter().for_each(|record| collector.add(record)),
                    Err(error) => collector.fail(job.number, error),
                }
            }
        }
    }

    /// The outer error ends the experiment, and the inner only this replication.
    fn obtain(&self, job: Job) -> Result<Result<Vec<Record>, Error>, Error> {
        self.progress.check()?;
        if let Some(store) = &self.store {
            let gap = || store.gap(job.scenario, job.number).map(Err);
            if let Some(outcome) = store.load(job.scenario, job.number)?.map(Ok).or_else(gap) {
                self.progress.finish(0);
                return Ok(outcome);
            }
        }
        let settings = &self.scenarios[job.scenario];
        let counted = Rc::new(Cell::new(0));
        let (steps, progress, until) = (counted.clone(), self.progress.clone(), settings.until);
        let on_progress = Box::new(move |now| {
            steps.set(progress.advance(steps.get(), now, until));
            !progress.is_cancelled()
        });
        let outcome = replicate(self.experiment, settings, job.number, on_progress);
        // A run that was cut short must not pass for a result.
        self.progress.check()?;
        self.progress.finish(counted.get());
        if let (Some(store), Ok(records)) = (&self.store, &outcome) {
            store.save(job.scenario, job.number, records)?;
        }
        match outcome {
            Err(error) if error.kind() != ErrorKind::Model => Err(error),
            outcome => Ok(outcome),
        }
    }
}

/// Does the `work` for each job, and gives the answers in order or else the first error in order.
fn in_order<J: Sync, T: Send>(
    pool: Option<&ThreadPool>,
    jobs: &[J],
    work: impl Fn(&J) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let Some(pool) = pool else { return jobs.iter().map(work).collect() };
    // A subscriber set for the calling thread alone must hear the pool's threads too.
    let subscriber = Some(dispatcher::get_default(Dispatch::clone)).filter(|it| !it.is::<NoSubscriber>());
    // Jobs are taken one by one, so long and short ones balance out.
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let turns = std::iter::from_fn(|| {
            let index = next.fetch_add(1, Relaxed);
            Some((index, work(jobs.get(index)?).inspect_err(|_| next.store(jobs.len(), Relaxed))))
        });
        turns.collect::<Vec<_>>()
    };
    let shares = pool.broadcast(|_| match &subscriber {
        Some(subscriber) => dispatcher::with_default(subscriber, take_turns),
        None => take_turns(),
    });
    let mut done: Vec<_> = shares.into_iter().flatten().collect();
    done.sort_unstable_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, answer)| answer).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::process::{delay, spawn};

    #[test]
    fn another_thread_cancels_an_endless_run_and_nothing_of_it_is_stored() {
        let (started, heard) = mpsc::channel();
        let model = move || {
            let started = started.clone();
            spawn("Clock", async move {
                started.send(()).unwrap();
                loop {
                    delay(1.0).await;
                }
            });
        };
        let folder = tempfile::tempdir().unwrap();
        let experiment = Experiment::new("endless", model).replications(4).threads(2).store(folder.path());
        let progress = Arc::<Progress>::default();
        let error = thread::scope(|scope| {
            let run = scope.spawn(|| experiment.run_watched(&progress));
            heard.recv().unwrap();
            progress.cancel();
            run.join().unwrap().unwrap_err()
        });
        assert_eq!(error.message(), "the run was cancelled");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1, "only the manifest");
    }
}
