//! Splits a data file into batches of examples, before the shapes of the model's arrays are known.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::declared::{declared, readings};
use super::place::Place;
use super::table::{Row, Table, is_table};
use super::text::{Format, Node};
use crate::cells::Kind;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Source;
use crate::syntax::{self, Model};

const KEYS: [&str; 3] = ["batch_name", "hypers", "instances"];
const TRAIN: &str = "train";

pub struct RawBatch<'a> {
    pub name: String,
    pub hypers: Option<Node>,
    pub instances: Instances<'a>,
    /// Where it is; `None` if there is no data file.
    pub place: Option<Place<'a>>,
}

pub enum Instances<'a> {
    None,
    Maps(Listed<'a>),
    Rows(Rc<Table<'a>>, Vec<Row>),
}

pub struct Listed<'a> {
    pub nodes: Vec<Node>,
    pub format: Format,
    /// That of the list, or of the one example that stands without a list.
    place: Place<'a>,
    is_bare: bool,
}

impl<'a> Listed<'a> {
    pub fn place(&self, example: usize) -> Place<'a> {
        match self.is_bare {
            true => self.place.clone(),
            false => self.place.join(example),
        }
    }
}

impl<'a> RawBatch<'a> {
    fn new(name: &str, instances: Instances<'a>, place: Place<'a>) -> Self {
        Self {
            name: name.into(),
            hypers: None,
            instances,
            place: Some(place),
        }
    }

    pub fn examples(&self) -> usize {
        match &self.instances {
            Instances::None => 0,
            Instances::Maps(listed) => listed.nodes.len(),
            Instances::Rows(_, rows) => rows.len(),
        }
    }

    pub fn row_numbers(&self) -> Vec<u32> {
        match &self.instances {
            Instances::Rows(_, rows) => rows.iter().map(|row| row.number).collect(),
            _ => Vec::new(),
        }
    }

    pub fn table(&self) -> Option<&Table<'a>> {
        match &self.instances {
            Instances::Rows(table, _) => Some(table),
            _ => None,
        }
    }

    /// The keys of its examples.
    pub fn keys(&self) -> FxHashSet<&str> {
        match &self.instances {
            Instances::None => FxHashSet::default(),
            Instances::Maps(listed) => {
                let entries = listed.nodes.iter().flat_map(Node::entries);
                entries.fold(FxHashSet::default(), |mut keys, (key, _)| {
                    keys.insert(key.as_str());
                    keys
                })
            }
            Instances::Rows(table, _) => {
                let cells = table.columns().iter().filter_map(|column| column.given());
                cells.map(|cell| &*cell.name).collect()
            }
        }
    }
}

/// Whether a file holds examples for this model, rather than hypers.
pub fn is_data(source: &Source, model: &Source) -> bool {
    let text = source.text().trim_start();
    let is_named = source.has_extension("py") || source.is_json_lines();
    if is_named || text.starts_with('[') || text.len() > limits::QUICK_BYTES || is_table(source) {
        return true;
    }
    let Ok((root, _)) = source.tree() else {
        let name = source.path().file_name();
        return !name.is_some_and(|name| name.to_string_lossy().contains("hyper"));
    };
    let values = || root.entries().iter().map(|(_, value)| value);
    if root.as_list().is_some() || is_batch(&root) {
        return true;
    }
    if values().all(|value| matches!(value, Node::Map(_)) && !is_batch(value)) {
        return false;
    }
    // Only now is it worth reading the model.
    let Ok(model) = syntax::parse(model, None, &mut Vec::new()) else {
        return values().any(holds_examples);
    };
    let names_hyper = root
        .entries()
        .iter()
        .any(|(key, _)| model.hypers.contains(key));
    !names_hyper && (values().any(holds_examples) || is_example(&root, &model))
}

/// The batches of a data file, the training batch first. With no file, that one alone, empty.
///
/// A table cannot be read without its model, and then has no batches.
pub fn read_batches<'a>(
    source: Option<&'a Source>,
    model: Option<&Model>,
    train: Option<&str>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<RawBatch<'a>>, Diagnostic> {
    let Some(source) = source else {
        return Ok(vec![RawBatch {
            name: TRAIN.into(),
            hypers: None,
            instances: Instances::None,
            place: None,
        }]);
    };
    let mut batches = match (is_table(source), model) {
        (true, Some(model)) => read_table(source, model, diagnostics)?,
        (true, None) => return Ok(Vec::new()),
        (false, _) => read_tree(source, model, diagnostics)?,
    };
    if batches.iter().map(RawBatch::examples).sum::<usize>() > limits::EXAMPLES {
        let message = format!("more examples than the limit of {}", limits::EXAMPLES);
        return Err(Diagnostic::error(message).in_file(source.path()));
    }

    let wanted = train.unwrap_or(TRAIN);
    let names: Vec<&str> = batches.iter().map(|batch| batch.name.as_str()).collect();
    let at = (names.iter().position(|name| *name == wanted))
        .or_else(|| {
            names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(wanted))
        })
        .or((train.is_none() && names.len() == 1).then_some(0));
    let Some(at) = at else {
        let error = Diagnostic::error(format!("there is no batch named `{wanted}` to train on"));
        let help = format!("pick one with --train-batch: {}", names.join(", "));
        let error = error.suggest(wanted, names).with_help(help);
        return Err(error.in_file(source.path()));
    };
    batches[..=at].rotate_right(1);
    Ok(batches)
}

fn read_table<'a>(
    source: &'a Source,
    model: &Model,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<RawBatch<'a>>, Diagnostic> {
    let table = Rc::new(Table::open(source, &declared(model), diagnostics)?);
    let mut groups: Vec<(String, Vec<Row>)> = Vec::new();
    let mut places: FxHashMap<String, usize> = FxHashMap::default();
    table.rows(|row, name| {
        let at = *places.entry(name.to_lowercase()).or_insert_with(|| {
            groups.push((name.into(), Vec::new()));
            groups.len() - 1
        });
        groups[at].1.push(row);
    })?;
    check_count(groups.len(), source)?;
    if let (Some(&blank), true) = (places.get(""), places.contains_key(TRAIN)) {
        let error = Diagnostic::error("its `batch` is blank, though other rows say `train`");
        let error = error.with_help("name the batch of every row");
        return Err(table.point_at_row(groups[blank].1[0], error));
    }
    if groups.is_empty() {
        groups.push((String::new(), Vec::new()));
    }
    let batch = |(name, rows): (String, _)| {
        let name = if name.is_empty() { TRAIN } else { &name };
        RawBatch::new(
            name,
            Instances::Rows(table.clone(), rows),
            Place::root(source),
        )
    };
    Ok(groups.into_iter().map(batch).collect())
}

fn read_tree<'a>(
    source: &'a Source,
    model: Option<&Model>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<RawBatch<'a>>, Diagnostic> {
    let ((node, format), root) = (source.tree()?, Place::root(source));
    let mut reader = TreeReader {
        format,
        diagnostics,
    };
    let mut batches: Vec<RawBatch> = Vec::new();
    let is_example = |node: &Node| model.is_none_or(|model| is_example(node, model));
    match node {
        Node::List(items) if items.iter().any(is_batch) => {
            check_count(items.len(), source)?;
            for (at, item) in items.into_iter().enumerate() {
                let batch = reader.batch(TRAIN, item, root.join(at))?;
                if batches.iter().any(|other| other.name == batch.name) {
                    let message = format!("a second batch named `{}`", batch.name);
                    let error = root.join(at).error(message);
                    return Err(error.with_help("give each batch its own `batch_name`"));
                }
                batches.push(batch);
            }
        }
        Node::List(nodes) => batches.push(reader.list(TRAIN, nodes, root, false)),
        node if is_batch(&node) => batches.push(reader.batch(TRAIN, node, root)?),
        Node::Map(entries) if entries.iter().any(|(_, value)| holds_examples(value)) => {
            check_count(entries.len(), source)?;
            for (name, value) in entries {
                batches.extend(reader.named(&name, value, root.join(&name))?);
            }
        }
        node @ Node::Map(_) if source.is_json_lines() || is_example(&node) => {
            batches.push(reader.list(TRAIN, vec![node], root, true));
        }
        Node::Null => return Err(Diagnostic::error("the file is empty").in_file(source.path())),
        node => {
            let found = match node {
                Node::Map(_) => "a map that names no cell of the model".into(),
                _ => node.to_string(),
            };
            let error = root.error(format!(
                "expected a list of batches or of examples, found {found}"
            ));
            return Err(error.with_help(r#"the shortest data file is {"input": 1, "output": 2}"#));
        }
    }
    Ok(batches)
}

fn check_count(batches: usize, source: &Source) -> Result<(), Diagnostic> {
    if batches > limits::BATCHES {
        let message = format!("more batches than the limit of {}", limits::BATCHES);
        return Err(Diagnostic::error(message).in_file(source.path()));
    }
    Ok(())
}

fn is_batch(node: &Node) -> bool {
    let holds_maps = |list: &[Node]| list.iter().all(|item| matches!(item, Node::Map(_)));
    let instances = node.get("instances").and_then(Node::as_list);
    node.get("batch_name").is_some() || instances.is_some_and(holds_maps)
}

/// Whether this value in a map makes that a map of batches.
fn holds_examples(node: &Node) -> bool {
    matches!(node.as_list(), Some([Node::Map(_), ..])) || is_batch(node)
}

/// Whether a map names an Input or an Output, or a Var if the model expects data to set those.
fn is_example(node: &Node, model: &Model) -> bool {
    let is_given = |kind| {
        matches!(kind, Kind::Input | Kind::Output) || kind == Kind::Var && model.imports_inputs
    };
    let cells = declared(model)
        .into_iter()
        .filter(|&(_, kind)| is_given(kind));
    let cells: FxHashSet<&str> = cells.map(|(name, _)| name).collect();
    let mut keys = node.entries().iter().flat_map(|(key, _)| readings(key));
    keys.any(|(stem, _)| cells.contains(stem))
}

struct TreeReader<'d> {
    format: Format,
    diagnostics: &'d mut Vec<Diagnostic>,
}

impl TreeReader<'_> {
    fn list<'a>(
        &self,
        name: &str,
        nodes: Vec<Node>,
        place: Place<'a>,
        is_bare: bool,
    ) -> RawBatch<'a> {
        let listed = Listed {
            nodes,
            format: self.format,
            place: place.clone(),
            is_bare,
        };
        RawBatch::new(name, Instances::Maps(listed), place)
    }

    /// An entry in a map of batches.
    fn named<'a>(
        &mut self,
        name: &str,
        node: Node,
        place: Place<'a>,
    ) -> Result<Option<RawBatch<'a>>, Diagnostic> {
        Ok(Some(match node {
            node if is_batch(&node) => self.batch(name, node, place)?,
            node if name == "hypers" && !holds_examples(&node) => {
                let error = place.error("`hypers` cannot stand beside the batches");
                return Err(error.with_help(
                    "put them in a file of their own, or in a batch with its `instances`",
                ));
            }
            Node::List(nodes) if matches!(nodes[..], [] | [Node::Map(_), ..]) => {
                self.list(name, nodes, place, false)
            }
            _ => {
                let warning = format!("`{name}` is ignored, as it is no list of examples");
                place.report(Diagnostic::warning(warning), self.diagnostics);
                return Ok(None);
            }
        }))
    }

    /// A batch in its long form, which is called `name` unless it says otherwise.
    fn batch<'a>(
        &mut self,
        name: &str,
        node: Node,
        place: Place<'a>,
    ) -> Result<RawBatch<'a>, Diagnostic> {
        let Node::Map(entries) = node else {
            return Err(place.error(format!("expected a batch, found {node}")));
        };
        let (mut name, mut hypers, mut instances) = (name.to_string(), None, None);
        for (key, value) in entries {
            let wrong = |wanted, found: &Node| {
                let message = format!("`{key}` must be {wanted}, not {found}");
                place.join(&key).error(message)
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
                    let warning = warning.suggest(&key, KEYS);
                    place.join(&key).report(warning, self.diagnostics);
                }
            }
        }
        let instances =
            instances.ok_or_else(|| place.error(format!("batch `{name}` has no `instances`")))?;
        Ok(RawBatch {
            hypers,
            place: Some(place.clone()),
            ..self.list(&name, instances, place.join("instances"), false)
        })
    }
}
