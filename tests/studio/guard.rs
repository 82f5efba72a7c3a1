//! Who is refused, by the test's own server.

use std::process::Command;

use serde_json::json;

use crate::support::{SHOP, SIMWEAVE, Studio, assert_says};

#[test]
fn it_listens_on_loopback_with_a_fresh_token() {
    let (first, second) = (Studio::of_file(SHOP), Studio::of_file(SHOP));
    assert!(first.host.starts_with("127.0.0.1:"));
    assert_eq!(first.root.len(), 34);
    assert_ne!(first.root, second.root);
    assert_eq!(first.request("GET", &second.root, &first.own_headers(), "").0, 403);
    let (status, page) = first.request("GET", &first.root, &first.own_headers(), "");
    assert!(status == 200 && page.contains("content-security-policy: default-src 'none'"), "{page}");
}

#[test]
fn nothing_is_served_without_the_token() {
    let studio = Studio::of_file(SHOP);
    for (method, path) in [("GET", "/"), ("GET", "/main.js"), ("GET", "/api/model"), ("POST", "/api/save")] {
        let (status, answer) = studio.request(method, path, &studio.own_headers(), "");
        assert!(status == 403 && answer.contains("token is missing"), "{answer}");
    }
}

#[test]
fn a_foreign_host_or_origin_is_refused_even_with_the_token() {
    let studio = Studio::of_file(SHOP);
    let (host, port) = (&studio.host, studio.host.split_once(':').unwrap().1);
    let version = &studio.get_json("api/model")["file"]["version"];
    let save = |headers: String| {
        let body = json!({"text": "# gone", "version": version}).to_string();
        let headers = headers + "Content-Type: application/json\r\n";
        studio.request("POST", &format!("{}api/save", studio.root), &headers, &body).0
    };
    for headers in [
        String::new(),
        format!("Host: studio.example:{port}\r\n"),
        format!("Host: localhost.example:{port}\r\n"),
        format!("Host: {host}\r\nOrigin: http://studio.example\r\n"),
        format!("Host: {host}\r\nOrigin: http://127.0.0.1:1\r\n"),
        format!("Host: {host}\r\nOrigin: null\r\n"),
    ] {
        assert_eq!(save(headers.clone()), 403, "{headers}");
    }
    assert_eq!(std::fs::read_to_string(studio.path("model.toml")).unwrap(), SHOP);
    assert_eq!(save(format!("Host: localhost:{port}\r\nOrigin: http://localhost:{port}\r\n")), 200);
}

#[test]
fn a_huge_or_malformed_request_is_refused() {
    let studio = Studio::of_file(SHOP);
    let post = |body: &str| {
        studio.request("POST", &format!("{}api/edit", studio.root), &studio.own_headers(), body).0
    };
    assert_eq!(post(&" ".repeat((8 << 20) + 1)), 413);
    assert_eq!(post("{"), 400);
    assert_eq!(post(r#"{"edits": [{"do": "melt"}]}"#), 422);
}

#[test]
fn only_the_pages_own_files_are_served() {
    let studio = Studio::of_file(SHOP);
    for name in ["model.toml", "../model/model.toml", "results/model.toml"] {
        assert_eq!(
            studio.request("GET", &format!("{}{name}", studio.root), &studio.own_headers(), "").0,
            404
        );
    }
}

#[test]
fn data_is_read_only_in_the_models_folder() {
    let studio = Studio::of_file(SHOP);
    let outside = studio.path("../outside.csv");
    std::fs::write(&outside, "gap\n1\n").unwrap();
    std::fs::write(studio.path("inside.csv"), "gap\n1\n").unwrap();
    let with = |file: &str| SHOP.replace("exponential(mean=5)", &format!("trace(file=\"{file}\", as=gaps)"));
    assert_eq!(studio.edit(&with("inside.csv"), json!([]))["problems"], json!([]));

    let mut names = vec!["../outside.csv", "../absent.csv", outside.to_str().unwrap()];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, studio.path("link.csv")).unwrap();
        names.push("link.csv");
    }
    for text in names.into_iter().map(with) {
        let refusal = "reads only in the model's folder";
        assert_says(&studio.edit(&text, json!([]))["problems"][0]["message"], refusal);
        assert_says(&studio.post("watch", json!({"do": "load", "text": text}))["refused"], refusal);
    }
}

#[test]
fn a_port_that_is_taken_is_bad_input() {
    let studio = Studio::of_file(SHOP);
    let port = studio.host.split_once(':').unwrap().1;
    let second =
        Command::new(SIMWEAVE).arg("studio").arg(studio.path("model.toml")).args(["--port", port]).output();
    let second = second.unwrap();
    assert_eq!(second.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&second.stderr).contains("give another --port"));
}
