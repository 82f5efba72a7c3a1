//! The one error type.

use std::fmt;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting, a parameter or a file is wrong. Nothing has run.
    Input,
    /// The model made a mistake, such as a negative delay, or it panicked.
    Model,
    /// The run could not go on for a reason outside the model, such as a full disk.
    System,
}

/// Why a run could not start or could not finish.
///
/// Its `Display` says what went wrong, where, and what to do about it.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     spawn("Clerk", async {
///         delay(12.0).await;
///         delay(-2.0).await;
///     })
/// });
/// let error = simulation.run().unwrap_err();
/// assert_eq!((error.process(), error.time()), (Some("Clerk"), Some(12.0)));
/// ```
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: String,
    scene: Option<Scene>,
}

/// Where and when a modelling mistake happened.
#[derive(Clone, PartialEq)]
pub(super) struct Scene {
    /// The name and number of the running process, or the path of the running component.
    pub process: Option<(String, Option<u64>)>,
    pub time: f64,
    pub location: Option<String>,
    pub seed: u64,
    pub replication: u64,
}

impl Error {
    /// Bad input. The message names the place, the value and the remedy.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind: ErrorKind::Input, message: message.into(), scene: None }))
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind: ErrorKind::System, message: message.into(), scene: None }))
    }

    pub(super) fn model(message: String, scene: Scene) -> Self {
        Self(Box::new(Details { kind: ErrorKind::Model, message, scene: Some(scene) }))
    }

    /// What is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the process, time and source line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name of the process, or the path of the component, that made the mistake.
    pub fn process(&self) -> Option<&str> {
        self.0.scene.as_ref()?.process.as_ref().map(|(name, _)| name.as_str())
    }

    /// The simulated time of the mistake.
    pub fn time(&self) -> Option<f64> {
        self.0.scene.as_ref().map(|scene| scene.time)
    }

    /// The place of the mistake in the model's source, as `file:line:column`, or in its model file, as `file:line`.
    pub fn location(&self) -> Option<&str> {
        self.0.scene.as_ref()?.location.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        let Some(scene) = &self.0.scene else { return Ok(()) };
        f.write_str("\n  ")?;
        match &scene.process {
            Some((name, Some(number))) => write!(f, "in process {name} #{number} ")?,
            Some((path, None)) => write!(f, "in component {path} ")?,
            None => {}
        }
        write!(f, "at time {}", scene.time)?;
        if let Some(location) = &scene.location {
            write!(f, "\n  at {location}")?;
        }
        write!(f, "\n  to replay it, run seed {}, replication {}", scene.seed, scene.replication)
    }
}

// `unwrap` and `?` in `main` print with `Debug`, and should read as well as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
