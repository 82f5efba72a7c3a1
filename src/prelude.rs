//! Everything that a model needs: `use simweave::prelude::*;`.

pub use crate::{Change, Counter, Listener, State, Tally, Value, listen, metric, metric_value, scope};
pub use crate::{Claim, Container, Evicted, Eviction, Place, Priority, Queue, Resource, ShiftEnd, queue};
#[cfg(feature = "experiment")]
pub use crate::{Comparison, Estimate, Experiment, Failure, Results, ScenarioResults};
pub use crate::{Component, EndOfRun, Events, Lego, Link, Run, Scheduled, Subscription, adapter, bridge};
pub use crate::{Dist, Outside, RandomStream, TimeUnit, Variate, param, param_in};
pub use crate::{
    Entity, Interrupt, Process, TimedOut, WaitExt, arrivals, current, delay, delay_until, every, halt, now,
    spawn, stop, wait_until,
};
pub use crate::{Inport, Outport, Timer};
pub use crate::{Outcome, Simulation, Summary};
