//! A studio in a process and a folder of its own.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

pub const SIMWEAVE: &str = env!("CARGO_BIN_EXE_simweave");
pub const CAFE: &str = include_str!("../../examples/models/cafe.toml");

pub const SHOP: &str = r#"# A shop.
format = 1

[experiment]
until = 200 # minutes
replications = 3

# The way in.
[blocks.door]
kind = "source"
interarrival = 'exponential(mean=5)'
to = "till" # for now

[blocks.till]
kind = "server"
# From a time study.
service = "exponential(mean=4)" # minutes
servers = 1
to = "exit"

[blocks.exit]
kind = "sink"
"#;

static EXAMPLES: LazyLock<HashMap<String, PathBuf>> =
    LazyLock::new(|| crate::examples::build(&["bank", "car_wash", "mixed", "own_blocks", "patrol"]));

pub fn example(name: &str) -> &'static Path {
    &EXAMPLES[name]
}

pub struct Studio {
    server: Child,
    /// It holds `model/`, which is the working directory.
    outer: TempDir,
    pub host: String,
    /// `/TOKEN/`.
    pub root: String,
}

impl Studio {
    pub fn of_example(name: &str, flags: &[&str]) -> Self {
        Self::start(example(name), &[&["--studio"], flags].concat(), None)
    }

    pub fn of_file(text: impl AsRef<[u8]>) -> Self {
        Self::start(SIMWEAVE.as_ref(), &["studio", "model.toml"], Some(text.as_ref()))
    }

    pub fn start(program: &Path, args: &[&str], model: Option<&[u8]>) -> Self {
        let outer = tempfile::tempdir().unwrap();
        let folder = outer.path().join("model");
        fs::create_dir(&folder).unwrap();
        model.inspect(|text| fs::write(folder.join("model.toml"), text).unwrap());
        let mut command = Command::new(program);
        let mut server = command
            .args(args)
            .current_dir(folder)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut address = String::new();
        BufReader::new(server.stdout.as_mut().unwrap()).read_line(&mut address).unwrap();
        let (host, token) = address.trim().strip_prefix("http://").unwrap().split_once('/').unwrap();
        Self { host: host.into(), root: format!("/{token}"), server, outer }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.outer.path().join("model").join(name)
    }

    /// The status, and the whole answer.
    pub fn request(&self, method: &str, path: &str, headers: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let head = format!(
            "{method} {path} HTTP/1.1\r\n{headers}Connection: close\r\nContent-Length: {}",
            body.len()
        );
        // The server may answer and hang up before it has read a body that it refuses.
        let _ = stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes());
        let mut answer = Vec::new();
        let _ = stream.read_to_end(&mut answer);
        let answer = String::from_utf8(answer).unwrap();
        (answer[9..12].parse().unwrap(), answer)
    }

    pub fn own_headers(&self) -> String {
        format!("Host: {0}\r\nOrigin: http://{0}\r\nContent-Type: application/json\r\n", self.host)
    }

    fn body(&self, method: &str, path: &str, body: &str) -> String {
        let (status, answer) =
            self.request(method, &format!("{}{path}", self.root), &self.own_headers(), body);
        assert_eq!(status, 200, "{answer}");
        answer.split_once("\r\n\r\n").unwrap().1.to_owned()
    }

    pub fn get(&self, path: &str) -> String {
        self.body("GET", path, "")
    }

    pub fn get_json(&self, path: &str) -> Value {
        serde_json::from_str(&self.get(path)).unwrap()
    }

    pub fn post(&self, name: &str, body: Value) -> Value {
        serde_json::from_str(&self.body("POST", &format!("api/{name}"), &body.to_string())).unwrap()
    }

    pub fn edit(&self, text: &str, edits: Value) -> Value {
        self.post("edit", json!({"text": text, "edits": edits}))
    }

    /// The frame at `time`, however many answers it takes to get there.
    pub fn run_to(&self, time: f64) -> Value {
        loop {
            let frame = self.post("watch", json!({"do": "run", "until": time, "find": ""}));
            if frame["run"]["goal"].is_null() {
                return frame;
            }
        }
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).unwrap();
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}

#[track_caller]
pub fn assert_says(value: &Value, words: &str) {
    assert!(value.as_str().is_some_and(|text| text.contains(words)), "`{words}` in {value}");
}
