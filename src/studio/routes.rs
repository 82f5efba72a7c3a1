//! What the page may ask for. Only the page that this program serves is meant to know these requests.

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde::Deserialize;
use serde_json::{Value, json};

use super::draft::{Edit, Workshop};
use super::guard::{Guard, admit};
use super::runs::Runs;
use super::watch::{Request, Stage};
use super::{Model, assets};
use crate::kernel::{Error, unheard};

/// Twice the largest model file, which JSON's escapes make longer.
const MOST_BYTES: usize = 8 << 20;

pub(super) struct App {
    pub model: Model,
    pub command: String,
    pub stage: Stage,
    pub runs: Runs,
}

impl App {
    fn workshop(&self) -> Result<&Workshop, Error> {
        match &self.model {
            Model::File(workshop) => Ok(workshop),
            Model::Program(_) => Err(Error::input("only a model file can be edited: use `simweave studio`")),
        }
    }
}

type Shared = State<Arc<App>>;

/// Each request brings the text of the model file as the page has it, so the server keeps no draft.
#[derive(Deserialize)]
struct Drafted<T> {
    #[serde(default)]
    text: String,
    #[serde(flatten)]
    rest: T,
}

#[derive(Deserialize)]
struct Edits {
    edits: Vec<Edit>,
}

#[derive(Deserialize)]
struct Saving {
    /// The file's version when the page last read or wrote it.
    version: String,
}

pub(super) fn router(app: Arc<App>, guard: Guard) -> Router {
    let root = format!("/{}", guard.token);
    let (at, home) = (|path: &str| format!("{root}/{path}"), Redirect::temporary(&format!("{root}/")));
    Router::new()
        .route(&root, get(async move || home))
        .route(&at(""), get(async || file("index.html")))
        .route(&at("{*name}"), get(async |Path(name): Path<String>| file(&name)))
        .route(&at("api/model"), get(model))
        .route(&at("api/edit"), post(edit))
        .route(&at("api/save"), post(save))
        .route(&at("api/watch"), post(watch))
        .route(&at("api/run"), get(async |State(app): Shared| Json(app.runs.status())).post(run))
        .route(&at("api/cancel"), post(async |State(app): Shared| Json(app.runs.cancel())))
        .route(&at("results/{name}"), get(results))
        .layer(DefaultBodyLimit::max(MOST_BYTES))
        .layer(middleware::from_fn_with_state(guard, admit))
        .with_state(app)
}

fn found(file: Option<(&'static str, impl IntoResponse)>) -> Response {
    match file {
        Some((media, text)) => ([(header::CONTENT_TYPE, media)], text).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}

fn file(name: &str) -> Response {
    found(assets::find(name))
}

async fn results(State(app): Shared, Path(name): Path<String>) -> Response {
    found(app.runs.file(&name))
}

/// Works off the server's own thread. A refusal is an answer like any other, which the page shows.
async fn answer(work: impl FnOnce() -> Result<Value, Error> + Send + 'static) -> Response {
    match tokio::task::spawn_blocking(|| unheard(work)).await {
        Ok(done) => Json(done.unwrap_or_else(|error| json!({"refused": error.to_string()}))).into_response(),
        Err(panic) => (StatusCode::INTERNAL_SERVER_ERROR, panic.to_string()).into_response(),
    }
}

async fn model(State(app): Shared) -> Response {
    answer(move || match &app.model {
        Model::Program(experiment) => Ok(json!({"name": experiment.settings.name})),
        Model::File(workshop) => workshop.read(),
    })
    .await
}

async fn edit(State(app): Shared, Json(Drafted { text, rest }): Json<Drafted<Edits>>) -> Response {
    answer(move || app.workshop()?.edit(&text, &rest.edits)).await
}

async fn save(State(app): Shared, Json(Drafted { text, rest }): Json<Drafted<Saving>>) -> Response {
    answer(move || app.workshop()?.save(&text, &rest.version)).await
}

async fn watch(State(app): Shared, Json(Drafted { text, rest }): Json<Drafted<Request>>) -> Response {
    answer(move || {
        let fresh = rest.loads().then(|| app.model.experiment(&text)).transpose()?;
        app.stage.ask(rest, fresh)
    })
    .await
}

async fn run(State(app): Shared, Json(Drafted { text, .. }): Json<Drafted<Value>>) -> Response {
    answer(move || app.runs.start(app.model.experiment(&text)?, app.command.clone())).await
}
