//! Saving loses nobody's work.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{SHOP, SIMWEAVE, Studio, assert_says};

/// Reads the file, and gives a request that saves it with two servers.
fn change(studio: &Studio) -> Value {
    let file = &studio.get_json("api/model")["file"];
    let edits = json!([{"do": "set", "block": "till", "field": "servers", "value": "2"}]);
    json!({"text": studio.edit(file["draft"]["text"].as_str().unwrap(), edits)["text"], "version": file["version"]})
}

#[test]
fn only_the_edit_changes_the_file() {
    for old in [SHOP.to_owned(), format!("\u{feff}{}", SHOP.replace('\n', "\r\n"))] {
        let studio = Studio::of_file(&old);
        assert!(studio.post("save", change(&studio))["version"].is_string());
        assert_eq!(
            fs::read_to_string(studio.path("model.toml")).unwrap(),
            old.replace("servers = 1", "servers = 2")
        );
        assert_eq!(fs::read_dir(studio.path("")).unwrap().count(), 1);
    }
}

#[test]
fn a_file_that_changed_meanwhile_is_left_alone() {
    let studio = Studio::of_file(SHOP);
    let (request, theirs) = (change(&studio), SHOP.replace("200", "300"));
    fs::write(studio.path("model.toml"), &theirs).unwrap();
    assert_eq!(studio.post("save", request), json!({"changed": true}));
    assert_eq!(fs::read_to_string(studio.path("model.toml")).unwrap(), theirs);
    assert_eq!(fs::read_dir(studio.path("")).unwrap().count(), 1);
}

#[test]
fn a_new_file_is_made_only_by_saving_and_never_over_another() {
    let studio = Studio::start(SIMWEAVE.as_ref(), &["studio", "model.toml"], None);
    let request = json!({"text": SHOP, "version": studio.get_json("api/model")["file"]["version"]});
    assert!(!studio.path("model.toml").exists());
    assert!(studio.post("save", request.clone())["version"].is_string());
    assert_eq!(studio.post("save", request), json!({"changed": true}));
}

#[cfg(unix)]
#[test]
fn permissions_are_kept_and_heeded() {
    use std::os::unix::fs::PermissionsExt;
    let studio = Studio::of_file(SHOP);
    let path = studio.path("model.toml");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
    assert_says(&studio.post("save", change(&studio))["refused"], "read-only");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    assert!(studio.post("save", change(&studio))["version"].is_string());
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_file_that_saving_would_garble_is_not_opened() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.toml");
    fs::write(&path, [b"# caf\xe9\n", SHOP.as_bytes()].concat()).unwrap();
    let output = Command::new(SIMWEAVE).arg("studio").arg(path).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("convert it to UTF-8"));
}
