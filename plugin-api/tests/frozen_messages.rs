//! `messages_v1.json` holds every kind of message as the first release wrote it, and
//! `messages_words.json` all that came with the words view. Never change them: each message must
//! still be read, and be written back with every field that it had.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use terpd_plugin_api::abi::message::{self, Event, Reply, Request};

const FIRST: &str = include_str!("messages_v1.json");
const WORDS: &str = include_str!("messages_words.json");

fn reread<T: DeserializeOwned + Serialize>(body: &Value) -> Value {
    let bytes = rmp_serde::to_vec_named(&json!([1, body])).unwrap();
    let read: T = message::decode(&bytes).unwrap_or_else(|error| panic!("{error}: {body}"));
    let (version, written): (u32, Value) = rmp_serde::from_slice(&message::encode(&read)).unwrap();
    assert_eq!(version, 1);
    written
}

/// Whether `new` is `old`, apart from fields that were added.
fn extends(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| extends(new, old))),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| extends(new, old))
        }
        _ => new == old,
    }
}

fn assert_unchanged<T: DeserializeOwned + Serialize>(messages: &str, kind: &str) {
    let frozen: Value = serde_json::from_str(messages).unwrap();
    for old in frozen[kind].as_array().unwrap() {
        let new = reread::<T>(old);
        assert!(extends(&new, old), "{old} has become {new}");
    }
}

#[test]
fn the_messages_of_the_first_release_keep_their_form() {
    assert_unchanged::<Request>(FIRST, "requests");
    assert_unchanged::<Reply>(FIRST, "replies");
    assert_unchanged::<Event>(FIRST, "events");
}

#[test]
fn the_messages_of_the_words_view_keep_their_form() {
    assert_unchanged::<Request>(WORDS, "requests");
    assert_unchanged::<Reply>(WORDS, "replies");
}

#[test]
fn a_field_from_a_later_release_is_skipped() {
    let later = json!({"progress": {"mood": {"good": [1]}, "nearest": [2]}});
    assert_eq!(reread::<Event>(&later)["progress"]["nearest"], json!([2]));
}

#[test]
fn a_message_of_another_version_is_refused() {
    let bytes = rmp_serde::to_vec_named(&json!([2, "describe"])).unwrap();
    let error = message::decode::<Request>(&bytes).unwrap_err();
    assert!(error.to_string().contains("version 2"));
}
