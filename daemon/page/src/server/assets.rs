//! The files of `web/`, compiled in. They hold no data, and nothing is ever read by its path.

pub const INDEX: &str = include_str!("../../web/index.html");

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("/", $name), include_str!(concat!("../../web/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "chart.js",
    "daemon.js",
    "diagnostics.js",
    "dom.js",
    "examples.js",
    "heat.js",
    "icon.svg",
    "listing.js",
    "main.js",
    "numbers.js",
    "program.js",
    "race.js",
    "run.js",
    "style/colours.css",
    "style/elements.css",
    "style/examples.css",
    "style/frame.css",
    "style/race.css",
    "style/task.css",
    "task.js",
    "tasks.js",
];

/// The media type and the text of an asset.
pub fn find(path: &str) -> Option<(&'static str, &'static str)> {
    let (_, text) = FILES.iter().find(|(name, _)| *name == path)?;
    let media = match path.rsplit_once('.')?.1 {
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((media, text))
}
