//! Splits a data file into batches of examples, before anything is known of the model.

use super::{Node, Place};
use crate::{Diagnostic, Source, limits};

const KEYS: [&str; 3] = ["batch_name", "hypers", "instances"];
const TRAIN: &str = "train";

pub struct RawBatch<'a> {
    pub name: String,
    pub hypers: Option<Node>,
    pub instances: Vec<Node>,
    /// Where the batch is, and where its list of instances is; `None` if there is no data file.
    pub place: Option<Place<'a>>,
    pub instances_place: Option<Place<'a>>,
}

/// Whether a file holds examples rather than hypers.
pub fn is_data(source: &Source) -> bool {
    let text = source.text().trim_start();
    if source.has_extension("py") || text.starts_with('[') || text.len() > limits::QUICK_BYTES {
        return true;
    }
    match source.deserialize::<Node>() {
        Ok(root) => root.as_list().is_some() || is_batch(&root),
        Err(_) => !source
            .path()
            .file_name()
            .is_some_and(|n| n.to_string_lossy().contains("hyper")),
    }
}

/// The batches of a data file, the training batch first. With no file, that one alone, empty.
pub fn read_batches<'a>(
    source: Option<&'a Source>,
    train: Option<&str>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<RawBatch<'a>>, Diagnostic> {
    let bare = |instances, place: Option<Place<'a>>| RawBatch {
        name: TRAIN.into(),
        hypers: None,
        instances,
        instances_place: place.clone(),
        place,
    };
    let Some(source) = source else {
        return Ok(vec![bare(Vec::new(), None)]);
    };
    let root = Place::root(source);
    let mut batches: Vec<RawBatch> = Vec::new();
    match source.deserialize()? {
        Node::List(items) if items.iter().any(is_batch) => {
            if items.len() > limits::BATCHES {
                return Err(root.error(format!(
                    "more batches than the limit of {}",
                    limits::BATCHES
                )));
            }
            for (at, item) in items.into_iter().enumerate() {
                let batch = read_batch(item, root.join(at), diagnostics)?;
                if batches.iter().any(|other| other.name == batch.name) {
                    let error = root
                        .join(at)
                        .error(format!("a second batch named `{}`", batch.name));
                    return Err(error.with_help("give each batch its own `batch_name`"));
                }
                batches.push(batch);
            }
        }
        Node::List(instances) => batches.push(bare(instances, Some(root))),
        node if is_batch(&node) => batches.push(read_batch(node, root, diagnostics)?),
        Node::Null => return Err(Diagnostic::error("the file is empty").in_file(source.path())),
        node => {
            let error = root.error(format!(
                "expected a list of batches or of examples, found {node}"
            ));
            return Err(error.with_help(r#"the shortest data file is [{"input": 1, "output": 2}]"#));
        }
    }

    if batches
        .iter()
        .map(|batch| batch.instances.len())
        .sum::<usize>()
        > limits::EXAMPLES
    {
        let message = format!("more examples than the limit of {}", limits::EXAMPLES);
        return Err(Diagnostic::error(message).in_file(source.path()));
    }

    let wanted = train.unwrap_or(TRAIN);
    let only = (train.is_none() && batches.len() == 1).then_some(0);
    let Some(at) = batches
        .iter()
        .position(|batch| batch.name == wanted)
        .or(only)
    else {
        let names: Vec<&str> = batches.iter().map(|batch| batch.name.as_str()).collect();
        let error = Diagnostic::error(format!("there is no batch named `{wanted}` to train on"));
        let help = format!("pick one with --train-batch: {}", names.join(", "));
        return Err(error
            .suggest(wanted, names)
            .with_help(help)
            .in_file(source.path()));
    };
    batches[..=at].rotate_right(1);
    Ok(batches)
}

fn is_batch(node: &Node) -> bool {
    let holds_maps = |list: &[Node]| list.iter().all(|item| matches!(item, Node::Map(_)));
    node.get("batch_name").is_some()
        || node
            .get("instances")
            .and_then(Node::as_list)
            .is_some_and(holds_maps)
}

fn read_batch<'a>(
    node: Node,
    place: Place<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<RawBatch<'a>, Diagnostic> {
    let Node::Map(entries) = node else {
        return Err(place.error(format!("expected a batch, found {node}")));
    };
    let (mut name, mut hypers, mut instances) = (TRAIN.to_string(), None, None);
    for (key, value) in entries {
        let wrong = |wanted, found: &Node| {
            place
                .join(&key)
                .error(format!("`{key}` must be {wanted}, not {found}"))
        };
        match (key.as_str(), value) {
            ("batch_name", value) => {
                name = value.as_name().ok_or_else(|| wrong("a name", &value))?
            }
            ("hypers", Node::Null) => {}
            ("hypers", value) => hypers = Some(value),
            ("instances", Node::List(list)) => instances = Some(list),
            ("instances", value) => return Err(wrong("a list of examples", &value)),
            _ => {
                let warning = Diagnostic::warning(format!("a batch has no key `{key}`"));
                place
                    .join(&key)
                    .report(warning.suggest(&key, KEYS), diagnostics);
            }
        }
    }
    let instances =
        instances.ok_or_else(|| place.error(format!("batch `{name}` has no `instances`")))?;
    Ok(RawBatch {
        name,
        hypers,
        instances,
        instances_place: Some(place.join("instances")),
        place: Some(place),
    })
}
