//! Files give the same task however they were saved.

use terpd_lang::{Settings, Source, Sources, Task, compile};

const MODEL: &str = "\
# Décalage
n = Hyper()
word = Input(3)[n]
shifted = Output(3)[n]
k = Param(3)
for i in range(n):
    if k == 0:
        shifted[i].set_to(word[i])
    else:
        shifted[i].set_to((word[i] + k) % 3)
";
const HYPERS: &str = "{\n    \"défaut\": {\"n\": 2}\n}\n";
const JSON: &str = r#"[{"batch_name": "train", "hypers": "défaut", "instances": [
    {"word": [0, 1], "shifted": [2, null]}
]}]
"#;
const YAML: &str = "\
# Décalage
---
batch_name: train
hypers: défaut
instances: [{word: [false, true], shifted: [2.0, ~]}]
";

type Saving = fn(&str) -> Vec<u8>;

const SAVINGS: [(&str, Saving); 11] = [
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16 LE", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)
    }),
    ("UTF-16 BE", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)
    }),
    ("UTF-16 without a mark", |text| {
        utf16(text, u16::to_le_bytes)
    }),
    ("UTF-32", |text| {
        text.chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect()
    }),
    ("Latin-1", |text| text.chars().map(|c| c as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace("    ", "\t").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("trailing blanks", |text| {
        text.replace('\n', "  \n\n").into()
    }),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn read(name: &str, bytes: &[u8]) -> Result<Source, terpd_lang::Diagnostic> {
    let folder = tempfile::Builder::new()
        .prefix("mes modèles ")
        .tempdir()
        .unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    Source::read(&path)
}

fn task(files: [(&str, Vec<u8>); 3]) -> Task {
    let [model, first, second] = files.map(|(name, bytes)| read(name, &bytes).unwrap());
    let task = compile(
        &Sources::new(model, Some(first), Some(second)),
        &Settings::default(),
    )
    .unwrap();
    assert_eq!(task.warnings(), []);
    task
}

fn clean() -> Task {
    task([
        ("m.py", MODEL.into()),
        ("h.json", HYPERS.into()),
        ("d.json", JSON.into()),
    ])
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    for (how, save) in SAVINGS {
        for data in [
            ("d.json", JSON),
            ("d.yaml", YAML),
            ("d.txt", JSON),
            ("d", YAML),
        ] {
            let saved = task([
                ("m.py", save(MODEL)),
                ("h.json", save(HYPERS)),
                (data.0, save(data.1)),
            ]);
            assert_eq!(saved.problem(), clean().problem(), "{how}, {}", data.0);
        }
    }
}

#[test]
fn hypers_and_data_may_come_in_either_order() {
    let swapped = task([
        ("m.py", MODEL.into()),
        ("d.yml", YAML.into()),
        ("h.json", HYPERS.into()),
    ]);
    assert_eq!(swapped.problem(), clean().problem());
}

#[test]
fn a_file_that_is_no_text_is_refused() {
    let cut_short = &utf16("\u{feff}k = 1", u16::to_le_bytes)[..5];
    for bytes in [b"PK\x03\x04\0\0", cut_short] {
        let error = read("m.py", bytes).unwrap_err();
        assert!(error.message.contains("not a text file"), "{error}");
    }
}
